# What a fitted mixture leaves unexplained, and how far apart its classes stand.

residual_sample <- 2^13 # pixels; more steady a correlation, and take longer
least_judged_pairs <- 500L # fewer give a correlation that is mostly chance
# Pooled sds between classes. Below the first a fit is in doubt; above the second, classes can bear
# a narrow window for the drift.
faint_gap <- 1.5
distinct_gap <- 4

#' Per channel, the correlation of residuals between pixels of one class that lie `lag` steps apart
#' `data` from `mixture_data()`; `found` from `run_em()` on it; `lags` numeric. Gives a matrix,
#' channels x lags, with 0 where there are too few pairs.
#' @noRd
residual_correlations <- function(data, found, lags) {
  image <- data$image
  shading <- shading_of(image, data$drift, found$drift_values)
  data <- with_image(data, divided_by(image, shading))
  pixels <- sample_pixels(image, residual_sample)
  rows <- positions_of(nearest_structure(image))
  sigmas <- class_sigmas(found$covariances)
  is_typical <- function(at) {
    classes <- found$labels[at] + 1L
    gaps <- detrended_values(data, at, found$trend) - t(found$means)[classes, , drop = FALSE]
    rowSums((gaps / sigmas[classes, , drop = FALSE])^2 > outlier_distance(1L)) == 0
  }
  matrix(ncol = length(lags), vapply(lags, function(lag) {
    pairs <- pairs_from(image, pixels, lag * rows)
    pairs <- pairs[found$labels[pairs[, 1L]] == found$labels[pairs[, 2L]], , drop = FALSE]
    pairs <- pairs[is_typical(pairs[, 1L]) & is_typical(pairs[, 2L]), , drop = FALSE]
    if (nrow(pairs) < least_judged_pairs) {
      return(numeric(length(image$channels)))
    }
    values <- detrended_values(data, c(pairs), found$trend)
    pair_correlations(class_residuals(values, found$labels[c(pairs)]))
  }, numeric(length(image$channels))))
}

#' Per column, the correlation of the first half of the rows with the second; 0 where nothing varies
#' `values` numeric matrix.
#' @noRd
pair_correlations <- function(values) {
  values <- scale(values, scale = FALSE)
  first <- seq_len(nrow(values) / 2)
  products <- values[first, , drop = FALSE] * values[-first, , drop = FALSE]
  2 * colSums(products) / (colSums(values^2) + 1e-12 * nrow(values))
}

#' `values` numeric matrix with a row per pixel; `classes` integer.
#' @noRd
class_residuals <- function(values, classes) {
  group <- match(classes, sort(unique(classes)))
  values - (rowsum(values, group) / tabulate(group))[group, , drop = FALSE]
}

#' `mixture` from `run_em()`. Gives a list: the `gap` between the two nearest means, in pooled
#' standard deviations, and the `ratio` of the variance between classes to that within them.
#' @noRd
class_separation <- function(mixture) {
  shares <- proportions(mixture$sizes + 1)
  pooled <- matrix(mixture$covariances, ncol = length(shares)) %*% shares
  white <- backsolve(chol(matrix(pooled, nrow(mixture$means))), mixture$means, transpose = TRUE)
  list(
    gap = min(stats::dist(t(white)), Inf),
    ratio = sum((white - c(white %*% shares))^2 %*% shares)
  )
}

#' `covariances` array, channels x channels x classes. Gives a matrix, classes x channels.
#' @noRd
class_sigmas <- function(covariances) {
  t(matrix(sqrt(pmax(apply(covariances, 3L, diag), 0)), nrow(covariances)))
}
