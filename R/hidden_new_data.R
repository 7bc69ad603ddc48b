# A new image for a segmenter, and what it predicts there: in memory, or in one tile.

#' The scene of a new image, with its channels in the segmenter's order
#' `segmenter` a segmenter; `newdata`, `covariates`, `train` as given to `predict()`; `origin`,
#' `shading` as for `new_image()` and `new_scene()`.
#' @noRd
matching_scene <- function(segmenter, newdata, covariates = NULL, train = NULL, origin = NULL,
                           shading = NULL) {
  if (inherits(segmenter$emission, "probability_classes")) {
    return(matching_probabilities(segmenter, newdata, covariates, train))
  }
  Y <- import_image(newdata, "newdata")
  if (length(segmenter$effect$basis) > 0L) Y <- aligned_to(Y, segmenter$effect, "newdata")
  Y <- matching_channels(Y, segmenter$transform, "newdata")
  image <- check_image(Y, "newdata", origin = origin)
  marks <- if (!is.null(train)) read_known(train, image)
  new_scene(image, Y, marks, check_covariates(covariates, image), shading)
}

#' `Y` as read; `transform` a transform; `name` character(1).
#' @noRd
matching_channels <- function(Y, transform, name) {
  count <- if (is_channel_list(Y)) length(Y) else 1L
  if (count != transform$n_channels) {
    fail(
      "`", name, "` has ", count, " channels. Give the ", transform$n_channels, " fitted",
      if (!is.null(transform$names)) paste0(": ", list_values(transform$names, 8L)), "."
    )
  }
  ordered_channels(Y, transform$names, name, "the fit")
}

#' `segmenter`, `newdata`, `covariates`, `train` as for `matching_scene()`.
#' @noRd
matching_probabilities <- function(segmenter, newdata, covariates, train) {
  guide <- segmenter$prior$guide
  if (is.null(guide) != is.null(covariates)) {
    fail(
      "`covariates` does not match the fit. ",
      if (is.null(guide)) "Leave it out." else "Give the image of `newdata`, like `Y`."
    )
  }
  names <- c("newdata", "covariates")
  scene <- probability_scene(newdata, covariates, train, names, segmenter$classes)
  own <- coding_names(segmenter$classes)
  given <- coding_names(scene$coding)
  are_named <- is.character(given) && is.character(own)
  if (length(given) != length(own) || (are_named && !setequal(given, own))) {
    fail(
      "`newdata` has other classes than the fit: ", list_values(given), ". Give layers for ",
      list_values(own), "."
    )
  }
  image <- scene$image
  if (setequal(given, own)) image <- with_channels(image, image$channels[match(own, given)])
  if (!is.null(guide)) {
    Y <- matching_channels(scene$Y, guide, "covariates")
    guide <- if (identical(names(Y), names(scene$Y))) scene$guide else check_image(Y)
  }
  new_scene(image, scene$Y, scene$marks, coding = segmenter$classes, guide = guide)
}

#' An array of labels or of probabilities, or a list of the response in each channel
#' `segmenter` a segmenter; `scene` a scene; `type` character(1); `means` matrix, classes x
#' channels; `report` function(fraction) or NULL.
#' @noRd
predicted_layers <- function(segmenter, scene, type, means, report = NULL) {
  wanted <- if (type == "prob") "probabilities"
  found <- label_image(segmenter, scene, wanted = wanted, report = report)
  switch(type,
    class = coded_labels(found, segmenter$classes)$labels,
    prob = coded_labels(found, segmenter$classes)$probabilities,
    response = class_means(found$labels, means, found$fixed, found$shading)
  )
}
