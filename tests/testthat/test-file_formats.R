test_that("names that cannot be read are told apart", {
  folder <- scratch_file("a.png")
  dir.create(folder)
  expect_file_error(read_field(folder), "is a folder")
  expect_file_error(read_field(scratch_file("a.bmp")), "no known extension. Use one of .png")
  expect_file_error(read_field(strrep("a", 2000)), "too long")
  expect_file_error(read_field(file_holding(raw(), "a.csv")), "is empty")
})

test_that("a name marked as bytes is refused", {
  expect_file_error(read_field(`Encoding<-`("caf\xe9.tif", "bytes")), "wrongly encoded")
})

test_that("contents must match the extension, whatever its case", {
  bytes <- tiff_bytes(tiff_page())
  expect_identical(read_field(file_holding(bytes, "A B.TIFF")), upright_picture())
  expect_file_error(read_field(file_holding(bytes, "a.csv")), "holds TIFF data.* end in .tif")
  expect_file_error(read_field(file_holding("<html>", "a.jpg")), "is not a JPEG file")
})

test_that("a file that cannot be opened is reported", {
  file <- list(path = scratch_file("gone.png"), label = "`path`")
  expect_file_error(read_bytes(file, 1), "`path` cannot be read .* permissions")
})

test_that("a library's errors and fatal warnings are blamed on the file", {
  file <- list(label = "`Y`")
  warns <- function() {
    warning("odd profile")
    1
  }
  expect_identical(expect_silent(decode(file, warns(), fatal = "pixels")), 1)
  expect_file_error(decode(file, warns()), "`Y` is cut short or damaged \\(odd profile\\)")
  expect_file_error(decode(file, stop("no data")), "damaged \\(no data\\)")
  expect_file_error(decode(file, fail("Ours.")), "^Ours.$")
})

test_that("declared sizes are checked", {
  file <- list(name = "Y", label = "`Y`", size = 10)
  expect_file_error(check_declared_size(file, c(0, 3), 1), "`Y` has no pixels")
  expect_file_error(check_declared_size(file, c(2^15, 2^15 + 1), 1), "pixels, past the limit")
  expect_file_error(check_declared_size(file, c(2^15, 2^15), 2), "values over its channels")
  expect_file_error(check_declared_size(file, c(1e5, 2), 1, 11), "cannot hold 100000 x 2")
  expect_silent(check_declared_size(file, c(2^15, 2^15), 1, 10))
})

test_that("the remedy for another raster format works", {
  path <- scratch_file("a.img")
  raster <- small_raster()
  terra::writeRaster(raster, path, filetype = "HFA")
  expect_file_error(read_field(path), "terra::rast")
  expect_identical(without_geometry(read_field(terra::rast(path))), upright_picture())
})
