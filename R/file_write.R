#' Write an image, a volume or labels to a file
#'
#' Writes a file from which [read_field()] gets the same values, `NA`s and orientation. Nothing is
#' scaled or clipped: what a format cannot hold is an error that names one that can. So labels
#' 0, 1, 2 look black in a picture viewer; multiply them first if the file is only for show.
#'
#' The file is written under a temporary name in the same folder, read back and compared, and
#' only then renamed. A failed write leaves an existing file as it was.
#'
#' @section Formats:
#' | Extension | Holds | `NA` is | Needs |
#' | --- | --- | --- | --- |
#' | `.png` | 1 or 3 channels of whole numbers from 0 to 255 | transparent | png |
#' | `.tif`, `.tiff` | any image or volume, up to 2 GiB, uncompressed | NaN | |
#' | `.tif`, `.tiff` with a raster's geometry | a GeoTIFF, a band per channel | no-data | terra |
#' | `.nii`, `.nii.gz` | any image or volume | NaN | RNifti |
#' | `.csv`, `.tsv`, `.txt` (tabs) | one matrix, up to 1 GiB, with no header | `NA` | data.table |
#'
#' TIFF and NIfTI files get the narrowest exact type: 8 or 16 bits unsigned, or a float of 32 or
#' 64 bits. JPEG is not written, since it changes values. An image may have 2^30 values over all
#' its channels. Dimension names are not kept, and channel names only by GeoTIFF. `NaN` reads back
#' as `NA`, and a volume of one slice as a matrix.
#'
#' Labels that come from a categorical raster, also by way of [as_field()] or `train`, are written
#' as its codes. The names and colours of classes go in an `.aux.xml` file beside a TIFF, where
#' terra and GIS programs find them.
#'
#' @section Geometry:
#' A NIfTI file keeps the voxel size and both transforms of a NIfTI image, and a TIFF keeps the
#' extent and coordinate system of a raster, or the resolution and control points of a TIFF.
#' They come from `like`, or else from `x` if it was read or fitted from such a source. Other
#' formats leave out the geometry of `x`, and refuse `like`. An array with one side more than its
#' geometry, such as class probabilities, is written as channels. The files that describe an
#' older file of the same name are removed: its world file, `.aux.xml`, `.aux.json`, `.vat.dbf`,
#' `.msk` and `.ovr`. A raster may not replace the file that it is read from, nor a fit its `like`.
#'
#' @param x A numeric, logical or factor matrix or three-dimensional array; a list of them, all of
#'   one size, as channels; or an `hmrfout` fit, whose labels are written. A raster or a
#'   `niftiImage` is taken as [read_field()] reads it.
#' @param path A string: the name of the file. Its extension sets the format.
#' @param like The source of the geometry, of the same size as `x`: the name of a NIfTI or GeoTIFF
#'   file, a `SpatRaster`, a `niftiImage`, or a result of [read_field()]. `NULL` uses that of `x`.
#' @param overwrite `TRUE` or `FALSE`: whether to replace an existing file.
#' @return `path`, invisibly.
#' @seealso [read_field()], [segment_image()]
#' @export
#' @examples
#' labels <- matrix(c(0, 1, 2, NA, 1, 1), 3, 2)
#' path <- tempfile(fileext = ".tif")
#' write_field(labels, path)
#' read_field(path)
#'
#' # Give the same labels the voxel size of a scan
#' if (requireNamespace("RNifti", quietly = TRUE)) {
#'   scan <- RNifti::asNifti(matrix(0, 3, 2), list(pixdim = c(1, 2, 4, 0, 0, 0, 0, 0)))
#'   written <- write_field(labels, tempfile(fileext = ".nii"), like = scan)
#'   print(RNifti::pixdim(RNifti::readNifti(written)))
#'   unlink(written)
#' }
#' unlink(path)
write_field <- function(x, path, like = NULL, overwrite = FALSE) {
  if (missing(x)) fail("`x` is missing. Give the image to write.")
  if (!isTRUE(overwrite) && !isFALSE(overwrite)) {
    fail("`overwrite` is not TRUE or FALSE, but ", describe_value(overwrite), ". Give one of them.")
  }
  file <- describe_file(if (!missing(path)) path, "path")
  check_destination(file, overwrite)
  # A raster on disk would change under its owner, and labels would replace their image.
  check_not_input(file, list(x = if (!is_file_name(x)) x, like = if (inherits(x, "hmrfout")) like))
  write_image(x, file, like, overwrite)
  invisible(path)
}

#' `x`, `like` as for `write_field()`; `file` from `describe_file()`; `overwrite` logical(1).
#' @noRd
write_image <- function(x, file, like, overwrite) {
  if (inherits(x, "hmrfout")) {
    check_not_patches(x, "x")
    x <- with_geometry(x$Z_pred, x[["geometry"]])
  }
  if (!is_file_name(x)) x <- layers_as_channels(import_codes(x, "x"))
  legends <- if (file$format == "TIFF") lapply(as_channels(x), attr, "legend", exact = TRUE)
  channels <- channels_to_write(x)
  geometry <- geometry_to_write(x, like, dim(channels[[1L]]), file)

  write_safely(file, overwrite, function(draft, refuse) {
    watch_library(write_format(channels, draft, file, geometry), refuse, fatal = gdal_faults)
    check_written(channels, draft, refuse)
    write_legends(draft, legends, refuse)
  })
}

#' Split an array that has one side more than its geometry, as class probabilities do
#' `x` any object.
#' @noRd
layers_as_channels <- function(x) {
  geometry <- fitting_geometry(x)
  if (is.null(geometry) || length(dim(x)) != length(geometry$dim) + 1L) {
    return(x)
  }
  with_geometry(c(asplit(x, length(dim(x)))), geometry)
}

