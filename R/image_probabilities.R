# A classifier's probabilities, as an image with a channel per class.

#' `prob`, `Y`, `train` as given to `smooth_labels()`; `names` character(2), the arguments that the
#' first two came from; `classes` the coding that a map of labels must keep to, or NULL.
#' @noRd
probability_scene <- function(prob, Y = NULL, train = NULL, names = c("prob", "Y"),
                              classes = NULL) {
  prob <- import_image(prob, names[1L])
  if (!is.null(Y)) Y <- import_image(Y, names[2L])
  labels <- label_map(prob, names[1L])
  if (is.null(labels)) {
    layers <- probability_layers(prob, names[1L])
    coding <- layer_coding(layers)
    image <- new_image(normalised_layers(layers, names[1L]), carried_geometry(layers))
  } else {
    if (all(is.na(labels))) fail_no_pixels(names[1L])
    coding <- classes %||% map_coding(labels)
    image <- new_image(map_layers(labels, coding, names[1L]), carried_geometry(labels))
  }
  if (length(image$pixels) == 0L) fail_no_pixels(names[1L])
  guide <- NULL
  if (!is.null(Y)) {
    Y <- aligned_to(Y, image, names[2L])
    if (is.array(Y) && length(dim(Y)) == length(image$sides) + 1L) Y <- last_side_layers(Y)
    guide <- check_image(Y, names[2L])
    check_same_sides(guide$channels[[1L]], image$sides, names[2L])
    image <- new_image(image$channels, image$geometry %||% guide$geometry, pixels = image$pixels)
  }
  marks <- if (!is.null(train)) read_known(train, image)
  if (!is.null(coding$levels)) coding$legend <- coding$legend %||% attr(marks, "legend", TRUE)
  new_scene(image, Y, marks, coding = coding, guide = guide)
}

#' `prob` as read; `name` character(1). Gives a list of two or more arrays.
#' @noRd
probability_layers <- function(prob, name) {
  if (is.numeric(prob) && length(dim(prob)) %in% 3:4 && has_class_side(prob, name)) {
    prob <- last_side_layers(prob)
  }
  layers <- spread_geometry(if (is_channel_list(prob)) prob else list(prob))
  is_layer <- function(layer) is.numeric(layer) && identical(dim(layer), dim(layers[[1L]]))
  if (!length(layers) %in% seq_len(max_labels) || !all(vapply(layers, is_layer, NA))) {
    fail_with(
      prob, name, "is not a set of probability layers", "Give an array whose last side is the ",
      "classes, or a list of up to ", max_labels, " numeric arrays of one size."
    )
  }
  check_result_size(prod(check_array_sides(layers[[1L]], name), length(layers)), "Use tiles.")
  if (length(layers) > 1L) {
    return(layers)
  }
  single <- layers[[1L]]
  if (any(single > 1 + 1e-6, na.rm = TRUE)) {
    fail(
      "`", name, "` has one layer, with values above 1, up to ", signif(largest_abs(single), 3L),
      ". Give a layer per class, or divide by the highest possible value."
    )
  }
  is_long <- is.matrix(single) && ncol(single) > 1L && nrow(single) > ncol(single)^2
  if (is_long && all(abs(rowSums(single) - 1) < 1e-6, na.rm = TRUE)) {
    fail(
      "`", name, "` has rows that sum to 1, like a table of pixels by classes. Lay it on the ",
      "image with `array(", name, ", c(rows, columns, classes))`."
    )
  }
  list(1 - single, single)
}

slice_likeness <- 0.3 # correlation of successive layers; rival classes have less, and slices more

#' Whether an array's last side holds classes, or else the slices of a volume of one probability
#'
#' Layers that have names or a constant sum are classes. Otherwise a file says what it holds. A
#' plain array may hold unscaled densities, so it stays classes, with a warning if it looks like
#' slices; but whole numbers that look so are labels.
#' `prob` numeric array; `name` character(1).
#' @noRd
has_class_side <- function(prob, name) {
  sides <- dim(prob)
  if (length(sides) == 4L || !is.null(dimnames(prob)[[3L]])) {
    return(TRUE)
  }
  size <- prod(sides[1:2])
  at <- outer(spread_sample(size, 2^12), (seq_len(sides[3L]) - 1) * size, "+")
  values <- matrix(prob[c(at)], nrow(at))
  totals <- rowSums(values)
  totals <- totals[which(totals > 0)]
  if (length(totals) > 0L && max(totals) < 1.1 * min(totals) && sides[3L] <= max_labels) {
    return(TRUE)
  }
  if (length(fitting_geometry(prob)$dim) == 3L || sides[3L] > max_labels) {
    return(FALSE)
  }
  centred <- values - mean(values, na.rm = TRUE)
  likeness <- mean(centred[, -1L] * centred[, -sides[3L]], na.rm = TRUE) /
    mean(centred^2, na.rm = TRUE)
  if (is_whole_valued(values) && isTRUE(likeness > slice_likeness)) {
    return(FALSE)
  }
  if (largest_abs(values) <= 1 && isTRUE(likeness > slice_likeness || mean(totals) > 2)) {
    caution(
      "`", name, "` is taken for ", sides[3L], " classes, though they do not sum to 1. If it is a ",
      "volume of one probability, give `list(", name, ")`; if not, name its layers."
    )
  }
  TRUE
}

#' Layers that sum to 1, and are all `NA` where one is
#' `layers` list of arrays; `name` character(1).
#' @noRd
normalised_layers <- function(layers, name) {
  found <- cpp_shares(lapply(layers, function(x) if (is.double(x)) x else x + 0))
  ends <- found$ends
  if (ends[1L] < -1e-6 || ends[2L] > 1e100) {
    fail(
      "`", name, "` has negative or infinite values, such as ", ends[2L - (ends[1L] < -1e-6)],
      ". Give probabilities: take `exp()` of logarithms or logits, and set no-data values to NA."
    )
  }
  found$shares
}

#' `layers` list, perhaps with names. Gives a coding.
#' @noRd
layer_coding <- function(layers) {
  names <- names(layers)
  if (!rlang::is_named(layers) || anyDuplicated(names)) {
    return(list(labels = seq_along(layers) - 1L))
  }
  if (all(grepl("^(0|-?[1-9][0-9]{0,8})$", names))) {
    return(list(labels = as.integer(names)))
  }
  list(labels = seq_along(layers) - 1L, levels = names)
}
