# A window is a part of an image: a `list` with the first and the last pixel along x and along y.

max_chunk_values <- 2^21 # decoded at once; a decoder's copies grow with it

#' `sides` numeric, the size of an image.
#' @noRd
whole_window <- function(sides) {
  list(c(1, sides[1L]), c(1, sides[2L]))
}

#' `window` a window.
#' @noRd
window_sides <- function(window) {
  as.integer(vapply(window, diff, 0) + 1)
}

#' The stored columns and lines that `stand_upright()` turns into a window
#' `window` a window; `page` list with the `width`, `height` and `orientation` of the stored image.
#' @noRd
stored_window <- function(window, page) {
  backwards <- backward_axes(page$orientation)
  sides <- upright_sides(page)
  for (axis in which(backwards)) window[[axis]] <- sides[axis] + 1 - rev(window[[axis]])
  if (page$orientation %in% 5:8) rev(window) else window
}

#' `outer`, `inner` windows.
#' @noRd
holds_window <- function(outer, inner) {
  all((unlist(inner) - unlist(outer)) * c(1, -1) >= 0)
}

#' `values` matrix; `window` a window; `held` the window that `values` fills.
#' @noRd
cut_window <- function(values, window, held = whole_window(dim(values))) {
  indices <- Map(function(ends, outer) ends[1L]:ends[2L] - as.integer(outer[1L] - 1), window, held)
  values[indices[[1L]], indices[[2L]], drop = FALSE]
}

#' The first and last of each run, when the numbers 1 to `n` are cut into runs of `size`
#' `n`, `size` numeric(1).
#' @noRd
even_runs <- function(n, size) {
  lapply(seq(1, n, by = size), function(first) c(first, min(n, first + size - 1)))
}

#' `page` from `tiff_pages()`.
#' @noRd
upright_sides <- function(page) {
  if (page$orientation %in% 5:8) c(page$height, page$width) else c(page$width, page$height)
}
