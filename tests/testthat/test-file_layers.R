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
