#' Read an image, a volume or a grid
#'
#' Reads a picture, a scan, a map or a table of numbers into the form that the rest of the
#' package takes. Values are the stored ones (0 to 255, 0 to 65535, or floats), not scaled, so
#' labels come back as they were written.
#'
#' @section Formats:
#' The extension, in upper or lower case, tells the format. A file gives the same pixels whatever
#' else is installed; if the package that it needs is missing, the error says what to install.
#'
#' | Format | Extension | Needs | Notes |
#' | --- | --- | --- | --- |
#' | PNG | `.png` | png | 1 to 16 bits. A palette gives its colours. |
#' | JPEG | `.jpg`, `.jpeg` | jpeg | Grey or RGB. |
#' | TIFF | `.tif`, `.tiff` | | Pages are slices. A palette gives indices. |
#' | GeoTIFF | `.tif`, `.tiff` | terra | Bands are channels. Not rotated ones. |
#' | NIfTI | `.nii`, `.nii.gz` | RNifti | Axes past the third are channels. |
#' | Text | `.csv`, `.tsv`, `.txt` | data.table | A grid, a long table or an ESRI ASCII grid. |
#'
#' Open a raster of any other format with `terra::rast()`, and pass the result. For a TIFF, prefer
#' its name: terra ignores masks and may misread signed bytes, and a warning then says so. Wherever
#' a `SpatRaster` is taken, so are the regular grids of the packages stars and raster.
#'
#' A TIFF may hold integers of 1 to 64 bits or floats of 16 to 64, in strips or tiles, plain or
#' compressed by LZW, deflate or PackBits. Other compressions, such as JPEG and ZSTD, need terra.
#' CIELAB, and samples of 24, 40, 48 or 56 bits, are refused. In the stacks of ImageJ, Bio-Formats,
#' OME-TIFF and tifffile, channels and time frames become channels, frame after frame. A declared
#' scale and offset are applied; those in GDAL's tags and `.aux.xml` files need terra.
#'
#' @section Classes:
#' A categorical raster is read as its codes, with the attribute `"legend"`: a data frame of each
#' `code` with its `name` and `colour`. All else takes it for classes, whether it is given as a
#' file, a raster or this result. So it is a factor in the `data` of a fit, and names the classes of
#' [as_field()] and `train`. Codes without a name are then `NA`. [write_field()] writes the codes,
#' names and colours back, and `terra::rast(fit)` gives a fit's labels as such a raster.
#'
#' @section Points, lines and polygons:
#' For an image with map coordinates, `train` and `mask` may be an sf object, a `SpatVector`, or a
#' file of one layer, such as a `.shp`, `.gpkg` or `.geojson`. They are reprojected to the image. A
#' point or a line marks the pixels that it lies in, and a polygon those whose centres it holds.
#'
#' The one column of `train` holds the classes; an empty column or an `id` beside it is passed over.
#' A polygon of under two pixels also marks the pixel at its middle. Where marks overlap, the
#' smaller counts. Each polygon is one mark when marks are held out.
#'
#' @section Orientation:
#' [dplot()] and [cplot()] draw `Y[x, y]` with `x` running rightwards and `y` upwards. Pictures
#' and rasters are turned to stand upright there, so `Y[1, 1]` is the bottom left pixel; the
#' orientation tags of TIFF and JPEG are honoured. A NIfTI image keeps its voxel order. A grid is
#' the matrix as it stands, with a row for each line.
#'
#' @section Missing pixels:
#' These become `NA`:
#' * pixels that are wholly transparent, or have the declared no-data value;
#' * those hidden by a TIFF's own mask, or by a `.msk` file beside a picture;
#' * with a warning, the lowest float, -3.4e38, where a file does not declare it.
#'
#' In a GeoTIFF or a file from tifffile, a band that is tagged as alpha masks only if it is nearly
#' all 0 or opaque. One with many values, as near infrared has, is a channel. An undeclared -9999 is
#' kept, with a warning.
#'
#' @section Text:
#' Cells may be separated by commas, semicolons, tabs, bars or spaces, and the text may be UTF-8,
#' UTF-16 or a one-byte code page. Titles, blank lines, comments after `"# "`, a header and row
#' names are dropped. Empty cells, `NA`, `NaN`, `N/A`, `#N/A`, `NULL` and `None` are missing.
#' Where a file can be read in two ways, the error names the option that settles it.
#'
#' A long table of numbers is laid out as by [as_layers()], with a channel for each column of
#' values. Its header must name the coordinates: `x` and `y`, `row` and `col`, `i` and `j`, `lon`
#' and `lat`, `easting` and `northing`, or Visium's `array_row` and `array_col`. Columns of text are
#' left out, with a warning. An ESRI ASCII grid is read as a raster.
#'
#' Two things may leave no trace in a file. A header or row names of bare numbers can look like
#' values, so set `header` or `row_names` for them. And a file cut at the end of a line, or within
#' the line's last cell, looks whole.
#'
#' @section Images that go together:
#' Masks, channels, covariates and training labels are laid on their image by their geometry, if
#' both have one. A scan stored with mirrored or swapped axes is turned to fit. One that lies
#' elsewhere, or on another grid, is an error. Plain arrays are matched by position.
#'
#' In a file that serves as a mask, 0 and `NA` are outside. So is the first colour of a palette,
#' and the dark side of a JPEG.
#'
#' @section Limits:
#' An image may have 2^30 values over all its channels. Each takes 8 bytes of memory, or about three
#' times that while it is read; [large_rasters] tells how to label one without reading it whole. A
#' TIFF may have 65,535 pages, and a grid 1 GiB of text. Sizes are checked before any pixel is
#' decoded. With `slice`, the limit applies to one page of a TIFF, but to all of a NIfTI image.
#'
#' A truncated file is an error, as is a stack with fewer pages than it declares. So is a damaged
#' file, as far as its format can show damage: of TIFF's compressions, only deflate has a checksum.
#'
#' @param path A string: the name of a file. Or a raster of terra, stars or raster, or a
#'   `niftiImage` (RNifti).
#' @param slice A whole number, or `NULL` for all: the slice to take along a volume's third axis.
#' @param header `TRUE` or `FALSE`: whether a grid has a line of column names. `NULL` detects it.
#' @param row_names `TRUE` or `FALSE`: whether a grid's first column holds row names. `NULL`
#'   detects it.
#' @param dec `"."` or `","`: a grid's decimal mark. The other one may then group thousands.
#'   `NULL` detects it.
#' @param empty `"keep"` or `"drop"`: whether a grid's unnamed rows, and columns at its sides,
#'   that have only empty cells are missing pixels or padding. With `NULL` they are an error.
#' @return A numeric matrix; a three-dimensional array for a volume of several slices; or, for
#'   several channels, a named list of such matrices or arrays, all of one size.
#'
#'   If the source has a place or a scale, the result has the attribute `"geometry"`, a plain list
#'   that [write_field()] uses and [saveRDS()] keeps. It holds `dim` and a `type`: `"nifti"`, with
#'   the `header` fields that place voxels in space; `"raster"`, with `extent` and `crs`; or
#'   `"tiff"`, with the `tags` of resolution and control points.
#' @seealso [write_field()], [segment_image()]
#' @export
#' @examples
#' if (requireNamespace("png", quietly = TRUE)) {
#'   logo <- read_field(system.file("img", "Rlogo.png", package = "png"))
#'   str(logo)
#' }
#'
#' if (requireNamespace("data.table", quietly = TRUE)) {
#'   path <- tempfile(fileext = ".csv")
#'   write.csv2(matrix(c(0.5, 1, NA, 2, 2.5, 3), 2), path)
#'   print(read_field(path))
#'   unlink(path)
#' }
read_field <- function(path, slice = NULL, header = NULL, row_names = NULL, dec = NULL,
                       empty = NULL) {
  if (missing(path)) path <- NULL
  check_not_features(path, "path")
  if (!is_image_source(path)) {
    fail(
      "`path` is not a file name, a SpatRaster or a niftiImage, but ", describe_value(path),
      ". Give one, as in \"image.tif\"."
    )
  }
  options <- list(header = header, row_names = row_names, dec = dec, empty = empty)
  choices <- list(c(TRUE, FALSE), c(TRUE, FALSE), c(".", ","), c("keep", "drop"))
  for (k in which(!vapply(options, is.null, NA))) {
    if (!any(vapply(choices[[k]], identical, NA, unname(options[[k]])))) {
      allowed <- toString(vapply(choices[[k]], deparse, ""))
      fail(
        "`", names(options)[k], "` is not one of its choices, but ", describe_value(options[[k]]),
        ". Use ", allowed, " or NULL."
      )
    }
  }
  read_source(path, "path", slice, options)
}

