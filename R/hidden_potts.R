# What the learners from the image alone share: a Potts prior, and classes in order.

#' `mrfi`, `strength`, `edges` as for `new_prior()`; `n_classes` integer(1); `lengths` numeric, by
#' which the positions' potentials are divided.
#' @noRd
potts_prior <- function(mrfi, strength, n_classes, edges, lengths) {
  theta <- expand_array(-strength, "onepar", mrfi, n_classes - 1L)
  new_prior(mrfi, theta / rep(lengths, each = n_classes^2), strength, edges)
}

#' EM estimates one potential for all positions, so there their lengths go into the weights
#' `weights` from `edge_weights()`; `image` an image; `lengths` numeric.
#' @noRd
spaced_weights <- function(weights, image, lengths) {
  if (all(lengths == 1)) {
    return(weights)
  }
  (weights %||% 1) / array(rep(lengths, each = prod(image$sides)), c(image$sides, length(lengths)))
}

#' `method` character(1), or NULL for mean field, from which the hard labellers go on.
#' @noRd
potts_labeller <- function(method) {
  method <- method %||% em_labeller
  new_labeller(method, if (!labeller_traits(method)$soft) em_labeller)
}

#' Number the classes by their means
#' `found` from `run_em()`; `transform` a transform.
#' @noRd
order_classes <- function(found, transform) {
  ranks <- order(colSums(transform$loadings %*% found$means))
  if (!is.unsorted(ranks)) {
    return(found)
  }
  found$means <- found$means[, ranks, drop = FALSE]
  found$covariances <- found$covariances[, , ranks, drop = FALSE]
  found$sizes <- found$sizes[ranks]
  found$site_terms <- found$site_terms[ranks]
  found$collapsed <- found$collapsed[ranks]
  if (is.null(found[["labels"]])) {
    return(found)
  }
  found$labels[] <- (order(ranks) - 1L)[found$labels + 1L]
  layers <- c(lapply(dim(found$labels), function(side) TRUE), list(ranks))
  found$probabilities[] <- take_pixels(found$probabilities, layers)
  found
}
