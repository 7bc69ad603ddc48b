# A map of hard labels, taken as probabilities that are all 0 or 1.

most_plain_classes <- 32L # plain numbers with more values than this must lie in patches
patchy_share <- 1 / 3 # of neighbours that are equal in a map; measurements have fewer
near_ranks <- 1 / 8 # of all values; unequal neighbours in a measurement lie closer than this

#' The labels of `prob` if it is a map of them, and else NULL
#' `prob` as read; `name` character(1).
#' @noRd
label_map <- function(prob, name) {
  if (is_channel_list(prob) && length(prob) == 1L) {
    prob <- spread_geometry(prob)[[1L]]
  } else if (is.numeric(prob) && is.null(levels(prob)) && length(dim(prob)) > 2L) {
    if (!is_whole_valued(prob) || has_class_side(prob, name)) prob <- NULL
  }
  if (!is.array(prob) || !(is.factor(prob) || is.character(prob) || is_whole_valued(prob))) {
    return(NULL)
  }
  check_array_sides(prob, name)
  if (is.numeric(prob) && is.null(levels(prob))) check_not_measured(prob, name)
  with_geometry(whole_labels(prob, name), carried_geometry(prob))
}

#' `x` any array.
#' @noRd
is_whole_valued <- function(x) {
  is_whole_at <- function(values) is_whole(values[!is.na(values)])
  some <- spread_sample(length(x), 2^8) # these nearly always settle it
  is.logical(x) || (is.numeric(x) && is_whole_at(x[some]) && is_whole_at(x))
}

#' Refuse percentages, or 255ths, that would pass for many classes
#' `x` array of whole numbers; `name` character(1).
#' @noRd
check_not_measured <- function(x, name) {
  at <- spread_sample(length(x) - 1, 2^14)
  values <- sort(unique(x[at]))
  if (length(values) <= most_plain_classes) {
    return()
  }
  steps <- stats::na.omit(abs(match(x[at], values) - match(x[at + 1], values))) / length(values)
  if (mean(steps == 0) < patchy_share || stats::median(c(steps[steps > 0], 1)) < near_ranks) {
    fail(
      "`", name, "` has one layer, with values above 1, up to ", max(x, na.rm = TRUE), ", that ",
      "vary like a measurement. Divide probabilities by their highest possible value; if these ",
      "are classes, give `as_field(", name, ")`."
    )
  }
}

#' The classes of a map. Zeros and ones are two classes, even where one is absent.
#' `labels` from `label_map()`.
#' @noRd
map_coding <- function(labels) {
  coding <- label_coding(labels)
  if (is.null(coding$levels) && all(coding$labels %in% 0:1)) coding$labels <- 0:1
  coding
}

#' A layer for each class, which is 1 where the map has it
#' `labels` from `label_map()`; `coding` a coding; `name` character(1).
#' @noRd
map_layers <- function(labels, coding, name) {
  check_result_size(length(labels) * as.double(length(coding$labels)), "Give `filename`.")
  classes <- marked_classes(labels, coding, name)
  lapply(seq_along(coding$labels) - 1L, function(k) (classes == k) + 0)
}

#' A raster of labels, with their `coding`; or the raster as it is, if it holds probabilities
#' `raster` a raster or NULL; `verbose` logical(1).
#' @noRd
as_map_raster <- function(raster, verbose) {
  if (is.null(raster) || raster$count > 1L) {
    return(raster)
  }
  seen <- NULL
  is_map <- TRUE
  visit <- function(parts, window) {
    labels <- label_map(parts[[1L]], "prob")
    is_map <<- !is.null(labels)
    if (is_map) seen <<- with_classes(unique(c(seen, as.vector(labels))), labels)
  }
  scan_rasters(list(raster), visit, verbose, until = function() !is_map)
  if (!is_map) {
    return(raster)
  }
  raster$coding <- map_coding(whole_labels(with_classes(cbind(c(seen)), seen), "prob"))
  raster
}
