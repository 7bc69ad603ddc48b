test_that("all 48 ways to store a scan are laid on one another, by either transform", {
  values <- array(as.double(1:60), 3:5)
  reference <- read_field(turned_scan(values))
  orders <- list(1:3, c(1, 3, 2), c(2, 1, 3), c(2, 3, 1), c(3, 1, 2), 3:1)
  for (axes in orders) {
    for (code in 0:7) {
      flips <- which(bitwAnd(code, c(1L, 2L, 4L)) > 0)
      scan <- turned_scan(values, flips, axes, forms = c("s", "q")[1 + sum(code, axes[1]) %% 2])
      expect_identical(aligned_to(scan, reference, "mask"), reference)
      slice <- take_slice(reference, 2)
      expect_identical(aligned_to(scan, slice, "mask"), slice)
    }
  }
})

test_that("factors and a last side of layers are turned too", {
  values <- array(as.double(1:60), 3:5)
  reference <- read_field(turned_scan(values))
  turned <- read_field(turned_scan(values, 2, 3:1))
  geometry <- attr(turned, "geometry")
  classes <- structure(factor(turned > 20), dim = 5:3, geometry = geometry)
  expect_identical(as.vector(aligned_to(classes, reference, "x")), as.character(values > 20))
  layers <- array(c(turned, -turned), c(5:3, 2), list(NULL, NULL, NULL, c("a", "b")))
  expect_identical(aligned_to(with_geometry(layers, geometry), reference, "x")[, , , "b"], -values)
})

test_that("scans and maps from elsewhere are refused, and images with no place pass", {
  values <- array(1:60, 3:5)
  scan <- read_field(turned_scan(values))
  for (shift in c(0.5, 1e6)) {
    expect_file_error(aligned_to(turned_scan(values, shift = shift), scan, "m"), "`m` is not align")
  }
  expect_file_error(aligned_to(turned_scan(values[, , 1:4]), scan, "m"), "sizes or transforms")
  expect_file_error(aligned_to(take_slice(scan, 1), take_slice(scan, 2), "m"), "transforms")
  expect_identical(aligned_to(values, scan, "m"), values)
  expect_identical(aligned_to(scan, values, "m"), scan)
  expect_equal(c(aligned_to(RNifti::asNifti(values), scan, "m")), 1:60)

  raster <- small_raster()
  map <- read_field(raster)
  expect_identical(aligned_to(terra::shift(raster, 0.01), map, "m"), map)
  expect_file_error(aligned_to(terra::shift(raster, 5), map, "m"), "extent.*resample")
  expect_file_error(aligned_to(scan, map, "m"), "unlike kinds")
  terra::crs(raster) <- "+proj=utm +zone=34 +ellps=WGS84"
  expect_file_error(aligned_to(raster, map, "m"), "coordinate systems differ")
  terra::crs(raster) <- ""
  expect_identical(aligned_to(raster, map, "m"), map)
})

test_that("masks, channels, covariates and new data lie on the image", {
  set.seed(1)
  values <- array(rep(c(0, 9), each = 40) + rnorm(240), c(8, 10, 3))
  inside <- array(runif(240) < 0.8, dim(values))
  other <- values + rnorm(240)
  scan <- turned_scan(values)
  turn <- function(x) turned_scan(x + 0, c(1, 3), c(2, 3, 1))
  expect_identical(!is.na(c(segment_image(scan, 2, turn(inside))$Z_pred)), c(inside))
  for (Y in list(scan, read_field(scan), list(scan, turn(other)))) {
    fit <- segment_image(Y, 2, turn(inside), slice = 1)
    expect_identical(!is.na(c(fit$Z_pred)), c(inside[, , 1]))
    expect_identical(fit$geometry, attr(read_field(scan, 1), "geometry"))
  }
  expect_identical(c(segment_image(list(scan, turn(other)), 2)$Y[[2]]), c(other))

  R <- mrfi(1, dims = 3)
  fit <- fit_ghm(scan, R, expand_array(-1, "onepar", R, 1), covariates = turn(inside))
  expect_identical(c(fit$covariates[[1]]), c(inside + 0))
  fit <- segment_image(scan, 2, trend = 1)
  expect_identical(predict(fit, turn(values)), predict(fit, scan))
  expect_file_error(predict(fit, turned_scan(values, shift = 50)), "`newdata` is not aligned")
  for (type in c("class", "prob", "response")) {
    for (newdata in list(NULL, scan)) {
      written <- read_back(predict(fit, newdata, type), "a.nii")
      expect_equal(
        scan_transforms(attr(written, "geometry")), scan_transforms(fit$geometry),
        tolerance = 1e-6
      )
    }
  }
})
