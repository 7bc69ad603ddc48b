# GDAL reports a block that it could not decode as a warning.
gdal_faults <- "GDAL error|Premature|Corrupt"

#' Refuse a raster whose pointer to its data is lost
#' `raster` a `SpatRaster`; `file` list with a `label`.
#' @noRd
check_live_raster <- function(raster, file) {
  need_package("terra", "to read rasters")
  watch_library(terra::hasValues(raster), function(message) {
    fail_file(file, "is no longer valid, as after `readRDS()`. Open it again with `terra::rast()`.")
  })
}

#' The upright channels of part of a raster
#' `raster` a `SpatRaster`; `file` list with `name` and `label`; `window` the part to read.
#' @noRd
raster_channels <- function(raster, file, window = whole_window(dim(raster)[2:1])) {
  sides <- window_sides(window)
  check_declared_size(file, sides, terra::nlyr(raster))
  refuse <- function(fault) {
    if (grepl("rotated", fault, fixed = TRUE)) fail_rotated(file) else fail_damaged(file, fault)
  }
  values <- watch_library(on_fault = refuse, fatal = gdal_faults, terra::values(
    raster,
    mat = FALSE, row = nrow(raster) + 1 - window[[2L]][2L], nrows = sides[2L],
    col = window[[1L]][1L], ncols = sides[1L]
  ))
  dim(values) <- c(sides[1L], length(values) / sides[1L])
  channels <- lapply(seq_len(terra::nlyr(raster)), function(k) {
    values[, k * sides[2L] + 1L - seq_len(sides[2L]), drop = FALSE]
  })
  stats::setNames(channels, make.unique(names(raster)))
}

#' `file` list with a `label`.
#' @noRd
fail_rotated <- function(file) {
  fail_file(file, "is a rotated raster. Turn it north up with `terra::rectify()`, and pass that.")
}

#' Where a raster lies, as plain data
#' `raster` a `SpatRaster`.
#' @noRd
raster_geometry <- function(raster) {
  extent <- c(
    xmin = terra::xmin(raster), xmax = terra::xmax(raster),
    ymin = terra::ymin(raster), ymax = terra::ymax(raster)
  )
  sides <- as.integer(dim(raster)[2:1])
  list(type = "raster", dim = sides, extent = extent, crs = terra::crs(raster))
}

#' `geometry` list, as from `raster_geometry()`; `layers` character, their names.
#' @noRd
empty_raster <- function(geometry, layers) {
  need_package("terra", "to make rasters and GeoTIFF files")
  raster <- terra::rast(
    nrows = geometry$dim[2L], ncols = geometry$dim[1L], nlyrs = length(layers),
    extent = terra::ext(unname(geometry$extent)), crs = geometry$crs
  )
  names(raster) <- layers
  raster
}

#' The geometry of a map, or else one with a unit for each pixel
#' `geometry` list or NULL; `sides` integer(2).
#' @noRd
map_geometry <- function(geometry, sides) {
  if (identical(geometry$type, "raster")) {
    return(geometry)
  }
  list(dim = sides, extent = c(rbind(0, sides)), crs = "")
}
