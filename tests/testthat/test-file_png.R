test_that("a PNG stands upright with its stored values, at any depth", {
  expect_identical(read_png_lines(3:2, 8, 0, list(1:3, 4:6)), upright_picture())
  wide <- lapply(list(1:3 * 10001, 4:6 * 10001), pack_integers, 2, "big")
  expect_identical(read_png_lines(3:2, 16, 0, wide), upright_picture() * 10001)
  expect_identical(read_png_lines(3:2, 4, 0, list(c(0x12, 0x30), c(0x45, 0x60))), upright_picture())
  expect_identical(read_png_lines(c(3, 1), 1, 0, list(0xa0)), cbind(c(1, 0, 1)))
})

test_that("only wholly transparent pixels are NA", {
  expect_identical(read_png_lines(c(3, 1), 8, 4, list(c(7, 0, 8, 1, 9, 255))), cbind(c(NA, 8, 9)))
  keyed <- read_png_lines(c(3, 1), 8, 0, list(7:9), list(tRNS = as.raw(c(0, 8))))
  expect_identical(keyed, cbind(c(7, NA, 9)))
})

test_that("a palette gives its colours", {
  found <- read_png_lines(2:1, 4, 3, list(0x01), list(PLTE = as.raw(1:6), tRNS = as.raw(0)))
  expect_identical(found, lapply(c(red = 4, green = 5, blue = 6), function(v) rbind(NA, v[[1]])))
})

test_that("truncated and oversized PNGs are refused", {
  skip_if_not_installed("png")
  bytes <- png_bytes(3:2, 8, 0, list(1:3, 4:6))
  for (keep in c(20, 30, 45)) {
    expect_file_error(read_field(file_holding(bytes[1:keep], "a.png")), "cut short or damaged")
  }
  expect_file_error(read_png_lines(c(1e5, 1e5), 8, 0, list(1)), "past the limit")
  expect_file_error(read_png_lines(c(1e4, 1e4), 8, 0, list(1)), "cannot hold 10000 x 10000")
})

test_that("a written PNG is upright and reads back", {
  skip_if_not_installed("png")
  path <- write_field(upright_picture(), scratch_file("a.png"))
  expect_equal(png::readPNG(path) * 255, rbind(1:3, 4:6))
  grey <- matrix(c(0:255, NA_real_, NA), 3)
  expect_identical(read_back(grey, "a.png"), grey)
  colour <- list(red = grey, green = 255 - grey, blue = grey %/% 2)
  expect_identical(read_back(colour, "a.png"), colour)
})

test_that("what a PNG cannot hold is refused", {
  skip_if_not_installed("png")
  path <- scratch_file("a.png")
  x <- diag(2)
  expect_file_error(write_field(array(0, 2:4), path), "is a volume.* .tif or .nii")
  expect_file_error(write_field(list(x, x), path), "has 2 channels")
  expect_file_error(write_field(matrix(0L, 1e6 + 1), path), "side of over 1,000,000")
  expect_file_error(write_field(cbind(-1, 0.5, 256), path), "values \\(-1, 0.5, 256\\)")
  expect_file_error(write_field(list(x, x, x * NA), path), "NA in only some channels")
  expect_length(folder_of(path), 0)
})
