# The options of segmentation, checked once for every way in.

max_strength <- 1e6

#' All as given to `segment_image()`; `hexagonal` logical(1), whether the image is such a grid, or
#' NULL to look. Those who learn from parts of an image may add its default drift's scale as
#' `window`, and whether its noise is known to be `correlated`.
#' @noRd
segment_options <- function(classes, trend, strength, mrfi, equal_vars, verbose, method, contrast,
                            bias, features = NULL, min_size = NULL, hexagonal = NULL) {
  if (!is.null(mrfi)) positions_of(mrfi)
  list(
    classes = if (!is.null(classes)) check_classes(classes),
    trend = check_count(trend, "trend", 0, 10), strength = check_strength(strength), mrfi = mrfi,
    equal_vars = if (!is.null(equal_vars)) check_flag(equal_vars, "equal_vars"),
    verbose = check_flag(verbose, "verbose"),
    method = if (!is.null(method)) check_method(method),
    contrast = if (!is.null(contrast)) check_flag(contrast, "contrast"),
    bias = check_bias(bias), features = if (!is.null(features)) check_flag(features, "features"),
    min_size = check_min_size(min_size), hexagonal = hexagonal
  )
}

#' All as given to `smooth_labels()`.
#' @noRd
smoothing_options <- function(strength, method, verbose, min_size) {
  list(
    strength = check_strength(strength), method = check_method(method),
    verbose = check_flag(verbose, "verbose"), min_size = check_min_size(min_size)
  )
}

#' `min_size` as given.
#' @noRd
check_min_size <- function(min_size) {
  if (!is.null(min_size)) check_count(min_size, "min_size", 1, max_pixels)
}

#' `strength` as given.
#' @noRd
check_strength <- function(strength) {
  if (!is.null(strength)) check_number(strength, "strength", 0, max_strength)
}

#' `classes` as given.
#' @noRd
check_classes <- function(classes) {
  if (length(classes) == 0L || !is_whole(classes) || any(classes < 1 | classes > max_labels)) {
    fail_with(
      classes, "classes", "is not a number of classes", "Give whole numbers from 1 to ",
      max_labels, "."
    )
  }
  sort(unique(as.integer(classes)))
}
