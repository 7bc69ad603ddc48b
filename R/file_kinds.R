# What kind of thing an argument is.

other_rasters <- c(
  "stars", "RasterLayer", "RasterStack", "RasterBrick", "PackedSpatRaster", "SpatRasterDataset"
)
feature_classes <- c("sf", "sfc", "SpatVector", "PackedSpatVector", "Spatial")
feature_files <- "[.](shp|gpkg|geojson|json|kml|gml|fgb|sqlite|tab|mif)$"

#' `x` any object.
#' @noRd
is_channel_list <- function(x) {
  is.list(x) && !is.object(x)
}

#' Whether an object is something to read
#' `x` any object.
#' @noRd
is_image_source <- function(x) {
  inherits(x, c("SpatRaster", "niftiImage", other_rasters)) || is_file_name(x)
}

#' A character matrix holds labels, and RNifti's internal images are strings too
#' `x` any object.
#' @noRd
is_file_name <- function(x) {
  is.character(x) && is.null(dim(x)) && !inherits(x, "niftiImage")
}

#' Whether an object holds points, lines or polygons, or names a file of them
#' `x` any object.
#' @noRd
is_features <- function(x) {
  if (is_file_name(x)) {
    return(length(x) == 1L && grepl(feature_files, x, ignore.case = TRUE, useBytes = TRUE))
  }
  inherits(x, feature_classes) && !inherits(x, c("SpatialGrid", "SpatialPixels"))
}

#' `x` any object; `name` character(1).
#' @noRd
check_not_features <- function(x, name) {
  if (is_features(x)) {
    fail(
      "`", name, "` holds points, lines or polygons, which only `train` and `mask` take. Turn ",
      "them into a raster with `terra::rasterize()`."
    )
  }
}
