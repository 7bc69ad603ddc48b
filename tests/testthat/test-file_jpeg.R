test_that("a JPEG stands upright, by its Exif tag if that is whole", {
  bytes <- jpeg_blocks()
  expected <- kronecker(upright_picture(), matrix(40, 8, 8))
  expect_identical(read_jpeg_bytes(bytes), expected)
  exif <- tiff_bytes(tiff_page("274" = 6), endian = "big")
  expect_identical(read_jpeg_bytes(with_exif(bytes, exif)), t(expected)[, 24:1])
  expect_identical(read_jpeg_bytes(with_exif(bytes, exif[1:12])), expected)
})

test_that("colours are named, and CMYK is refused", {
  skip_if_not_installed("jpeg")
  pixels <- array(rep(c(200, 100, 50) / 255, each = 64), c(8, 8, 3))
  found <- read_jpeg_bytes(jpeg::writeJPEG(pixels, raw(), quality = 1))
  expect_equal(sapply(found, mean), c(red = 200, green = 100, blue = 50), tolerance = 0.02)
  bytes <- jpeg_blocks()
  bytes[grepRaw(as.raw(c(0xff, 0xc0)), bytes, fixed = TRUE) + 9] <- as.raw(4)
  expect_file_error(read_jpeg_bytes(bytes), "CMYK")
})

test_that("truncated and oversized JPEGs are refused", {
  bytes <- jpeg_blocks()
  expect_file_error(read_jpeg_bytes(bytes[1:30]), "header is incomplete")
  expect_file_error(read_jpeg_bytes(utils::head(bytes, -8)), "cut short or damaged")
  bytes[grepRaw(as.raw(c(0xff, 0xc0)), bytes, fixed = TRUE) + 5:8] <- as.raw(0xf0)
  expect_file_error(read_jpeg_bytes(bytes), "past the limit")
})

test_that("the caller's message sink is put back", {
  bytes <- jpeg_blocks()
  sinks <- NULL
  utils::capture.output(type = "message", {
    sinks <- sink.number("message")
    read_jpeg_bytes(bytes)
    sinks <- c(sinks, sink.number("message"))
  })
  expect_identical(sinks[2], sinks[1])
})

test_that("oddities are harmless, and do not hide a cut", {
  skip_if_not_installed("jpeg")
  set.seed(1)
  bytes <- jpeg::writeJPEG(matrix(runif(1024), 32), raw())
  expected <- read_jpeg_bytes(bytes)
  tables <- grepRaw(as.raw(c(0xff, 0xdb)), bytes, fixed = TRUE)
  odd <- list(append(bytes, raw(3), tables - 1), replace(bytes, 12, as.raw(2)), bytes)
  for (bytes in odd) {
    expect_identical(read_jpeg_bytes(c(bytes, charToRaw("trailer"))), expected)
    cut <- utils::head(bytes, -100)
    expect_file_error(read_jpeg_bytes(cut), "cut short")
    expect_file_error(read_jpeg_bytes(c(cut, as.raw(c(0xff, 0xd9)))), "cut short")
  }
})
