test_that("geometry comes from `like`, or else from `x` or its first channel", {
  y <- read_field(small_raster())
  extent <- function(x, ...) attr(read_back(x, "a.tif", ...), "geometry")$extent[["xmin"]]
  expect_equal(extent(y > 2, like = y), 500)
  expect_equal(extent(list(y, y)), 500)
  template <- terra::rast(nrows = 2, ncols = 3, xmin = 1, xmax = 4, ymin = 0, ymax = 2, crs = "")
  expect_equal(extent(y, like = template), 1)
})

test_that("other formats drop the geometry of `x`, and refuse `like`", {
  y <- read_field(small_scan())
  expect_identical(read_back(y, "a.tif"), without_geometry(y))
  expect_file_error(read_back(y, "a.tif", like = y), "cannot hold the geometry.* a .nii file")
})

test_that("a missing or malformed geometry is refused", {
  x <- diag(2)
  expect_file_error(read_back(x, "a.tif", like = x), "`like` has no geometry")
  for (geometry in list("map", list(type = "raster", dim = c(2, 2)), list(dim = c(2, 2)))) {
    expect_file_error(read_back(structure(x, geometry = geometry), "a.tif"), "not from `read_field")
  }
})

test_that("a geometry of another size is refused with the remedy that fits", {
  scan <- small_scan()
  expect_file_error(read_back(diag(2), "a.nii", like = scan), "2 x 2, .* 2 x 3 x 4 .* same size")
  expect_file_error(read_back(matrix(0, 2, 3), "a.nii", like = scan), "For one slice")
  expect_file_error(read_back(array(0, 2:4), "a.nii", like = read_field(scan, 1)), "asplit")
})
