test_that("windows of any source are those parts of the whole", {
  set.seed(1)
  channels <- replicate(2, matrix(as.double(sample(200, 35 * 21, TRUE)), 35), simplify = FALSE)
  channels[[1]][3:9, 4] <- NA
  names(channels) <- c("a", "b")
  turned <- blocked_page(rep(channels[2], 2), 8, c(16, 5), FALSE, TRUE, FALSE)
  turned$tags[["274"]] <- 7
  map <- map_of(channels)
  strips <- raster_file(map)
  sources <- list(
    tiff_of(channels), file_holding(tiff_bytes(turned), "a.tif"), map, strips, terra::rast(strips),
    raster_file(map, gdal = c("TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16")),
    list(first = map[[2]], strips)
  )
  # The buffer is filled, used again, overwritten, and outgrown.
  windows <- list(
    list(c(2, 9), c(3, 20)), list(c(7, 21), c(3, 20)), list(c(1, 1), c(21, 21)),
    list(c(1, 21), c(1, 21))
  )
  for (source in sources) {
    raster <- open_raster(source, "Y")
    whole <- import_image(source, "Y")
    expect_identical(raster$geometry, carried_geometry(whole))
    expect_equal(raster$count, length(whole))
    for (window in windows) {
      expect_identical(raster$read(window), lapply(whole, cut_window, window))
    }
  }
})

test_that("only flat rasters are read in parts", {
  volume <- tiff_of(array(1:12, c(3, 2, 2)))
  expect_null(open_raster(volume, "Y"))
  expect_null(open_raster(list(volume, matrix(0, 3, 2)), "Y"))
  expect_identical(open_raster(volume, "Y", 2)$read(list(2:3, c(1, 1))), cbind(c(8, 9)))
})

test_that("what goes with a raster must lie on it", {
  image <- matrix(1:6, 3)
  raster <- open_raster(map_of(image), "Y")
  expect_refused(open_beside(map_of(image, 7e5), raster, "Y"), "not aligned")
  expect_refused(open_mask(map_of(image, 7e5), raster, NULL), "`mask` is not aligned")
  expect_refused(open_raster(list(map_of(image), map_of(image, 7e5)), "Y"), "not aligned")
  expect_refused(open_beside(tiff_of(t(image)), raster, "Y"), "wrong size")
  expect_refused(open_beside(t(image), raster, "Y"), "wrong size")
})
