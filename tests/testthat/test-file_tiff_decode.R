test_that("values do not depend on type, layout, band count, byte order or compression", {
  set.seed(1)
  cases <- expand.grid(
    bits = c(8, 16, 32, 64), signed = c(FALSE, TRUE), tiled = c(FALSE, TRUE),
    planar = c(FALSE, TRUE), deflate = c(FALSE, TRUE)
  )
  for (k in seq_len(nrow(cases))) {
    case <- cases[k, ]
    top <- 2^min(case$bits, 50)
    channels <- replicate(sample(5, 1), simplify = FALSE, {
      matrix(floor(runif(19 * 18) * top) - case$signed * top / 2, 19)
    })
    endian <- sample(c("big", "little"), 1)
    page <- with(case, blocked_page(channels, bits, c(16, 16), tiled, planar, deflate, endian))
    expect_identical(unname(as_channels(read_tiff_pages(page, endian = endian))), channels)
  }
})

test_that("packed bits, half floats and PackBits are read", {
  y <- upright_picture()
  nibbles <- as.raw(c(0x12, 0x30, 0x45, 0x60))
  expect_identical(read_tiff_pages(tiff_page(nibbles, "258" = 4)), y)
  backwards <- tiff_page(as.raw(c(0x48, 0x0c, 0xa2, 0x06)), "258" = 4, "266" = 2)
  expect_identical(read_tiff_pages(backwards), y)
  halves <- pack_integers(c(0x3c00, 0xc000, 0x0001, 0x7c00, 0x7e00, 0x7bff), 2)
  expect_identical(
    read_tiff_pages(tiff_page(halves, "258" = 16, "339" = 3)),
    cbind(c(Inf, NA, 65504), c(1, -2, 2^-24))
  )
  runs <- tiff_page(as.raw(c(254, 7, 128, 2, 4, 5, 6)), "259" = 32773)
  expect_identical(read_tiff_pages(runs), cbind(c(4, 5, 6), 7))
})

test_that("integers that a double cannot hold come with a warning", {
  page <- tiff_page(pack_integers(c(1:5, 2^60), 8), "258" = 64)
  expect_warning(read_tiff_pages(page), "beyond 2\\^53", class = "mrf2d_warning")
})

test_that("what GDAL compresses is read as it was, with any predictor", {
  skip_if_not_installed("terra")
  set.seed(1)
  # Noise fills the LZW table many times, and runs give long matches.
  values <- matrix(c(sample(0:250, 12000, TRUE), rep(1:40, each = 300)), ncol = 2)
  raster <- terra::rast(nrows = 100, ncols = 120, nlyrs = 2, vals = values)
  expected <- unname(without_geometry(read_field(raster)))
  for (type in c("INT1U", "INT2S", "FLT4S", "FLT8S")) {
    for (codec in c("LZW", "DEFLATE", "PACKBITS")) {
      for (predictor in if (codec == "PACKBITS") 1 else seq_len(2 + startsWith(type, "F"))) {
        layout <- sample(c("TILED=YES", "INTERLEAVE=BAND", "ENDIANNESS=LITTLE", "BIGTIFF=YES"), 2)
        options <- c(paste0("COMPRESS=", codec), paste0("PREDICTOR=", predictor), layout)
        found <- read_field(raster_file(raster, datatype = type, gdal = options))
        expect_identical(unname(without_geometry(found)), expected)
      }
    }
  }
})

test_that("a rare compression goes to GDAL, and keeps the right way up", {
  skip_if_not_installed("terra")
  skip_if_not_installed("tiff")
  path <- scratch_file("a.tif")
  tiff::writeTIFF(kronecker(rbind(1:3, 4:6), matrix(40.2 / 255, 8, 8)), path, compression = "JPEG")
  expect_identical(describe_tiff(describe_input(path, "Y"))$decoder, "gdal")
  expect_near(read_field(path), kronecker(upright_picture(), matrix(40, 8, 8)), 3)
})

test_that("a page that GDAL cannot open is refused before it is read", {
  skip_if_not_installed("terra")
  expect_file_error(read_tiff_pages(tiff_page("259" = 64)), "unknown compression \\(code 64")
  expect_file_error(read_tiff_pages(tiff_page("259" = 7, "284" = 9)), "cut short or damaged")
  expect_file_error(read_tiff_pages(tiff_page("259" = 7)), "cut short or damaged")
})

test_that("a changed byte in a deflate stream never passes as other pixels", {
  set.seed(1)
  y <- matrix(as.double(sample(4, 200, TRUE)), 20)
  page <- blocked_page(list(y), 8, c(20, 10), FALSE, FALSE, TRUE)
  for (at in seq_along(page$pixels)) {
    changed <- page
    changed$pixels[at] <- xor(page$pixels[at], as.raw(2^sample(0:7, 1)))
    expect_identical(tryCatch(read_tiff_pages(changed), mrf2d_error = function(error) y), y)
  }
})

test_that("mangled files give an image or an error of ours", {
  set.seed(1)
  channels <- replicate(2, matrix(sample(9, 18 * 17, TRUE), 18), simplify = FALSE)
  seeds <- list(
    tiff_bytes(blocked_page(channels, 16, c(16, 16), TRUE, TRUE, TRUE)),
    tiff_bytes(blocked_page(channels, 8, c(16, 5), FALSE, FALSE, FALSE, "big"), endian = "big"),
    tiff_bytes(tiff_page(as.raw(c(254, 7, 2, 4, 5, 6)), "259" = 32773, "42113" = "5", "282" = 3)),
    tiff_bytes(tiff_page(as.raw(c(128, 0, 96, 80, 56, 40, 8)), "259" = 5, "317" = 2)),
    do.call(tiff_bytes, described_pages(2, "ImageJ=1.53\nimages=2\nchannels=2\nunit=um\n"))
  )
  path <- scratch_file("a.tif")
  # MRF2D_FUZZ_ROUNDS makes a long run of this, as under the sanitizers.
  outcomes <- replicate(as.integer(Sys.getenv("MRF2D_FUZZ_ROUNDS", "400")), {
    bytes <- sample(seeds, 1)[[1]]
    # Most changes fall on the tags, which come last.
    at <- sample(length(bytes), sample(3, 1), prob = seq_along(bytes)^3)
    bytes[at] <- as.raw(sample(c(0:8, 16, 64, 128, 255, sample(255, 4)), length(at), TRUE))
    writeBin(bytes, path)
    tryCatch(
      typeof(as_channels(read_field(path))[[1]]),
      mrf2d_error = function(error) "refused", mrf2d_warning = function(warning) "refused"
    )
  })
  expect_setequal(outcomes, c("double", "refused"))
})
