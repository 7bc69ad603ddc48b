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

test_that("the spacing of pixels comes from scans, maps and stacks", {
  expect_null(pixel_spacing(diag(2)))
  expect_equal(pixel_spacing(read_field(small_scan())), c(1, 1.5, 2))
  expect_equal(pixel_spacing(check_image(read_field(small_scan(), slice = 2))), c(1, 1.5))
  expect_equal(pixel_spacing(read_field(small_raster(1:12, 2))), c(1, 2))
  north <- terra::rast(nrows = 2, ncols = 2, xmin = 0, xmax = 2, ymin = 59, ymax = 61, vals = 1)
  expect_equal(pixel_spacing(read_field(north)), c(1, 2))
  pages <- described_pages(2, "ImageJ=1.53\nimages=2\nunit=um\nspacing=1.5\n", "282" = 4, "283" = 2)
  expect_equal(pixel_spacing(do.call(read_tiff_pages, pages)), c(1, 2, 6))
  stack <- read_described(2, paste(
    "<OME><Pixels DimensionOrder='XYZCT' SizeZ='2' SizeC='1' SizeT='1' PhysicalSizeX='0.2'",
    "PhysicalSizeY='200' PhysicalSizeYUnit='nm' PhysicalSizeZ='1'></Pixels></OME>"
  ))
  expect_equal(pixel_spacing(stack), c(1, 1, 5))
  expect_equal(pixel_spacing(read_back(stack, "a.tif")), c(1, 1, 5))
})
