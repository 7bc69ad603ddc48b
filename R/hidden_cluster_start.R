# Starting mixtures from k-means. It goes by squared distance, not by likelihood, so it never
# spends two classes on a flat background.

lloyd_passes <- 30L # EM goes on from the centres, so they need not be exact
lloyd_tolerance <- 0.002 # the share of pixels that may still change clusters

#' Starts for each number of classes up to `most`, each from the last by splitting a cluster
#' `sample` from `detrended_sample()`; `most` integer(1); `smoothed` logical(1), whether the sample
#' is of local medians. Gives a list of mixtures.
#' @noRd
cluster_starts <- function(sample, most, smoothed = FALSE) {
  # Medians vary less than pixels. In them a small class stands out, if the 64% of the variance
  # that splitting a normal cluster removes anyway is not counted as gain.
  widening <- if (smoothed) 4 else 1
  discount <- if (smoothed) 2 / pi else 0
  values <- sample$values
  floor <- diag(1e-6 * colMeans(sweep(values, 2L, colMeans(values))^2) + 1e-12, ncol(values))
  clusters <- refine_clusters(values, rbind(colMeans(values)))
  starts <- vector("list", most)
  for (k in seq_len(most)) {
    if (k > 1L) clusters <- refine_clusters(values, split_cluster(values, clusters, discount))
    centres <- clusters$centres
    residuals <- values - centres[clusters$member, , drop = FALSE]
    pooled <- widening * crossprod(residuals) / nrow(values) + floor
    ranks <- order(rowSums(centres))
    starts[[k]] <- list(
      means = t(centres[ranks, , drop = FALSE]),
      shares = tabulate(clusters$member, k)[ranks] / nrow(values),
      covariances = array(pooled, c(dim(pooled), k)), trend = sample$trend
    )
  }
  starts
}

#' A sample with its tails pulled in, so that they take no cluster
#' `sample` from `detrended_sample()`; `tail` numeric(1), the share at each end.
#' @noRd
clipped_sample <- function(sample, tail = 0.01) {
  sample$values[] <- apply(sample$values, 2L, function(values) {
    ends <- central_range(values, tail)
    pmin(pmax(values, ends[1L]), ends[2L])
  })
  sample
}

#' A sample with each pixel replaced by the median of 3 x 3, which brings out small or faint classes
#' `sample` from `detrended_sample()`; `image` a transformed image.
#' @noRd
smoothed_sample <- function(sample, image) {
  around <- outer(sample$pixels, as.vector(outer(-1:1, image$sides[1L] * -1:1, "+")), "+")
  around <- pmin(pmax(as.vector(around), 1L), prod(image$sides))
  own <- rep(sample$pixels, 9L)
  around <- ifelse(is.na(image$channels[[1L]][around]), own, around)
  windows <- standard_values(image, around)
  medians <- apply(windows, 2L, function(values) matrix(values[order(own, values)], 9L)[5L, ])
  sample$values <- sample$values - standard_values(image, sample$pixels) + medians
  sample
}

#' Lloyd's algorithm
#' `values` numeric matrix with a row per pixel; `centres` numeric matrix with a row per cluster.
#' @noRd
refine_clusters <- function(values, centres) {
  cpp_lloyd(values, centres, lloyd_passes, lloyd_tolerance)
}

#' Centres with one more cluster: the split along a main axis that gains most
#' `values` numeric matrix; `clusters` from `refine_clusters()`; `discount` numeric(1), the share of
#' a cluster's squares that does not count as gain.
#' @noRd
split_cluster <- function(values, clusters, discount) {
  centres <- clusters$centres
  best <- list(gain = -Inf, k = 1L, halves = rbind(centres[1L, ], centres[1L, ] + nrow(centres)))
  for (k in which(tabulate(clusters$member) > 1L)) {
    own <- values[clusters$member == k, , drop = FALSE]
    centred <- sweep(own, 2L, centres[k, ])
    along <- as.vector(centred %*% eigen(crossprod(centred), symmetric = TRUE)$vectors[, 1L])
    ranks <- order(along)
    below <- seq_len(length(along) - 1L)
    gains <- cumsum(along[ranks])[below]^2 * (1 / below + 1 / rev(below))
    gain <- max(gains) - discount * sum(along^2)
    if (max(gains) < 1e-18 || gain <= best$gain) next
    lower <- ranks[seq_len(which.max(gains))]
    halves <- rbind(colMeans(own[lower, , drop = FALSE]), colMeans(own[-lower, , drop = FALSE]))
    best <- list(gain = gain, k = k, halves = halves)
  }
  rbind(centres[-best$k, , drop = FALSE], best$halves)
}
