test_that("stars and raster objects give what their SpatRaster gives, however they are stored", {
  skip_if_not_installed("stars")
  skip_if_not_installed("raster")
  raster <- small_raster(1:12, 2)
  path <- raster_file(raster)
  cube <- stars::read_stars(path)
  proxy <- stars::read_stars(path, proxy = TRUE)
  expect_alike <- function(other, own = raster) {
    found <- read_field(other)
    expect_identical(unname(without_geometry(found)), unname(without_geometry(read_field(own))))
    expect_true(terra::compareGeom(empty_raster(attr(found, "geometry"), "a"), own))
  }
  northwards <- stars::st_flip(cube, "y")
  attr(northwards, "dimensions")$y[c("offset", "delta")] <- list(100, 20)
  others <- list(
    cube, proxy, aperm(cube, 3:1), split(cube), northwards, terra::wrap(raster),
    raster::brick(path), raster::stack(path)
  )
  for (other in others) expect_alike(other)
  for (whole in list(cube, proxy)) {
    expect_alike(whole[, 2:3, , 2], raster[[2]][, 2:3, drop = FALSE])
    expect_alike(whole * 2, raster * 2)
  }
  expect_identical(c(read_mask(cube[, , , 1] > 3, NULL)), rep(c(TRUE, FALSE), each = 3))
  expect_identical(open_raster(proxy, "Y")$geometry$dim, 3:2)
  expect_refused(check_not_input(describe_file(path, "filename"), list(Y = proxy)), "`Y` is read")
  uneven <- stars::st_set_dimensions(cube, "x", values = c(1, 2, 7))
  expect_refused(read_field(uneven), "stars object .*regular grid")
})

test_that("the classes of a stars object keep their codes, names and colours", {
  skip_if_not_installed("stars")
  classes <- stars::read_stars(raster_file(cover_raster(), datatype = "INT1U"))
  expect_identical(c(read_field(classes)), c(read_field(cover_raster())))
  expect_identical(attr(read_field(classes), "legend")[-2], cover_legend[-2])
})

test_that("terra::rast() of a fit is categorical, and in its place", {
  raster <- cover_raster()
  field <- as_field(raster)
  fit <- structure(list(Z_pred = field, geometry = attr(field, "geometry")), class = "hmrfout")
  expect_identical(read_field(terra::rast(fit)), read_field(raster))
  tiled <- replace(fit, c("filename", "patches"), list(write_field(fit, scratch_file("a.tif")), 1))
  tiled$Z_pred[] <- 0L
  expect_identical(c(read_field(terra::rast(tiled))), c(read_field(raster)))
  plain <- terra::rast(structure(list(Z_pred = cbind(c(7L, 2L, NA), 2L)), class = "hmrfout"))
  expect_identical(as.character(terra::as.data.frame(plain)[[1]]), c("2", "2", "2", "7", "2"))
  expect_equal(unname(as.vector(terra::ext(plain))), c(0, 3, 0, 2))
  expect_refused(terra::rast(structure(list(Z_pred = array(0, 2:4)), class = "hmrfout")), "flat")
})
