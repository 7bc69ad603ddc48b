# The arguments of smooth_labels(), checked.

#' @param prob,Y The user's values.
#' @param names `character(2)`. The arguments that they came from.
#' @return A `list` with `shares`, a matrix of probabilities with a row per pixel; their `coding`;
#'   their `image`, as from `check_image()`, for its region; and any `Y`, checked as `guide`.
#' @noRd
smoothing_input <- function(prob, Y = NULL, names = c("prob", "Y")) {
  layers <- probability_layers(prob, names[1L])
  sides <- as.vector(dim(layers[[1L]]))
  shares <- unlist(layers, use.names = FALSE)
  dim(shares) <- c(prod(sides), length(layers))
  if (min(shares, 0, na.rm = TRUE) < -1e-6 || max(shares, 0, na.rm = TRUE) > 1e100) {
    fail(
      "`", names[1L], "` has negative or infinite values. Give probabilities: take `exp()` of ",
      "logarithms or logits, and set no-data values to NA."
    )
  }
  totals <- rowSums(shares)
  # A pixel without a vote is left to its neighbours.
  shares[which(totals <= 0), ] <- 1
  totals[which(totals <= 0)] <- ncol(shares)
  image <- check_image(with_geometry(array(totals, sides), carried_geometry(layers)), names[1L])
  input <- list(shares = pmax(shares / totals, 0), coding = layer_coding(layers), image = image)
  if (is.null(Y)) {
    return(input)
  }
  Y <- aligned_to(import_image(Y, names[2L]), image, names[2L])
  if (is.array(Y) && length(dim(Y)) == length(sides) + 1L) Y <- last_side_layers(Y)
  guide <- check_image(Y, names[2L])
  if (!identical(guide$sides, sides)) {
    fail("`", names[2L], "` has the wrong size. Give an image of ", format_sides(sides), ".")
  }
  input$image$geometry <- image$geometry %||% guide$geometry
  c(input, list(Y = Y, guide = guide))
}

#' @param prob The user's value.
#' @param name `character(1)`.
#' @return A `list` of two or more arrays.
#' @noRd
probability_layers <- function(prob, name) {
  prob <- import_image(prob, name)
  if (is.numeric(prob) && length(dim(prob)) %in% 3:4) prob <- last_side_layers(prob)
  layers <- spread_geometry(if (is_channel_list(prob)) prob else list(prob))
  is_layer <- function(layer) is.numeric(layer) && identical(dim(layer), dim(layers[[1L]]))
  if (!length(layers) %in% seq_len(max_labels) || !all(vapply(layers, is_layer, NA))) {
    fail(
      "`", name, "` is not a set of probability layers. Give an array whose last side is the ",
      "classes, or a list of up to ", max_labels, " numeric arrays of one size."
    )
  }
  check_result_size(prod(check_array_sides(layers[[1L]], name), length(layers)), "Use tiles.")
  if (length(layers) > 1L) {
    return(layers)
  }
  single <- layers[[1L]]
  if (any(single > 1 + 1e-6, na.rm = TRUE)) {
    fail("`", name, "` has one layer, with values above 1. Give a layer per class.")
  }
  is_long <- ncol(single) > 1L && nrow(single) > ncol(single)^2
  if (is_long && all(abs(rowSums(single) - 1) < 1e-6, na.rm = TRUE)) {
    fail(
      "`", name, "` has rows that sum to 1, like a table of pixels by classes. Lay it on the ",
      "image with `array(", name, ", c(rows, columns, classes))`."
    )
  }
  list(1 - single, single)
}

#' @param layers `list`, perhaps with names.
#' @return A coding.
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

#' The layer of each known label, counted from 0
#' @param known From `read_known()`.
#' @param coding A coding.
#' @noRd
known_layers <- function(known, coding) {
  given <- if (is.null(levels(known))) known else array(levels(known)[known + 1L], dim(known))
  wanted <- if (is.character(given)) coding$levels %||% coding$labels else coding$labels
  classes <- class_indices(given, wanted)
  strangers <- sort(unique(given[is.na(classes)]))
  if (length(strangers) > 0L) {
    fail(
      "`train` has ", list_values(strangers), ", but the classes of `prob` are ",
      list_values(wanted), ". Name the layers of `prob` as `train` names the classes."
    )
  }
  classes
}

#' New probabilities for a fit, with their layers in its order
#' @param trained `list`, from `learn_smoothing()`.
#' @param newdata,covariates The user's values.
#' @noRd
new_smoothing_input <- function(trained, newdata, covariates) {
  input <- smoothing_input(newdata, covariates, c("newdata", "covariates"))
  if (length(input$guide$channels) != (trained$n_channels %||% 0L)) {
    fail(
      "`covariates` does not match the fit. ",
      if (is.null(trained$edges)) "Leave it out." else "Give the image of `newdata`, like `Y`."
    )
  }
  called <- function(coding) coding$levels %||% coding$labels
  own <- called(trained$coding)
  given <- called(input$coding)
  are_named <- is.character(given) && is.character(own)
  if (length(given) != length(own) || (are_named && !setequal(given, own))) {
    fail("`newdata` has other classes than the fit. Give layers for ", list_values(own), ".")
  }
  if (setequal(given, own)) input$shares <- input$shares[, match(own, given), drop = FALSE]
  input
}
