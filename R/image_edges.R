# Pairs have lower weights across the edges of an image. What counts as an edge is learnt once, as
# a factor per channel, so that every tile and every new image is weighed alike.

edge_sample <- 2^16 # pairs; more steady the scale of edges, and take longer
edge_over_noise <- 6 # times the median squared jump; lower finds fainter edges, and frees noise
ordinary_weight <- exp(-0.5) # that of a pair whose jump is the usual one

#' The factors that put the jumps of each channel in units of an ordinary one
#' `image` a transformed image; `mrfi` an mrfi.
#' @noRd
learn_edges <- function(image, mrfi) {
  firsts <- sample_pixels(image, edge_sample / max(1L, length(mrfi)))
  pairs <- pairs_from(image, firsts, positions_of(mrfi))
  if (nrow(pairs) == 0L) {
    return(numeric(length(image$channels)))
  }
  values <- lapply(1:2, function(end) clipped(standard_values(image, pairs[, end])))
  squares <- (values[[1L]] - values[[2L]])^2
  usual <- pmax(colMeans(squares), 1e-12)
  spread <- pmax(colMeans(sweep(values[[1L]], 2L, colMeans(values[[1L]]))^2), 1e-12)
  # A channel counts by its correlation between neighbours, so one of pure noise has no say.
  factors <- pmax(1 - usual / (2 * spread), 1e-3)^2 / usual
  jumps <- squares %*% factors
  sqrt(factors / max(mean(jumps), edge_over_noise * stats::median(jumps), 1e-12)) / image$scales
}

#' An array with a layer of weights per position, or NULL without `edges`
#' `image` a transformed image; `mrfi` an mrfi; `edges` from `learn_edges()`, or NULL.
#' @noRd
edge_weights <- function(image, mrfi, edges) {
  if (is.null(edges)) {
    return(NULL)
  }
  check_result_size(prod(image$sides, length(mrfi)), "Use fewer positions, or smaller tiles.")
  lattice <- lattice_model(image$sides, positions_of(mrfi), 1L)
  cpp_edge_weights(image_region(image), lattice, image$channels, edges, ordinary_weight)
}

#' The weights of a part of an image; pairs across its gaps have none
#' `weights` from `edge_weights()`; `indices` as for `image_part()`.
#' @noRd
part_weights <- function(weights, indices) {
  if (!is.null(weights)) {
    weights <- take_pixels(weights, c(indices, TRUE))
    replace(weights, is.na(weights), 0)
  }
}

#' The region as the core takes it
#' `image` an image.
#' @noRd
image_region <- function(image) {
  if (anyNA(image$channels[[1L]])) blank_field(!is.na(image$channels[[1L]]))
}
