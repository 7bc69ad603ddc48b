# GDAL reports a block that it could not decode as a warning.
gdal_faults <- "GDAL error|Premature|Corrupt"

#' Read a `SpatRaster`
#' @param raster A `SpatRaster`.
#' @param file `list` with `name` and `label`.
#' @noRd
import_raster <- function(raster, file) {
  check_live_raster(raster, file)
  if (!terra::hasValues(raster)) {
    fail_file(file, "is a raster without values. Give it some with `terra::values()`.")
  }
  assemble_image(lapply(raster_scans(raster, file), stand_upright), raster_geometry(raster))
}

#' Refuse a raster whose pointer to its data is lost
#' @param raster A `SpatRaster`.
#' @param file `list` with a `label`.
#' @noRd
check_live_raster <- function(raster, file) {
  need_package("terra", "to read rasters")
  watch_library(terra::hasValues(raster), function(message) {
    fail_file(file, "is no longer valid, as after `readRDS()`. Open it again with `terra::rast()`.")
  })
}

#' Scan lines for each layer of a raster
#' @param raster A `SpatRaster`.
#' @param file `list` with `name` and `label`.
#' @noRd
raster_scans <- function(raster, file) {
  sides <- dim(raster)
  check_declared_size(file, sides[2:1], sides[3L])
  values <- watch_library(terra::values(raster, mat = TRUE), fatal = gdal_faults, function(fault) {
    if (grepl("rotated", fault, fixed = TRUE)) fail_rotated(file) else fail_damaged(file, fault)
  })
  scans <- lapply(seq_len(sides[3L]), function(k) matrix(values[, k], sides[2L]))
  names(scans) <- make.unique(names(raster))
  scans
}

#' @param file `list` with a `label`.
#' @noRd
fail_rotated <- function(file) {
  fail_file(file, "is a rotated raster. Turn it north up with `terra::rectify()`, and pass that.")
}

#' Where a raster lies, as plain data
#' @param raster A `SpatRaster`.
#' @noRd
raster_geometry <- function(raster) {
  extent <- c(
    xmin = terra::xmin(raster), xmax = terra::xmax(raster),
    ymin = terra::ymin(raster), ymax = terra::ymax(raster)
  )
  sides <- as.integer(dim(raster)[2:1])
  list(type = "raster", dim = sides, extent = extent, crs = terra::crs(raster))
}
