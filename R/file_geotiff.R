# Where a TIFF lies. GDAL, through terra, knows the coordinate systems and the files beside it.

#' `page` from `tiff_pages()`; `file` from `describe_input()`.
#' @noRd
is_georeferenced <- function(page, file) {
  !is.null(page$pixel_scale) || !is.null(page$transform) ||
    notes_mention(file, "<GeoTransform>") || any(file.exists(sidecars(file$path)$world))
}

#' What GDAL knows of a GeoTIFF, apart from its pixels
#' `file` from `describe_input()`; `n_pages` integer(1). Gives a list: the `geometry`, the
#' `orientation` code of the stored lines, and the `bands` of `describe_bands()`.
#' @noRd
describe_map <- function(file, n_pages) {
  need_package("terra", "to read GeoTIFF files")
  report <- gdal_report(file$path, file)
  says <- function(pattern) any(grepl(pattern, report))
  if (says("^GeoTransform =")) fail_rotated(file)
  raster <- open_with_terra(file, subds = as.integer(n_pages > 1L))
  geometry <- raster_geometry(raster)
  geometry$extent[] <- c(range(geometry$extent[1:2]), range(geometry$extent[3:4]))
  if (!all(is.finite(geometry$extent))) fail_damaged(file, "its coordinates are not finite")
  # terra assumes longitude and latitude wherever they would fit.
  if (!says("^Coordinate System is:")) geometry$crs <- ""
  list(
    geometry = geometry, bands = describe_bands(raster, report),
    orientation = c(1, 2, 4, 3)[1L + says("^Pixel Size = [(]-") + 2L * says("^Pixel Size.*,[0-9]")]
  )
}

#' The resolution and control points of a TIFF that is not a map, or `NULL`
#' `page` from `tiff_pages()`; `sides` integer, the image's size.
#' @noRd
tag_geometry <- function(page, sides) {
  resolution <- c(page$x_resolution[1L], page$y_resolution[1L])
  unit <- imagej_entry(page, "unit", "[ -~]{1,40}")
  spacing <- imagej_entry(page, "spacing", "[-+.0-9eE]{1,40}")
  microns <- ome_voxel_size(page)
  if (!anyNA(microns[1:2])) {
    resolution <- 1 / microns[1:2]
    unit <- "micron"
    spacing <- sprintf("%.9g", c(stats::na.omit(microns[3:1]))[1L])
    page$resolution_unit <- 1
  }
  tags <- list()
  # Many writers put 1 by 1 with no unit where they know nothing.
  known <- page$resolution_unit != 1 || any(resolution != 1) || !is.na(unit)
  if (length(resolution) == 2L && all(is.finite(resolution) & resolution > 0) && known) {
    if (page$orientation %in% 5:8) resolution <- rev(resolution)
    tags <- list(
      x_resolution = resolution[1L], y_resolution = resolution[2L],
      resolution_unit = min(page$resolution_unit, 3)
    )
  }
  if (!is.na(unit)) {
    entries <- stats::na.omit(c(ImageJ = "1.11a", unit = unit, spacing = spacing))
    tags$description <- paste0(names(entries), "=", entries, "\n", collapse = "")
  }
  if (length(page$tie_points) >= 6L && page$orientation == 1) {
    placing <- c("tie_points", "geo_keys", "geo_numbers", "geo_text")
    tags <- c(tags, page[intersect(placing, names(page))])
  }
  if (length(tags) > 0L) list(type = "tiff", dim = sides, tags = tags)
}

# Left alone, GDAL takes the last of four byte bands for transparency.
geotiff_options <- c("COMPRESS=LZW", "PHOTOMETRIC=MINISBLACK", "BIGTIFF=IF_SAFER")

#' `channels` list of numeric matrices; `path` character(1); `geometry` from `raster_geometry()`.
#' @noRd
write_geotiff <- function(channels, path, geometry) {
  layers <- if (rlang::is_named(channels)) names(channels)
  raster <- empty_raster(geometry, layers %||% paste0("channel", seq_along(channels)))
  scans <- lapply(channels, function(values) as.double(stand_upright(values)))
  types <- c(uint8 = "INT1U", uint16 = "INT2U", float32 = "FLT4S", float64 = "FLT8S")
  terra::writeRaster(
    terra::setValues(raster, do.call(cbind, unname(scans))), path,
    filetype = "GTiff", datatype = types[[sample_type(channels, no_data = TRUE)]], progress = 0,
    gdal = geotiff_options
  )
}
