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
  values <- decode(file, terra::values(raster, mat = TRUE), gdal_faults)
  scans <- lapply(seq_len(sides[3L]), function(k) matrix(values[, k], sides[2L]))
  names(scans) <- make.unique(names(raster))
  scans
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

#' Whether a TIFF has map coordinates, in its tags or in a file beside it
#' @param page `list`, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
is_georeferenced <- function(page, file) {
  world_files <- paste0(sub("[^.]*$", "", file$path), c("tfw", "TFW", "tifw", "tiffw", "wld"))
  notes <- paste0(file$path, ".aux.xml")
  in_notes <- utils::file_test("-f", notes) &&
    length(grepRaw("<GeoTransform>", read_bytes(c(path = notes, file["label"]), 2^20))) > 0L
  !is.null(page$pixel_scale) || !is.null(page$transform) || in_notes ||
    any(file.exists(world_files))
}

#' Read a GeoTIFF file
#' @param file `list`, from `describe_input()`.
#' @param page `list`. Its first page, from `tiff_pages()`.
#' @param mask `list` of no page or one. Its transparency mask.
#' @noRd
read_geotiff <- function(file, page, mask) {
  need_package("terra", "to read GeoTIFF files")
  refuse_rotated <- function() {
    fail_file(file, "is a rotated raster. Turn it north up with `terra::rectify()`.")
  }
  if (any(page$transform[c(2L, 5L)] != 0, na.rm = TRUE)) refuse_rotated()
  raster <- watch_library(terra::rast(file$path), fatal = "rotated", function(message) {
    if (grepl("rotated", message)) refuse_rotated() else fail_damaged(file, message)
  })
  channels <- lapply(raster_scans(raster, file), stand_upright)
  if (!is.null(page$extra)) channels <- apply_alpha(channels, tiff_alpha(page))
  assemble_image(apply_tiff_mask(channels, mask, file), raster_geometry(raster))
}

#' Scan lines of a TIFF page in a layout that the tiff package cannot decode
#'
#' Versions of terra differ on whether to flip a raster without coordinates, so the page is
#' opened through a virtual raster that has some.
#' @param page `list`, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
decode_with_gdal <- function(page, file) {
  need_package("terra", "to read TIFF files with tiles, separate planes or rare sample types")
  source <- gsub("<", "&lt;", gsub("&", "&amp;", enc2utf8(file$path)))
  band <- paste0(
    "<VRTRasterBand dataType='Float64' band='%1$d'><SimpleSource>",
    "<SourceFilename>GTIFF_DIR:%2$d:%3$s</SourceFilename><SourceBand>%1$d</SourceBand>",
    "</SimpleSource></VRTRasterBand>"
  )
  virtual <- tempfile(fileext = ".vrt")
  on.exit(unlink(virtual))
  writeLines(useBytes = TRUE, con = virtual, c(
    sprintf("<VRTDataset rasterXSize='%d' rasterYSize='%d'>", page$width, page$height),
    "<GeoTransform>0, 1, 0, 0, 0, -1</GeoTransform>",
    sprintf(band, seq_len(page$samples), page$index, source),
    "</VRTDataset>"
  ))
  unname(raster_scans(decode(file, terra::rast(virtual), gdal_faults), file))
}

#' Write a GeoTIFF file with a band for each channel
#' @param channels `list` of numeric matrices.
#' @param path `character(1)`.
#' @param geometry `list`, from `raster_geometry()`.
#' @noRd
write_geotiff <- function(channels, path, geometry) {
  need_package("terra", "to write GeoTIFF files")
  raster <- terra::rast(
    nrows = geometry$dim[2L], ncols = geometry$dim[1L], nlyrs = length(channels),
    extent = terra::ext(unname(geometry$extent)), crs = geometry$crs
  )
  scans <- lapply(channels, function(values) as.double(stand_upright(values)))
  raster <- terra::setValues(raster, do.call(cbind, unname(scans)))
  named <- !is.null(names(channels)) && all(nzchar(names(channels)) & !is.na(names(channels)))
  names(raster) <- if (named) names(channels) else paste0("channel", seq_along(channels))
  types <- c(uint8 = "INT1U", uint16 = "INT2U", float32 = "FLT4S", float64 = "FLT8S")
  terra::writeRaster(
    raster, path,
    filetype = "GTiff", datatype = types[[sample_type(channels, no_data = TRUE)]], progress = 0,
    # Left alone, GDAL takes the last of four byte bands for transparency.
    gdal = c("COMPRESS=LZW", "PHOTOMETRIC=MINISBLACK", "BIGTIFF=IF_SAFER")
  )
}
