# A multiplicative drift. An image that has one holds `bias`: the `spacing` of its grid's nodes, in
# pixels, and their numbers.

#' @param image `list`, from `check_image()`.
#' @param scale `numeric(1)`. The window's standard deviation, in pixels.
#' @noRd
drift_layout <- function(image, scale) {
  sides <- c(image$sides, 1L)[1:3]
  spacing <- scale / 2
  list(spacing = spacing, nodes = as.integer(ifelse(sides > 1L, (sides - 1) %/% spacing + 2, 1)))
}

#' The list that drift_from_r() reads in C++, or `NULL` for an image without `bias`
#' @param image `list`.
#' @param values `numeric`. At the nodes; none for a flat field.
#' @noRd
drift_grid <- function(image, values = NULL) {
  if (is.null(image$bias)) {
    return(NULL)
  }
  if (length(values) == 0L) values <- rep(1, prod(image$bias$nodes))
  c(image$bias, list(sides = c(image$sides, 1L)[1:3], values = values))
}
