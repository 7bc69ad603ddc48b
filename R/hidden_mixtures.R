# A class that is learnt from labelled pixels is a mixture of a few Gaussians, its `parts`: a list
# of `means` (channels x parts), `whiteners` and `log_peaks`, as cpp_mixture_densities() reads them.

#' A mixture for each class
#' @param samples `list` with a matrix of standard values per class, a row per pixel.
#' @param equal_vars `logical(1)`. Whether each class is one Gaussian, and all share a covariance.
#' @noRd
class_mixtures <- function(samples, equal_vars) {
  samples <- lapply(samples, without_wild)
  pooled <- pooled_covariance(samples)
  if (!equal_vars) {
    return(lapply(samples, mixture_of, pooled))
  }
  lapply(samples, function(values) gaussian_parts(list(colMeans(values)), list(pooled), 1))
}

#' A class's pixels but those that lie many times the image's range from its middle
#' @param values `numeric` matrix with a row per pixel.
#' @noRd
without_wild <- function(values) {
  tame <- colSums(abs(t(values) - apply(values, 2L, stats::median)) > 40) == 0
  if (mean(tame) < 0.7) values else values[tame, , drop = FALSE]
}

#' One Gaussian, or more where they have the higher BIC
#' @param values `numeric` matrix with a row per pixel.
#' @param pooled The covariance within all classes.
#' @noRd
mixture_of <- function(values, pooled) {
  n_channels <- ncol(values)
  parts_of <- function(groups, shares) {
    # The pooled covariance is worth a few pixels, which matters only where a part has few.
    worth <- (n_channels + 1) / length(groups)
    floor <- diag(0.005 * diag(pooled), n_channels)
    covariances <- lapply(groups, function(group) {
      (scatter(group) + worth * pooled) / (nrow(group) - 1 + worth) + floor
    })
    gaussian_parts(lapply(groups, colMeans), covariances, shares)
  }
  single <- parts_of(list(values), 1)
  n_parts <- min(nrow(values) %/% (10 * (n_channels + 1)), 5L)
  if (n_parts < 2L) {
    return(single)
  }
  members <- split(seq_len(nrow(values)), part_members(values, n_parts))
  groups <- lapply(members, function(rows) values[rows, , drop = FALSE])
  # Clusters have their tails cut off, so the whole class is a part too.
  several <- parts_of(c(groups, list(values)), c(0.95 * lengths(members) / nrow(values), 0.05))
  fits <- colSums(mixture_evidence(list(single, several), t(values)))
  penalty <- (length(groups) - 1) * choose(n_channels + 2, 2) * log(nrow(values)) / 2
  if (fits[2L] - penalty > fits[1L]) several else single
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
  overall <- diag(scatter(do.call(rbind, samples))) / (df + length(samples))
  variances <- (diag(sums) + 0.1 * overall) / (df + 1) + 1e-10
  (sums + n_channels * diag(variances, n_channels)) / (df + n_channels)
}

#' The part of each pixel, by k-means
#' @param values `numeric` matrix with a row per pixel.
#' @param n_parts `numeric(1)`.
#' @noRd
part_members <- function(values, n_parts) {
  some <- values[spread_sample(nrow(values), 1000), , drop = FALSE]
  clusters <- list(centres = rbind(colMeans(some)), member = rep(1L, nrow(some)))
  for (k in seq_len(n_parts - 1L)) {
    clusters <- refine_clusters(some, split_cluster(some, clusters, 0))
  }
  centres <- clusters$centres
  max.col(tcrossprod(cbind(values, 1), cbind(centres, -rowSums(centres^2) / 2)), "first")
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
    cpp_mixture_densities(values, parts$means, parts$whiteners, parts$log_peaks)
  }, numeric(ncol(values)))
  `dim<-`(evidence, c(ncol(values), length(mixtures)))
}
