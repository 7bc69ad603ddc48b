# A scene is an image with what belongs to it, and not to a segmenter.

#' `image` an image; `Y` the data that a fit describes, in the user's form; `marks` from
#' `read_known()`; `covariates` from `check_covariates()`; `shading` array, the drift if it is known
#' already. Where the image holds probabilities, `coding` names their classes, and `guide` is an
#' image whose edges the outlines follow. `cut_edges` logical array, where a tile's raster goes on.
#' @noRd
new_scene <- function(image, Y, marks = NULL, covariates = list(), shading = NULL, coding = NULL,
                      guide = NULL, cut_edges = NULL) {
  list(
    image = image, Y = Y, marks = marks, covariates = covariates, shading = shading,
    coding = coding, guide = guide, cut_edges = cut_edges
  )
}

#' `Y`, `mask`, `train`, `slice`, `mrfi` as given to `segment_image()`; `names` character or NULL,
#' the order that named channels must have.
#' @noRd
read_scene <- function(Y, mask = NULL, train = NULL, slice = NULL, mrfi = NULL, names = NULL) {
  Y <- ordered_channels(read_slice(Y, slice, mrfi), names, "Y", "the first image")
  image <- check_image(Y, mask = read_mask(mask, Y, slice))
  new_scene(image, Y, if (!is.null(train)) read_known(train, image, slice))
}

#' `Y`, `slice`, `mrfi` as given.
#' @noRd
read_slice <- function(Y, slice, mrfi) {
  if (is_image_source(Y)) {
    return(import_image(Y, "Y", slice))
  }
  Y <- import_image(Y, "Y")
  if (!is.null(slice)) {
    return(shaped_like(lapply(check_channels(Y, "Y"), take_slice, slice), Y))
  }
  if (is.numeric(Y) && is.null(mrfi) && isTRUE(dim(Y)[3L] %in% 3:4)) {
    caution(
      "`Y` is taken for a volume of ", dim(Y)[3L], " slices. If they are colour channels, pass ",
      "`asplit(Y, 3)`; if not, `mrfi = mrfi(1, dims = 3)` says so."
    )
  }
  Y
}

#' An image's channels in the order of some names, if both have names
#' `Y` as read; `names` character or NULL; `name`, `other` as for `match_by_name()`.
#' @noRd
ordered_channels <- function(Y, names, name, other) {
  if (!is_channel_list(Y) || is.null(names)) {
    return(Y)
  }
  if (!setequal(names, names(Y)) && (are_numbered(names) || are_numbered(names(Y)))) {
    return(Y)
  }
  with_geometry(match_by_name(Y, names, name, other), attr(Y, "geometry", exact = TRUE))
}

#' Whether names are those that a reader gives to unnamed layers, and so say nothing
#' `names` character or NULL.
#' @noRd
are_numbered <- function(names) {
  identical(sub("^(channel|lyr[.]?|layer[.]|.*_)", "", names), as.character(seq_along(names)))
}

#' The class of each mark, counted from 0. Marks with names go by them, and others by their labels.
#' `marks` from `read_known()`, or NULL; `coding` a coding; `name` character(1).
#' @noRd
marked_classes <- function(marks, coding, name = "train") {
  if (is.null(marks)) {
    return(NULL)
  }
  present <- unique(marks[!is.na(marks)])
  given <- levels(marks)[present + 1L] %||% present
  is_named <- is.character(given) || is.numeric(coding$levels) && !is.null(levels(marks))
  wanted <- if (is_named) coding_names(coding) else coding$labels
  if (!all(given %in% wanted)) {
    fail(
      "`", name, "` has ", list_values(sort(setdiff(given, wanted))), ", but the classes are ",
      list_values(wanted), ". Give only those, or name the layers of `prob` as `", name, "` does."
    )
  }
  array((match(given, wanted) - 1L)[match(marks, present)], dim(marks))
}

#' What each class is called: its name, or else its label
#' `coding` a coding.
#' @noRd
coding_names <- function(coding) {
  coding$levels[coding$labels + 1L] %||% coding$labels
}
