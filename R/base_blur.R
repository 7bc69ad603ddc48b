# Gaussian blurs. `x` is a numeric or logical array of up to three sides. `scales` is numeric: the
# standard deviation in pixels, for all sides or for each, where 0 leaves a side alone. A pixel
# reaches `ceiling(3 * scales)` along each side. The result is a double array shaped like `x`.

#' The weighted sum around each pixel, where `NA` and all beyond the edges count as 0
#' @noRd
blurred_sums <- function(x, scales) {
  sides <- dim(x)
  scales <- rep_len(scales, length(sides))
  stopifnot(length(sides) <= 3L, scales >= 0, scales <= max_pixels)
  sums <- cpp_blurred_sums(x, c(sides, 1L, 1L)[1:3], c(scales, 0, 0)[1:3])
  dim(sums) <- sides
  sums
}

#' The weighted mean of the known values around each pixel, or `NaN` if none is in reach
#' `weights` numeric array: those sums for the known pixels, which arrays with one mask can share.
#' @noRd
gaussian_blur <- function(x, scales, weights = blurred_sums(!is.na(x), scales)) {
  blurred_sums(x, scales) / weights
}
