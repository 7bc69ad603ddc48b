deflated_page <- function(pixels, ...) tiff_page(memCompress(pixels, "gzip"), "259" = 8, ...)

test_that("each sample type is read in both byte orders, compressed or not", {
  # Bits, sample format, and a factor for the values.
  types <- list(c(8, 1, 40), c(8, 2, -20), c(16, 1, 10001), c(16, 2, -5001), c(32, 3, -0.25))
  check <- function(page, endian) {
    for (type in types) {
      values <- if (type[2] == 3) 1:6 * type[3] else as.integer(1:6 * type[3])
      pixels <- writeBin(values, raw(), size = type[1] / 8, endian = endian)
      found <- read_tiff_pages(page(pixels, "258" = type[1], "339" = type[2]), endian = endian)
      expect_identical(found, upright_picture() * type[3])
    }
  }
  for (endian in c("little", "big")) check(tiff_page, endian)
  for (endian in c("little", "big")) check(deflated_page, endian)
})

test_that("colour and alpha written by the tiff package are read", {
  skip_if_not_installed("tiff")
  top <- rbind(1:3, 4:6)
  path <- scratch_file("a.tif")
  y <- replace(upright_picture(), 4, NA)
  for (bits in c(8L, 16L)) {
    pixels <- array(c(top, top + 10, top + 20, top - 1) + 0.01, c(2, 3, 4)) / (2^bits - 1)
    tiff::writeTIFF(pixels, path, bits.per.sample = bits, compression = "LZW")
    expect_identical(read_field(path), list(red = y, green = y + 10, blue = y + 20))
  }
})

test_that("the orientation, alpha and no-data tags are honoured", {
  expect_identical(read_tiff_pages(tiff_page(as.raw(6:1), "274" = 3)), upright_picture())
  holed <- replace(upright_picture(), 2, NA)
  alpha <- tiff_page(as.raw(rbind(1:6, 1:6 != 5)), "277" = 2, "338" = 2)
  expect_identical(read_tiff_pages(alpha), holed)
  expect_identical(read_tiff_pages(tiff_page("42113" = "5")), holed)
  floats <- writeBin(c(1:4, -9999.9, 6), raw(), size = 4, endian = "little")
  page <- tiff_page(floats, "258" = 32, "339" = 3, "42113" = "-9999.9")
  expect_identical(read_tiff_pages(page), holed)
})

test_that("pages are slices, and thumbnails are left out", {
  y <- upright_picture()
  second <- tiff_page(as.raw(11:16))
  small <- function(...) tiff_page(as.raw(9), "256" = 1, "257" = 1, ...)
  found <- read_tiff_pages(tiff_page(), small("254" = 1), second)
  expect_identical(found, array(c(y, y + 10), c(3, 2, 2)))
  expect_file_error(read_tiff_pages(tiff_page(), second, slice = 3), "Choose one from 1 to 2")
  expect_file_error(read_tiff_pages(tiff_page(), small()), "pages of different sizes")
  expect_identical(read_tiff_pages(tiff_page(), small(), slice = 2), matrix(9))
  expect_file_error(read_tiff_pages(small("254" = 1)), "no full-size page")
})

test_that("an ImageJ hyperstack has channels", {
  first <- tiff_page("270" = "ImageJ=1.53\nimages=4\nchannels=2\n")
  pages <- c(list(first), lapply(1:3 * 10, function(add) tiff_page(as.raw(1:6 + add))))
  expect_identical(
    do.call(read_tiff_pages, c(pages, slice = 2)),
    list(channel1 = upright_picture() + 20, channel2 = upright_picture() + 30)
  )
  expect_file_error(read_tiff_pages(first), "fewer pages than its description")
})

test_that("wide integers and masks are read", {
  wide <- tiff_page(pack_integers(1:6 + 3e9, 4), "258" = 32)
  expect_identical(read_tiff_pages(tiff_page(), wide, slice = 2), upright_picture() + 3e9)
  mask <- function(...) tiff_page(as.raw(c(0xe0, 0xa0)), "254" = 4, "258" = 1, "262" = 4, ...)
  expect_identical(read_tiff_pages(tiff_page(), mask()), replace(upright_picture(), 2, NA))
  expect_file_error(read_tiff_pages(tiff_page(), mask("256" = 2)), "mask is not the size")
})

test_that("damaged, oversized and unsupported TIFFs are refused", {
  bytes <- tiff_bytes(tiff_page())
  for (keep in c(5, 12, length(bytes) - 1)) {
    expect_file_error(read_field(file_holding(bytes[1:keep], "a.tif")), "cut short or damaged")
  }
  bytes[length(bytes) - 3:0] <- bytes[5:8]
  expect_file_error(read_field(file_holding(bytes, "a.tif")), "pages form a loop")
  expect_file_error(read_tiff_pages(tiff_page("256" = 1e5, "257" = 1e5)), "past the limit")
  expect_file_error(read_tiff_pages(tiff_page("278" = 1)), "strips do not match")
  expect_file_error(read_tiff_pages(tiff_page("279" = 1e4)), "run past its end")
  expect_file_error(read_tiff_pages(tiff_page("257" = 3)), "too few bytes for 3 x 3")
  expect_file_error(read_tiff_pages(tiff_page("339" = 6)), "complex numbers")
  expect_file_error(read_tiff_pages(tiff_page("279" = 0)), "too few bytes")
  expect_file_error(read_tiff_pages(tiff_page("259" = 8)), "cut short or damaged")
})

