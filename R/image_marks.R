# Labels that are known beforehand. A `coding` is a list of the `labels` that the user sees, one per
# class, and of their `levels`, if they have names: label z is called levels[z + 1].

#' Read `train`, and lay it on its image
#' `train` as given; `image` from `check_image()`; `slice` numeric(1) or NULL, the slice that was
#' taken from the image. Gives an integer array, with `levels` if the labels have names; `NA`
#' outside the region.
#' @noRd
read_known <- function(train, image, slice = NULL) {
  if (is_image_source(train)) {
    layers <- read_layers(train, image, "train")
    train <- if (length(layers) == 1L) layers[[1L]] else colour_names(layers)
  }
  if (!typeof(train) %in% c("logical", "integer", "double", "character") || is.null(dim(train))) {
    fail("`train` is not an array of labels. Give numbers or names, with NA where none is known.")
  }
  known <- whole_labels(aligned_to(train, image, "train"))
  levels <- levels(known)
  if (!is.null(slice) && length(dim(known)) == 3L) known <- take_slice(known, slice)
  if (!identical(as.vector(dim(known)), image$sides)) {
    fail(
      "`train` has the wrong size. Give an array of ", format_sides(image$sides),
      if (identical(dim(known), image$sides[1:2])) ", or pass channels as `asplit(Y, 3)`", "."
    )
  }
  attributes(known) <- list(dim = image$sides)
  lost <- setdiff(known, c(NA, known[image$pixels]))
  if (length(lost) > 0L) {
    fail(
      "`train` marks ", list_values(if (is.null(levels)) sort(lost) else levels[sort(lost) + 1L]),
      " only at pixels that are masked or NA. Mark other pixels, or set those to NA in `train`."
    )
  }
  known[is.na(image$channels[[1L]])] <- NA
  `attr<-`(known, "levels", levels)
}

#' Scribbles that were painted on a transparent layer, named by their colours
#' `layers` list of arrays.
#' @noRd
colour_names <- function(layers) {
  painted <- which(!is.na(layers[[1L]]))
  values <- channel_values(layers, painted)
  if (length(layers) != 3L || !is_whole(values) || any(values < 0 | values > 255)) {
    fail("`train` has ", length(layers), " layers. Give one of labels, or an 8-bit colour picture.")
  }
  names <- array(NA_character_, dim(layers[[1L]]))
  names[painted] <- grDevices::rgb(values, maxColorValue = 255)
  with_geometry(names, carried_geometry(layers))
}

#' `train` an array of numbers or names. Gives an integer array, perhaps with `levels`.
#' @noRd
whole_labels <- function(train) {
  levels <- levels(train)
  if (is.character(train)) levels <- sort(unique(as.vector(train)), method = "radix")
  values <- if (is.character(train)) match(train, levels) - 1L else as.vector(unclass(train))
  if (is.factor(train)) values <- values - 1L
  present <- unique(values[!is.na(values)])
  if (any(present != trunc(present) | abs(present) >= .Machine$integer.max)) {
    fail("`train` has values that are not whole numbers. Give labels, with NA where none is known.")
  }
  if (length(present) > max_labels) {
    fail(
      "`train` has ", format_count(length(present)), " distinct values, past the limit of ",
      max_labels, " classes. Merge some; paint scribbles without smoothed edges."
    )
  }
  if (!all(present %in% (seq_along(levels) - 1L))) levels <- NULL
  structure(as.integer(values), dim = dim(train), levels = levels)
}

#' The classes that `train` sets, which must be those that `classes` asks for
#' `known` from `read_known()`; `classes` integer or NULL. Gives a coding.
#' @noRd
known_coding <- function(known, classes) {
  labels <- sort(unique(as.vector(known)))
  if (length(labels) < 2L) {
    fail("`train` marks fewer than two classes. Mark some pixels of each, the background included.")
  }
  if (!is.null(classes) && !length(labels) %in% classes) {
    fail("`classes` does not match the ", length(labels), " classes of `train`. Leave it out.")
  }
  if (!anyNA(known) && mean(known == 0L) > 0.9 && is.null(levels(known))) {
    caution(
      "`train` has no NA, so every pixel keeps its label. If 0 stands for unknown, set it to NA."
    )
  }
  list(labels = labels, levels = levels(known))
}

#' The class of each label, counted from 0
#' `Z` an array of the user's labels; `labels` integer, those of the classes.
#' @noRd
class_indices <- function(Z, labels) {
  array(match(Z, labels) - 1L, dim(Z))
}

#' A labeller's result under the user's labels
#' `found` from `label_evidence()`; `coding` a coding.
#' @noRd
recoded <- function(found, coding) {
  found$labels[] <- coding$labels[found$labels + 1L]
  attr(found$labels, "levels") <- coding$levels
  if (!is.null(found$probabilities)) {
    names <- as.character(coding$levels[coding$labels + 1L] %||% coding$labels)
    dimnames(found$probabilities) <- c(vector("list", length(dim(found$labels))), list(names))
  }
  found
}

#' Open `train` as a raster of whole numbers, with their `levels` if they have names
#' `train` as given; `reference` a raster; `slice` numeric(1) or NULL.
#' @noRd
open_known <- function(train, reference, slice = NULL) {
  if (is.null(train)) {
    return(NULL)
  }
  raster <- if (is_image_source(train)) open_raster(train, "train")
  if (is.null(raster) || raster$count > 1L) {
    everywhere <- c(reference[c("sides", "geometry")], list(pixels = TRUE, channels = list(0)))
    known <- read_known(train, everywhere, slice)
    return(c(held_raster(known, reference, "train"), list(levels = levels(known))))
  }
  check_lies_on(raster, reference, "train")
  if (!inherits(train, "SpatRaster") || !terra::is.factor(train)) {
    return(raster)
  }
  categories <- terra::levels(train)[[1L]]
  list(count = 1, levels = levels(as_categories(NA, categories)), read = function(window) {
    unclass(as_categories(raster$read(window), categories)) - 1L
  })
}
