# A class that is learnt from labelled pixels is a mixture of a few Gaussians, its `parts`: a list
# of `means` (channels x parts), `whiteners` and `log_peaks`, as cpp_mixture_densities() reads them.

most_parts <- 5L # more follow a class of many colours, and cost time in proportion
pixels_per_parameter <- 10 # of a part's mean; fewer allow parts that fit noise
outlier_units <- 40 # standard units from a class's middle; lower drops the ends of wide classes
least_usual_share <- 0.7 # of a class; with fewer, the far pixels are a part of it
part_floor <- 0.005 # of the pooled variance; lower lets a flat part be sharper
whole_class_share <- 0.05 # of the part that is the whole class; higher gives heavier tails
clustered_pixels <- 1000

#' The emission of a mixture per class
#' `mixtures` from `class_mixtures()`.
#' @noRd
mixture_classes <- function(mixtures) {
  structure(list(mixtures = mixtures), class = "mixture_classes")
}

class_evidence.mixture_classes <- function(emission, image) {
  spread_rows(mixture_evidence(emission$mixtures, standard_values(image, image$pixels)), image)
}

#' A mixture for each class
#' `samples` list with a matrix of standard values per class, a row per pixel; `equal_vars`
#' logical(1), whether each class is one Gaussian, and all share a covariance.
#' @noRd
class_mixtures <- function(samples, equal_vars) {
  samples <- lapply(samples, usual_pixels)
  pooled <- pooled_covariance(samples)
  if (!equal_vars) {
    return(lapply(samples, mixture_of, pooled))
  }
  lapply(samples, function(values) gaussian_parts(list(colMeans(values)), list(pooled), 1))
}

#' A class's pixels but those that lie many times the image's range from its middle
#' `values` numeric matrix with a row per pixel.
#' @noRd
usual_pixels <- function(values) {
  usual <- colSums(abs(t(values) - apply(values, 2L, stats::median)) > outlier_units) == 0
  if (mean(usual) < least_usual_share) values else values[usual, , drop = FALSE]
}

#' One Gaussian, or more where they have the higher BIC
#' `values` numeric matrix with a row per pixel; `pooled` the covariance within all classes.
#' @noRd
mixture_of <- function(values, pooled) {
  n_channels <- ncol(values)
  parts_of <- function(groups, shares) {
    # The pooled covariance is worth a few pixels, which matters only where a part has few.
    worth <- (n_channels + 1) / length(groups)
    floor <- diag(part_floor * diag(pooled), n_channels)
    covariances <- lapply(groups, function(group) {
      (scatter(group) + worth * pooled) / (nrow(group) - 1 + worth) + floor
    })
    gaussian_parts(lapply(groups, colMeans), covariances, shares)
  }
  single <- parts_of(list(values), 1)
  n_parts <- min(nrow(values) %/% (pixels_per_parameter * (n_channels + 1)), most_parts)
  if (n_parts < 2L) {
    return(single)
  }
  members <- split(seq_len(nrow(values)), part_members(values, n_parts))
  groups <- lapply(members, function(rows) values[rows, , drop = FALSE])
  # Clusters have their tails cut off, so the whole class is a part too.
  shares <- c((1 - whole_class_share) * lengths(members) / nrow(values), whole_class_share)
  several <- parts_of(c(groups, list(values)), shares)
  fits <- colSums(mixture_evidence(list(single, several), values))
  penalty <- (length(groups) - 1) * choose(n_channels + 2, 2) * log(nrow(values)) / 2
  if (fits[2L] - penalty > fits[1L]) several else single
}

#' `values` numeric matrix with a row per pixel.
#' @noRd
scatter <- function(values) {
  crossprod(values - rep(colMeans(values), each = nrow(values)))
}

#' The covariance within classes, shrunk towards its diagonal where the pixels are few
#' `samples` list with a matrix of standard values per class.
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
#' `values` numeric matrix with a row per pixel; `n_parts` numeric(1).
#' @noRd
part_members <- function(values, n_parts) {
  some <- values[spread_sample(nrow(values), clustered_pixels), , drop = FALSE]
  clusters <- list(centres = rbind(colMeans(some)), member = rep(1L, nrow(some)))
  for (k in seq_len(n_parts - 1L)) {
    clusters <- refine_clusters(some, split_cluster(some, clusters, 0))
  }
  centres <- clusters$centres
  max.col(tcrossprod(cbind(values, 1), cbind(centres, -rowSums(centres^2) / 2)), "first")
}

#' `means`, `covariances` list with an element per part; `shares` numeric.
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

#' `mixtures` from `class_mixtures()`; `values` numeric matrix of standard values, with a row per
#' pixel. Gives a matrix of log-densities with a row per pixel and a column per class.
#' @noRd
mixture_evidence <- function(mixtures, values) {
  evidence <- vapply(mixtures, function(parts) {
    cpp_mixture_densities(values, parts$means, parts$whiteners, parts$log_peaks)
  }, numeric(nrow(values)))
  `dim<-`(evidence, c(nrow(values), length(mixtures)))
}