test_that("a TIFF round trip keeps values in the narrowest type", {
  for (x in list(0:5, 0:5 * 13107, c(-1, 0.5, NA, Inf, 0, 1), 1:6 / 7)) {
    x <- matrix(as.double(x), 3)
    expect_identical(read_back(x, "a.tif"), x)
  }
  volume <- array(as.double(1:27), c(3, 3, 3))
  expect_identical(read_back(volume, "a.tif"), volume)
  channels <- list(channel1 = volume, channel2 = -volume, channel3 = volume / 3)
  expect_identical(read_back(channels, "a.tif"), channels)
  expect_file_error(read_back(array(0, c(1, 1, 65536)), "a.tif"), "too large for a plain TIFF")
})

test_that("libtiff reads a written TIFF the same way up", {
  skip_if_not_installed("tiff")
  path <- write_field(upright_picture() * 1000, scratch_file("a.tif"))
  expect_equal(tiff::readTIFF(path, as.is = TRUE), rbind(1:3, 4:6) * 1000)
})

test_that("CMYK and grey with a colour map give their stored values", {
  y <- upright_picture()
  inks <- tiff_page(as.raw(outer(0:3 * 10, 1:6, `+`)), "262" = 5, "277" = 4)
  expected <- list(cyan = y, magenta = y + 10, yellow = y + 20, black = y + 30)
  expect_identical(read_tiff_pages(inks), expected)
  for (photometric in c(0, 1, 3)) {
    page <- deflated_page(as.raw(1:6), "262" = photometric, "320" = rep(255:0 * 257, 3))
    expect_identical(read_tiff_pages(page), y)
  }
})

test_that("a .msk file marks missing pixels, in all channels or in each", {
  y <- upright_picture()
  beside <- function(image, mask) {
    writeBin(tiff_bytes(mask), paste0(image, ".msk"))
    read_field(image)
  }
  mask <- tiff_page(as.raw(255 * (1:6 != 5)))
  path <- write_field(list(y, y), scratch_file("a.tif"))
  expect_identical(unname(beside(path, mask)), rep(list(replace(y, 2, NA)), 2))
  each <- tiff_page(as.raw(rbind(1:6 != 5, 1:6 != 4)), "277" = 2)
  expect_identical(unname(beside(path, each)), list(replace(y, 2, NA), replace(y, 1, NA)))
  expect_file_error(beside(path, tiff_page("256" = 2)), "not the size of its image")
  write_field(y, path, overwrite = TRUE)
  expect_identical(read_field(path), y)
  skip_if_not_installed("png")
  expect_identical(beside(write_field(y, scratch_file("a.png")), mask), replace(y, 2, NA))
})

test_that("any window is that part of the whole, in all eight orientations", {
  set.seed(1)
  channels <- replicate(2, matrix(sample(255, 35 * 21, TRUE), 35), simplify = FALSE)
  for (orientation in 1:8) {
    page <- blocked_page(channels, 8, c(16, 16), orientation %% 2 == 0, orientation > 6, TRUE)
    page$tags[["274"]] <- orientation
    path <- file_holding(tiff_bytes(page), "a.tif")
    part <- read_tiff_window(describe_tiff(describe_input(path, "Y")), list(c(4, 19), c(17, 20)))
    expect_identical(part, unname(lapply(read_field(path), `[`, 4:19, 17:20)))
  }
})

test_that("a sample that programs tag as alpha is so only if all of it looks so", {
  four <- function(last, ...) {
    pixels <- as.raw(rbind(1:6, 1:6, 1:6, last))
    read_tiff_pages(tiff_page(pixels, "262" = 2, "277" = 4, "338" = 2, ...))
  }
  expect_length(four(0:5, "305" = "tifffile.py"), 4)
  expect_length(four(0:5, "270" = "{\"shape\": [2, 3, 4]}"), 4)
  expect_length(four(255 * (1:6 > 1), "305" = "tifffile.py"), 3)
  signed <- pack_integers(rbind(1:6, 32767 * (1:6 != 5)), 2)
  found <- read_tiff_pages(tiff_page(signed, "258" = 16, "277" = 2, "339" = 2))
  expect_identical(found, replace(upright_picture(), 2, NA))
  shown <- 255 * (col(matrix(0, 2^13, 200)) == 110)
  page <- blocked_page(list(shown * 0 + 1, shown), 8, c(1, 200), FALSE, FALSE, FALSE)
  page$tags[["338"]] <- NULL
  expect_identical(!is.na(read_tiff_pages(page)), shown > 0)
})

test_that("samples that writers disagree on are refused", {
  expect_file_error(read_tiff_pages(tiff_page(raw(18), "258" = 24)), "24 bits")
  expect_file_error(read_tiff_pages(tiff_page(raw(18), "277" = 3, "262" = 8)), "CIELAB")
})
