test_that("a raster and its files stand upright, with no-data as NA", {
  raster <- small_raster(c(1:4, NA, 6))
  tiled <- raster_file(raster, gdal = c("TILED=YES", "BIGTIFF=YES"))
  for (source in list(raster, raster_file(raster, datatype = "INT2S"), tiled)) {
    found <- read_field(source)
    expect_identical(without_geometry(found), replace(upright_picture(), 2, NA))
    expect_equal(attr(found, "geometry")$extent, c(xmin = 500, xmax = 530, ymin = 100, ymax = 140))
  }
})

test_that("labels keep a raster's geometry", {
  raster <- small_raster()
  geometry <- attr(read_field(raster), "geometry")
  fit <- structure(list(Z_pred = cbind(c(0L, 1L, NA), 2L), geometry = geometry), class = "hmrfout")
  written <- terra::rast(write_field(fit, scratch_file("labels.tif")))
  expect_equal(as.vector(terra::values(written)), c(2, 2, 2, 0, 1, NA))
  expect_equal(as.vector(terra::ext(written)), as.vector(terra::ext(raster)))
  expect_match(terra::crs(written, proj = TRUE), "+proj=utm +zone=33", fixed = TRUE)
})

test_that("bands keep their names and values", {
  y <- upright_picture()
  for (last in list(y - 1, y * 0 + 255, y * 0 + 65535, -y / 7, y * NA)) {
    bands <- list(a = y, b = y + 1, c = y + 2, d = last)
    expect_identical(without_geometry(read_back(bands, "a.tif", like = small_raster())), bands)
  }
  expect_equal(without_geometry(read_back(small_raster(), "a.tif")), y)
})

test_that("a world file gives a TIFF its place", {
  skip_if_not_installed("terra")
  path <- file_holding(tiff_bytes(tiff_page()), "a.tif")
  writeLines(c("10", "0", "0", "-10", "105", "215"), sub("tif$", "tfw", path))
  found <- read_field(path)
  expect_identical(without_geometry(found), upright_picture())
  expect_equal(attr(found, "geometry")$extent, c(xmin = 100, xmax = 130, ymin = 200, ymax = 220))
})

test_that("unusable rasters are refused", {
  raster <- small_raster()
  expect_file_error(read_field(terra::rast(raster)), "without values")
  expect_file_error(read_field(cut_file(raster_file(raster), -5)), "cut short or damaged")
  turn <- writeBin(c(1, 0.5, 0, 0, 0.5, -1, rep(0, 9), 1), raw(), endian = "little")
  expect_file_error(read_tiff_pages(tiff_page("34264" = turn)), "rotated raster")
})

test_that("a raster that has lost its data is refused", {
  raster <- small_raster()
  stale <- unserialize(serialize(list(raster), NULL))[[1]]
  expect_file_error(read_field(stale), "`path` is no longer valid")
  expect_file_error(read_back(diag(2), "a.tif", like = stale), "`like` is no longer valid")
})

test_that("a raster warns if terra misreads its file", {
  path <- raster_file(small_raster())
  expect_no_warning(read_field(terra::rast(path)))
  writeBin(tiff_bytes(tiff_page(as.raw(255 * (1:6 != 5)))), paste0(path, ".msk"))
  expect_caution(read_field(terra::rast(path)), "a mask, which terra ignores")
  skip_if_not(startsWith(terra::gdal(), "3.6"))
  signed <- file_holding(tiff_bytes(map_page("339" = 2)), "a.tif")
  expect_caution(read_field(terra::rast(signed)), "signed bytes")
})
