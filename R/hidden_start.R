# What the starts of a mixture have in common.

#' The least-squares trend, and a sample of the pixels with it taken out
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`.
#' @return A `list` with `trend`, `pixels` and their `values`.
#' @noRd
detrended_sample <- function(image, size) {
  rows <- spread_sample(length(image$pixels), size)
  values <- standard_values(image, image$pixels[rows])
  design <- image$design[rows, , drop = FALSE]
  # Clipping keeps a wild pixel from bending the trend.
  trend <- crossprod(design, pmin(pmax(values, -8), 8)) / length(rows)
  list(trend = trend, pixels = image$pixels[rows], values = values - design %*% trend)
}

#' The range without those few values that a wide gap parts from the rest
#' @param values `numeric`.
#' @noRd
unbroken_range <- function(values) {
  centre <- central_range(values)
  reach <- function(from, beyond) {
    steps <- c(from, beyond)
    steps[which.max(c(abs(diff(steps)) > diff(centre) / 4, TRUE))]
  }
  c(
    reach(centre[1L], sort(values[values < centre[1L]], decreasing = TRUE)),
    reach(centre[2L], sort(values[values > centre[2L]]))
  )
}

#' Covariances with no correlation
#' @param sigmas `numeric` matrix, channels x classes.
#' @noRd
diagonal_covariances <- function(sigmas) {
  n <- nrow(sigmas)
  array(apply(sigmas^2, 2L, diag, nrow = n), c(n, n, ncol(sigmas)))
}
