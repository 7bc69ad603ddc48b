# The door: every argument that is an image comes in here.

#' Read an argument that may be a file name, a raster, a `niftiImage` or a list of channels
#' `x` any object; `name` character(1); `slice` numeric(1) or NULL, taken only from what is read.
#' Gives plain values, with categories as factors. What is not an image passes as it is.
#' @noRd
import_image <- function(x, name, slice = NULL) {
  check_not_features(x, name)
  if (is_channel_list(x)) {
    return(import_channels(x, name))
  }
  if (is_image_source(x)) {
    return(as_classes(read_source(x, name, slice), list(label = paste0("`", name, "`"))))
  }
  if (!is.array(x)) {
    return(x)
  }
  if (is.matrix(x) && !is.null(coordinate_columns(colnames(x)))) {
    fail(
      "`", name, "` has the columns ", list_values(colnames(x)), ", as a long table does. ",
      "Lay it out with `as_layers(as.data.frame())`, or `unname()` it if it is a grid."
    )
  }
  as_classes(plain_values(x, name))
}

#' Read the elements of a list of channels, and lay them all on the first that has a place
#' `x` list; `name` character(1).
#' @noRd
import_channels <- function(x, name) {
  sources <- vapply(x, function(v) is_image_source(v) && !(is_file_name(v) && length(v) != 1L), NA)
  others <- !sources & vapply(x, function(v) is.array(v) || is_features(v), NA)
  x[others] <- lapply(x[others], import_image, name)
  if (any(sources)) {
    x <- spread_geometry(x)
    x[sources] <- lapply(x[sources], function(source) spread_geometry(import_image(source, name)))
    x[!sources] <- lapply(x[!sources], list)
    x <- do.call(c, lapply(x, as_channels))
  }
  turned_to(x, placed_geometry(x), name)
}

#' As `import_image()`, with categories as the codes that a file holds
#' `x` any object; `name` character(1).
#' @noRd
import_codes <- function(x, name) {
  if (is_image_source(x)) {
    return(read_source(x, name))
  }
  x <- if (is.numeric(x)) plain_values(x, name) else import_image(x, name)
  if (is_channel_list(x)) `[<-`(x, value = lapply(x, as_codes)) else as_codes(x)
}

#' Import an image, and flip or swap its axes so that it lies on another, if both have a place
#' `x`, `name` as for `import_image()`; `reference` an array, a list of them, a checked image, a
#' fit, or a geometry. A volume gives the slice on which `reference` lies.
#' @noRd
aligned_to <- function(x, reference, name) {
  turned_to(import_image(x, name), placed_geometry(reference), name)
}
