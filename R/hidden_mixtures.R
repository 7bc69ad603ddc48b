# A class that is learnt from labelled pixels is a mixture of a few Gaussians, its `parts`: a list
# of `means` (channels x parts), `whiteners` and `log_peaks`, as cpp_mixture_densities() reads them.

#' A mixture for each class
#' @param samples `list` with a matrix of standard values per class, a row per pixel.
#' @param equal_vars `logical(1)`. Whether each class is one Gaussian, and all share a covariance.
#' @noRd
class_mixtures <- function(samples, equal_vars) {
  n_channels <- ncol(samples[[1L]])
  pooled <- pooled_covariance(samples)
  lapply(samples, function(values) {
    if (equal_vars) {
      return(gaussian_parts(list(colMeans(values)), list(pooled), 1))
    }
    n_parts <- min(max(nrow(values) %/% (10 * n_channels + 10), 1L), 5L)
    members <- split(seq_len(nrow(values)), part_members(values, n_parts))
    groups <- lapply(members, function(rows) values[rows, , drop = FALSE])
    # The pooled covariance is worth a few pixels, which matters only where a part has few.
    worth <- 1 * (n_channels + 1) / length(groups)
    covariances <- lapply(groups, function(group) {
      (scatter(group) + worth * pooled) / (nrow(group) - 1 + worth) + diag(1e-3, n_channels)
    })
    gaussian_parts(lapply(groups, colMeans), covariances, lengths(members) / nrow(values))
  })
}

#' @param values `numeric` matrix with a row per pixel.
#' @noRd
scatter <- function(values) {
  crossprod(values - rep(colMeans(values), each = nrow(values)))
}

#' The covariance within classes, shrunk towards its diagonal where the pixels are few
#' @param samples As above.
#' @noRd
pooled_covariance <- function(samples) {
  n_channels <- ncol(samples[[1L]])
  df <- sum(vapply(samples, nrow, 0L)) - length(samples)
  sums <- Reduce(`+`, lapply(samples, scatter))
  variances <- (diag(sums) + 0.1) / (df + 1)
  (sums + n_channels * diag(variances, n_channels)) / (df + n_channels)
}

#' The part of each pixel, by k-means
#' @param values `numeric` matrix with a row per pixel.
#' @param n_parts `numeric(1)`.
#' @noRd
part_members <- function(values, n_parts) {
  clusters <- list(centres = rbind(colMeans(values)), member = rep(1L, nrow(values)))
  for (k in seq_len(n_parts - 1L)) {
    clusters <- refine_clusters(values, split_cluster(values, clusters, 0))
  }
  clusters$member
}

#' @param means,covariances `list` with an element per part.
#' @param shares `numeric`.
#' @noRd
gaussian_parts <- function(means, covariances, shares) {
  n_channels <- length(means[[1L]])
  whiteners <- lapply(covariances, function(s) backsolve(chol(s), diag(n_channels)))
  log_heights <- vapply(whiteners, function(w) sum(log(diag(w))), 0) - n_channels * log(2 * pi) / 2
  list(
    means = matrix(unlist(means), n_channels), whiteners = unlist(whiteners, use.names = FALSE),
    log_peaks = unname(log(shares) + log_heights)
  )
}

#' @param mixtures `list`, from `class_mixtures()`.
#' @param values `numeric` matrix of standard values, with a column per pixel.
#' @return A matrix of log-densities with a row per pixel and a column per class.
#' @noRd
mixture_evidence <- function(mixtures, values) {
  evidence <- vapply(mixtures, function(parts) {
    cpp_mixture_densities(values, parts$means, parts$whiteners, parts$log_peaks, FALSE)
  }, numeric(ncol(values)))
  `dim<-`(evidence, c(ncol(values), length(mixtures)))
}
