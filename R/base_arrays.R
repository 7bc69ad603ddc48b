# Arrays of any number of sides, and lists of them.

#' `x` an array, or a list of them.
#' @noRd
as_channels <- function(x) {
  if (is.list(x)) x else list(x)
}

#' `channels` list of arrays; `Y` the data, whose form the result takes: one array, or a named list.
#' @noRd
shaped_like <- function(channels, Y) {
  if (is.list(Y)) stats::setNames(channels, names(Y)) else channels[[1L]]
}

#' Index every side of an array
#' `x` an array; `indices` list with an index vector per side.
#' @noRd
take_pixels <- function(x, indices) {
  do.call(`[`, c(list(quote(x)), indices, drop = FALSE))
}
