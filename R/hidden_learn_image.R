# The learner from the image alone: Gaussian classes under a Potts prior, by EM.

default_classes <- 2:8
# A hexagonal grid is averaged if neighbours correlate by less than the first on average, and a
# fit's residuals by more than the second in some channel. Wider bounds blur more images.
noisy_correlation <- 0.7
structured_correlation <- 0.2
least_judged_pairs <- 500L

#' `scene` a scene; `options` from `segment_options()`; `report` function(fraction) or NULL. Gives
#' what `fit_scene()` takes from a learner.
#' @noRd
learn_from_image <- function(scene, options, report) {
  transform <- learn_transform(scene$image, bias_scale(options$bias, scene$image))
  image <- divided_by(transformed(scene$image, transform), scene$shading)
  if (!is.null(transform$bias)) check_true_zero(image)
  mrfi <- options$mrfi %||% nearest_structure(image)
  strength <- if (check_links(image, mrfi)) options$strength else 0
  basis <- total_degree_basis(options$trend, length(image$sides))
  edges <- if (isTRUE(options$contrast)) learn_edges(image, mrfi)
  graph <- new_graph(image, mrfi, edge_weights(image, mrfi, edges))
  drift <- if (is.null(scene$shading)) new_drift(image, transform$bias)
  design <- orthogonal_design(effect_terms(image, basis))
  data <- mixture_data(graph, design, drift, mean_weight(graph))

  candidates <- options$classes %||% default_classes
  fit_from <- potts_fitter(strength, options$equal_vars, report)
  best <- search_classes(data, candidates, options$equal_vars, fit_from)
  if (!is.null(transform$bias)) best$start$site_terms <- share_terms(best$start, options$equal_vars)
  found <- fit_from(best$start, data)
  may_average <- options$hexagonal %||% (is.null(options$mrfi) && is_hexagonal(image))
  if (may_average && needs_averaging(data, found)) {
    image <- averaged_image(image, mrfi, averaging_passes)
    transform <- with_averaging(transform, image)
    data <- with_image(data, with_channels(image, image$channels, scales = transform$scales))
    again <- search_classes(data, ncol(found$means), options$equal_vars, fit_from)
    found <- fit_from(again$start, data)
  }
  method <- options$method %||% em_labeller
  found <- relabelled(order_classes(found, transform), data, method, fit_from)
  warn_of_poor_mixture(found, "Give `classes` or `strength`, or use `fit_ghm()`.")
  tell_of_upper_limit(ncol(found$means), candidates)

  theta <- expand_array(-found$strength, "onepar", mrfi, ncol(found$means) - 1L)
  learnt_gaussians(found, data, scene, list(
    transform = transform, prior = new_prior(mrfi, theta, found$strength, edges),
    labeller = new_labeller(method, if (!labeller_traits(method)$soft) em_labeller), basis = basis,
    outlier_distance = outlier_distance(length(image$channels)), search = best$search
  ))
}

#' Go on from the mean field's fit with another labeller
#' `found` from `run_em()` on `data`; `method` character(1); `fit_from` from `potts_fitter()`.
#' @noRd
relabelled <- function(found, data, method, fit_from) {
  if (method == em_labeller) {
    return(found)
  }
  if (labeller_traits(method)$soft) {
    return(fit_from(found, data, method = method, drift_every = 0))
  }
  # Estimates from one labelling would push the means apart and the strength up.
  labelled <- fit_from(found, data,
    method = method, maxiter = 0, sweeps = final_sweeps, probabilities = FALSE
  )
  kept <- c("labels", "probabilities", "log_pl")
  replace(found, kept, labelled[kept])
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
  found$labels[] <- (order(ranks) - 1L)[found$labels + 1L]
  layers <- c(lapply(dim(found$labels), function(side) TRUE), list(ranks))
  found$probabilities[] <- take_pixels(found$probabilities, layers)
  found
}

#' Whether an image is mostly noise, and a fit leaves structure in its residuals
#' `data` from `mixture_data()`; `found` from `run_em()` on it.
#' @noRd
needs_averaging <- function(data, found) {
  image <- data$image
  if (length(image$channels) < 3L || ncol(found$means) < 2L) {
    return(FALSE)
  }
  pairs <- pairs_from(image, sample_pixels(image, 2^12), positions_of(data$mrfi[1L]))
  values <- function(side) detrended_values(data, pairs[, side], found$trend)
  residuals <- function(side) {
    values(side) - t(found$means)[found$labels[pairs[, side]] + 1L, , drop = FALSE]
  }
  nrow(pairs) >= least_judged_pairs && mean(correlations(values)) < noisy_correlation &&
    max(correlations(residuals)) > structured_correlation
}

#' Per channel, the correlation of the two sides of some pairs; 0 where nothing varies
#' `side_of` function(side), which gives a matrix of pairs x channels for side 1 or 2.
#' @noRd
correlations <- function(side_of) {
  a <- scale(side_of(1L), scale = FALSE)
  b <- scale(side_of(2L), scale = FALSE)
  2 * colSums(a * b) / pmax(colSums(a^2 + b^2), .Machine$double.xmin)
}
