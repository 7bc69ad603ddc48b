test_that("layers come as plain arrays, with categories as factors", {
  cover <- small_raster(c(10, 20, 20, NA, 10, 40))
  levels(cover) <- data.frame(id = c(40, 10, 20), cover = c("town", "wood", "lake"))
  height <- stats::setNames(small_raster(), "height")
  for (data in list(c(cover, height), list(cover = cover, height = read_field(height)))) {
    layers <- read_layers(data, NULL, "data")
    expect_named(layers, c("cover", "height"))
    expect_identical(as.vector(layers$cover), c(NA, "wood", "town", "wood", "lake", "lake"))
    expect_identical(dim(layers$cover), 3:2)
    expect_identical(without_geometry(layers$height), upright_picture())
  }
  far <- list(a = height, b = terra::shift(height, 1e6))
  expect_file_error(read_layers(far, NULL, "data"), "`data\\$b` is not aligned")
  expect_identical(read_layers(list(k = 2, m = diag(2)), NULL, "data"), list(k = 2, m = diag(2)))
})

test_that("index 0 of a palette mask is outside, whatever its colour", {
  skip_if_not_installed("png")
  mask <- function(colours) {
    bytes <- png_bytes(c(3, 1), 8, 3, list(c(0, 1, 2)), list(PLTE = as.raw(colours)))
    c(read_mask(file_holding(bytes, "a.png"), NULL))
  }
  expect_identical(mask(c(68, 1, 84, 253, 231, 37, 9, 9, 9)), c(FALSE, TRUE, TRUE))
  expect_identical(mask(c(0, 0, 0, 128, 0, 0, 0, 128, 0)), c(FALSE, TRUE, TRUE))
  expect_file_error(mask(c(255, 255, 255, 0, 0, 0, 9, 9, 9)), "either may be outside")
})

test_that("a JPEG mask loses its ringing, and a photograph is no mask", {
  skip_if_not_installed("jpeg")
  disc <- outer(1:40, 1:30, function(x, y) (x - 15)^2 + (y - 12)^2 < 90)
  mask <- function(y) read_mask(file_holding(jpeg::writeJPEG(t(y[, 30:1]), raw()), "a.jpg"), NULL)
  expect_identical(mask(disc + 0), disc)
  expect_file_error(mask(row(disc) / 40), "not plainly black and bright")
})
