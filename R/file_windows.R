# A window is a part of an image: a `list` with the first and the last pixel along x and along y.

#' @param sides `numeric`. The size of an image.
#' @noRd
whole_window <- function(sides) {
  list(c(1, sides[1L]), c(1, sides[2L]))
}

#' @param window A window.
#' @noRd
window_sides <- function(window) {
  as.integer(vapply(window, diff, 0) + 1)
}

#' The stored columns and lines that `stand_upright()` turns into a window
#' @param window A window.
#' @param page `list` with the `width`, `height` and `orientation` of the stored image.
#' @noRd
stored_window <- function(window, page) {
  backwards <- backward_axes(page$orientation)
  sides <- upright_sides(page)
  for (axis in which(backwards)) window[[axis]] <- sides[axis] + 1 - rev(window[[axis]])
  if (page$orientation %in% 5:8) rev(window) else window
}