#' Check the image to write, and make it a list of channels
#' `x` as given.
#' @noRd
channels_to_write <- function(x) {
  channels <- if (is.list(x) && !is.data.frame(x)) x else list(x)
  is_image <- function(v) (is.numeric(v) || is.logical(v)) && length(dim(v)) %in% 2:3
  if (length(channels) == 0L || !all(vapply(channels, is_image, NA))) {
    fail(
      "`x` is not a numeric matrix, a 3-D array, a list of them or an hmrfout fit, but ",
      describe_value(x), ". Convert it with `as.matrix()` or `as_field()`."
    )
  }
  sides <- unique(lapply(channels, function(values) drop_flat_side(dim(values))))
  if (length(sides) > 1L) {
    sizes <- list_values(vapply(sides, format_sides, ""))
    fail("`x` has channels of different sizes (", sizes, "). Write them to separate files.")
  }
  check_declared_size(list(name = "x", label = "`x`"), sides[[1L]], length(channels))
  lapply(channels, function(values) `attributes<-`(values, list(dim = sides[[1L]])))
}

#' `channels` list of numeric arrays; `path` character(1), where to write; `file` from
#' `describe_file()`; `geometry` list or NULL.
#' @noRd
write_format <- function(channels, path, file, geometry) {
  switch(file$format,
    PNG = write_png(channels, path),
    TIFF = if (identical(geometry$type, "raster")) {
      write_geotiff(channels, path, geometry)
    } else {
      write_tiff(channels, path, geometry$tags)
    },
    NIfTI = write_nifti(channels, path, geometry),
    grid = write_grid(channels, path, if (file$extension == "csv") "," else "\t")
  )
}

#' Read a file back and compare, since not every library reports a full disk
#' `channels` list of numeric arrays, what was written; `path` character(1); `refuse`
#' function(message), signals the error.
#' @noRd
check_written <- function(channels, path, refuse) {
  found <- as_channels(tryCatch(
    read_format(path, describe_input(path, "path"), options = list(header = FALSE)),
    mrf2d_error = function(error) NULL
  ))
  # Where long doubles are short, parsing decimals may miss by a last bit or two.
  same <- function(a, b) {
    identical(dim(a), dim(b)) && identical(which(is.na(a)), which(is.na(b))) &&
      all(abs(b / a - 1)[which(a != b)] < 1e-15)
  }
  if (length(found) != length(channels) || !isTRUE(all(mapply(same, channels, found)))) {
    refuse("it does not read back the same")
  }
}

#' Refuse to pass off the patches of a raster as its image
#' `fit` an `hmrfout`; `name` character(1).
#' @noRd
check_not_patches <- function(fit, name) {
  if (!is.null(fit[["patches"]])) {
    fail(
      "`", name, "` was learnt from patches of a raster, whose labels are in ",
      encodeString(fit$filename, quote = "\""), ". Read that file, or give `predict()` the raster ",
      "as `newdata`, with a `filename`."
    )
  }
}

#' `x`, `like` the user's values, as for `write_field()`; `sides` integer, the size of the image to
#' write; `file` from `describe_file()`.
#' @noRd
geometry_to_write <- function(x, like, sides, file) {
  name <- if (is.null(like)) "x" else "like"
  geometry <- if (is.null(like)) carried_geometry(x) else borrowed_geometry(like)
  if (is.null(geometry)) {
    return(NULL)
  }
  if (!is_geometry(geometry)) {
    fail("`", name, "` has a geometry that is not from `read_field()`. Read its source again.")
  }
  is_scan <- geometry$type == "nifti"
  if (file$format != if (is_scan) "NIfTI" else "TIFF") {
    if (is.null(like)) {
      return(NULL)
    }
    fail_file(
      file, "cannot hold the geometry of `like`. Write a ", if (is_scan) ".nii" else ".tif",
      " file, or leave `like` out."
    )
  }
  # A resolution holds for any size.
  is_sized <- geometry$type != "tiff" || !is.null(geometry$tags$tie_points)
  if (is_sized) check_geometry_size(geometry$dim, sides, name)
  geometry
}

#' The geometry of `like`, which must have one
#' `like` as given.
#' @noRd
borrowed_geometry <- function(like) {
  like <- as_terra(like, "like")
  geometry <- if (inherits(like, "SpatRaster")) {
    check_live_raster(like, list(label = "`like`"))
    raster_geometry(like) # a template needs no values
  } else {
    carried_geometry(import_codes(like, "like"))
  }
  if (is.null(geometry)) {
    fail(
      "`like` has no geometry. Give a NIfTI or GeoTIFF file, a SpatRaster, a niftiImage, or ",
      "what `read_field()` returned for one; or leave `like` out."
    )
  }
  geometry
}

#' `expected`, `sides` integer, the sizes of the geometry and of the image; `name` character(1), the
#' argument that the geometry came from.
#' @noRd
check_geometry_size <- function(expected, sides, name) {
  if (identical(as.integer(expected), sides)) {
    return(invisible())
  }
  remedy <- if (!identical(as.integer(expected[1:2]), sides[1:2])) {
    "Give a `like` of the same size."
  } else if (length(expected) == 2L) {
    "To write layers as channels, pass `asplit(x, 3)`."
  } else {
    "For one slice, pass `like = read_field(source, slice = )`."
  }
  fail(
    "`x` is ", format_sides(sides), ", but the geometry of `", name, "` is for ",
    format_sides(expected), " pixels. ", remedy
  )
}
