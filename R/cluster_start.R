# Starting mixtures from k-means. It goes by squared distance, not by likelihood, so it never
# spends two classes on a flat background.

#' Starts for each number of classes up to `most`, each from the last by splitting a cluster
#' @param image `list`, as for `run_em()`.
#' @param sample `list`, from `detrended_sample()`.
#' @param most `integer(1)`.
#' @return A `list` of mixtures.
#' @noRd
cluster_starts <- function(image, sample, most) {
  values <- sample$values[!is_wild(image, sample$pixels), , drop = FALSE]
  clusters <- refine_clusters(values, rbind(colMeans(values)))
  starts <- vector("list", most)
  for (k in seq_len(most)) {
    if (k > 1L) clusters <- refine_clusters(values, split_cluster(values, clusters))
    centres <- clusters$centres
    residuals <- values - centres[clusters$member, , drop = FALSE]
    pooled <- crossprod(residuals) / nrow(values) + diag(1e-6, ncol(values))
    starts[[k]] <- list(
      means = t(centres[order(rowSums(centres)), , drop = FALSE]),
      covariances = array(pooled, c(dim(pooled), k)), trend = sample$trend
    )
  }
  starts
}

#' Which pixels lie far outside the image's range, and are not part of a patch of such pixels
#' @param image `list`, as for `run_em()`.
#' @param pixels `integer`.
#' @noRd
is_wild <- function(image, pixels) {
  is_far <- function(at) {
    at <- pmin(pmax(at, 1), prod(image$sides))
    rowSums(abs(standard_values(image, at)) > 4, na.rm = TRUE) > 0
  }
  far <- is_far(pixels)
  steps <- c(1, -1, image$sides[1L], -image$sides[1L])
  company <- Reduce(`+`, lapply(steps, function(step) is_far(pixels[far] + step)))
  in_patch <- company >= 2 & sum(company >= 2) * length(image$pixels) / length(pixels) >= 25
  wild <- replace(far, far, !in_patch)
  wild & !all(wild)
}

#' Lloyd's algorithm
#' @param values `numeric` matrix with a row per pixel.
#' @param centres `numeric` matrix with a row per cluster.
#' @noRd
refine_clusters <- function(values, centres) {
  extended <- cbind(values, 1)
  member <- integer(nrow(values))
  for (pass in seq_len(30L)) {
    before <- member
    member <- max.col(tcrossprod(extended, cbind(centres, -rowSums(centres^2) / 2)), "first")
    sums <- rowsum(extended, member)
    centres[as.integer(rownames(sums)), ] <- sums[, -ncol(sums)] / sums[, ncol(sums)]
    if (mean(member != before) < 0.002) break
  }
  list(centres = centres, member = member)
}

#' Centres with one more cluster: the split along a main axis that gains most
#' @param values `numeric` matrix.
#' @param clusters `list`, from `refine_clusters()`.
#' @noRd
split_cluster <- function(values, clusters) {
  centres <- clusters$centres
  best <- list(gain = 0, k = 1L, halves = rbind(centres[1L, ], centres[1L, ] + nrow(centres)))
  for (k in which(tabulate(clusters$member) > 1L)) {
    own <- values[clusters$member == k, , drop = FALSE]
    centred <- sweep(own, 2L, centres[k, ])
    along <- as.vector(centred %*% eigen(crossprod(centred), symmetric = TRUE)$vectors[, 1L])
    ranks <- order(along)
    below <- seq_len(length(along) - 1L)
    gains <- cumsum(along[ranks])[below]^2 * (1 / below + 1 / rev(below))
    if (max(gains) <= best$gain + 1e-18) next
    lower <- ranks[seq_len(which.max(gains))]
    halves <- rbind(colMeans(own[lower, , drop = FALSE]), colMeans(own[-lower, , drop = FALSE]))
    best <- list(gain = max(gains), k = k, halves = halves)
  }
  rbind(centres[-best$k, , drop = FALSE], best$halves)
}