#' `x` character(1), a `SpatRaster` or a `niftiImage`; `name`, `slice` as for `import_image()`;
#' `options` list of the grid options of `read_field()`.
#' @noRd
read_source <- function(x, name, slice = NULL, options = list()) {
  slice <- check_slice(slice)
  x <- as_terra(x, name)
  file <- describe_source(x, name)
  given <- names(options)[lengths(options) > 0L]
  if (file$format != "grid" && length(given) > 0L) {
    fail("`", given[1L], "` is for text grids, which ", file$label, " is not. Leave it out.")
  }
  if (!file$format %in% c("TIFF", "NIfTI", "niftiImage")) check_slice_exists(slice, 1L, file)
  settle_no_data(read_format(x, file, slice, options), file)
}

#' `slice` as given.
#' @noRd
check_slice <- function(slice) {
  if (!is.null(slice) && !(length(slice) == 1L && is_whole(slice) && slice >= 1)) {
    fail(
      "`slice` is not a whole number from 1 up, but ", describe_value(slice),
      ". Give one, or NULL for all slices."
    )
  }
  as.vector(slice)
}

#' `x`, `name` as for `read_source()`. Gives a list with `name`, `label` and `format`; for a file,
#' as from `describe_input()`.
#' @noRd
describe_source <- function(x, name) {
  if (is_file_name(x)) {
    return(describe_input(x, name))
  }
  format <- if (inherits(x, "niftiImage")) "niftiImage" else "SpatRaster"
  list(name = name, label = paste0("`", name, "`"), format = format)
}

#' `x`, `slice`, `options` as for `read_source()`; `file` from `describe_source()`.
#' @noRd
read_format <- function(x, file, slice = NULL, options = list()) {
  switch(file$format,
    PNG = read_png(file),
    JPEG = read_jpeg(file),
    TIFF = read_tiff(file, slice),
    NIfTI = read_nifti(file, slice),
    grid = read_grid(file, options),
    SpatRaster = import_raster(x, file),
    niftiImage = import_nifti(x, file, slice)
  )
}
