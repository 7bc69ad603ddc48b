# The learner from the image alone, where noise is correlated. A Potts prior then takes patches of
# noise for classes, and splits one that covers much of the image. The law of a single pixel's value
# holds whatever the correlation, so classes are learnt from that, and neighbours only label.

mixture_iterations <- 150 # fewer leave classes that overlap near their start
spread_bound <- 1.7 # on a class's sd against the pooled one; higher lets it take another's tails
tail_share <- 1e-3 # the quantile that ends a tail
long_tail <- 0.9 # the bright tail against the dark one, from which square roots are taken
shaded_correlation <- 0.1 # of residuals a quarter of a window apart; lower finds fainter shading
noise_reach <- 6 # pixels; correlation within this is taken for noise, and not for shading
# Times the default window. A narrower one follows more shading, and takes up classes that overlap.
window_factors <- c(plane = 10, wide = 2.5, narrow = 0.6)
drift_gain <- 1.1 # in the gap, for a wide window that lowers the ratio of variances; less is chance
trial_gap <- 3 # pooled sds between classes, from which the narrow window is tried
kept_gap <- 0.9 # of the gap; a window or a blur that leaves less has merged some classes
clear_gap <- 7 # pooled sds between classes that need no blur
trial_blurs <- c(1, 2) # pixels; wider ones remove more noise, and thin structures too
# In the ratio of variances: less is not worth the loss of detail. A blur that narrows the gap must
# gain more, since it may have split a class.
blur_gains <- c(1.25, 2)
class_cost <- 0.03 # in log-density per pixel; lower gives tails classes of their own
doubt_slope <- 1.2 # log-odds per pooled sd from a threshold; higher claims more
neighbour_pull <- 1.8 # of all the neighbours together; higher wears thin strokes away

#' `scene`, `options`, `report` as for `learn_from_image()`; `mrfi` an mrfi.
#' @noRd
learn_from_values <- function(scene, options, mrfi, report) {
  lit <- divided_by(scene$image, scene$shading)
  is_positive <- is_brightness(lit)
  root <- is_positive && is.null(options$equal_vars) && options$trend == 0 && has_bright_tail(lit)
  lit <- rooted_image(lit, root)
  transform <- learn_transform(lit)
  image <- transformed(lit, transform)
  basis <- total_degree_basis(options$trend, length(image$sides))
  design <- orthogonal_design(effect_terms(image, basis))
  data_for <- function(scale, blur) {
    drift <- if (is.null(scene$shading)) new_drift(image, scale)
    mixture_data(new_graph(blurred_image(image, blur_along(image, blur)), mrfi), design, drift)
  }
  fit_for <- function(scale, blur, classes) {
    fit <- best_mixture(data_for(scale, blur), classes, isTRUE(options$equal_vars), report)
    c(fit, list(scale = scale, blur = blur))
  }
  candidates <- options$classes %||% default_classes
  window <- options$window %||% bias_scale(TRUE, image)
  fit <- fit_for(given_scale(options$bias, window), NULL, candidates)
  is_uneven <- may_choose_drift(options) && is_shaded(fit, window / 4)
  if (is_uneven && is_positive) ask_for_drift(correlated = TRUE)
  fit <- refined_mixture(fit, fit_for, if (isTRUE(options$bias)) window, candidates)
  if (is_uneven && is_shaded(fit, window)) warn_of_offset(fit)

  transform[c("root", "blur", "bias")] <- list(root, blur_along(image, fit$blur), fit$scale)
  edges <- if (isTRUE(options$contrast)) learn_edges(image, mrfi)
  graph <- new_graph(image, mrfi, edge_weights(image, mrfi, edges))
  neighbours <- 2 * max(sum(1 / options$lengths), 1) * mean_weight(graph)
  strength <- options$strength %||% (neighbour_pull / neighbours)
  found <- order_classes(fit[setdiff(names(fit), c("labels", "probabilities"))], transform)
  found$converged <- TRUE # it is stopped early on purpose
  warn_of_poor_mixture(found, "")
  warn_of_overlap(fit)
  tell_of_upper_limit(ncol(found$means), candidates)
  weight <- min(1, doubt_slope / fit$gap)
  learnt <- learnt_gaussians(found, mixture_data(graph, design), scene, list(
    transform = transform,
    prior = potts_prior(mrfi, strength, ncol(found$means), edges, options$lengths),
    labeller = potts_labeller(options$method), basis = basis, weight = weight,
    search = cbind(fit$search["classes"], strength, fit$search["plic"])
  ))
  learnt$segmenter$record$chosen <- describe_choices(transform, weight)
  if (isTRUE(options$bias)) learnt$segmenter$record$window_factor <- fit$scale / window
  list(segmenter = learnt$segmenter, ready = learnt$ready["fixed"])
}

#' `bias` from `check_bias()`; `window` numeric(1), the default scale.
#' @noRd
given_scale <- function(bias, window) {
  if (isTRUE(bias)) window_factors[["plane"]] * window else if (is.numeric(bias)) as.double(bias)
}

#' Narrow the drift's window and blur the image, as far as that sets the classes further apart
#' `fit` from `fit_for`, which is function(scale, blur, classes); `window` numeric(1), the default
#' scale, or NULL if the drift is not to be chosen; `candidates` integer.
#' @noRd
refined_mixture <- function(fit, fit_for, window, candidates) {
  if (!is.null(window)) {
    wide <- fit_for(window_factors[["wide"]] * window, NULL, candidates)
    if (wide$ratio > fit$ratio || wide$gap > drift_gain * fit$gap) fit <- wide
  }
  for (blur in if (fit$gap < clear_gap) trial_blurs) {
    blurred <- fit_for(fit$scale, blur, ncol(fit$means))
    if (blurred$ratio <= blur_gains[[1L + (blurred$gap < kept_gap * fit$gap)]] * fit$ratio) next
    fit <- if (length(candidates) > 1L) fit_for(fit$scale, blur, candidates) else blurred
  }
  if (is.null(window) || fit$gap < trial_gap) {
    return(fit)
  }
  narrow <- max(window_factors[["narrow"]] * window, least_default_scale)
  finer <- replace(fit_for(narrow, fit$blur, ncol(fit$means)), "search", fit["search"])
  if (finer$gap > max(distinct_gap, kept_gap * fit$gap)) finer else fit
}

#' The mixture of the pixels' values with the highest integrated classification likelihood
#'
#' That is the likelihood less the entropy of the labels, so it does not pay to split a class.
#' `data` from `mixture_data()`; `classes` integer, rising; `equal_vars` logical(1); `report` as for
#' `run_em()`. Gives what that and `class_separation()` do, with the thinned `data` and the
#' `search`.
#' @noRd
best_mixture <- function(data, classes, equal_vars, report) {
  data <- thinned_data(data, quick_size)
  n <- length(data$image$pixels)
  starts <- class_starts(data, max(classes))
  fit_from <- potts_fitter(0, equal_vars, report)
  fits <- rising_fits(classes, function(k) {
    fits <- lapply(starts, function(start) {
      fit <- fit_from(start[[k]], data,
        maxiter = mixture_iterations, drift_every = trial_drift_every, free_shares = TRUE,
        spread_bound = spread_bound
      )
      entropy <- -sum(fit$probabilities * log(fit$probabilities), na.rm = TRUE)
      c(fit, plic = 2 * (fit$log_pl - entropy - class_cost * k * n))
    })
    fits[[which.max(vapply(fits, `[[`, 0, "plic"))]]
  })
  plic <- vapply(fits, `[[`, 0, "plic")
  best <- fits[[which.max(plic)]]
  search <- data.frame(classes = classes[seq_along(fits)], plic = plic)
  c(best, class_separation(best), list(data = data, search = search))
}

#' `fit` from `best_mixture()`; `distance` numeric(1), in pixels, at which residuals are compared.
#' @noRd
is_shaded <- function(fit, distance) {
  lag <- ceiling(max(distance, noise_reach) / fit$data$stride)
  mean(residual_correlations(fit$data, fit, lag)) > shaded_correlation
}

#' Whether values are positive and reach as far above their median as below it, as where noise
#' grows with brightness
#' `image` an image.
#' @noRd
has_bright_tail <- function(image) {
  values <- channel_values(image$channels, sample_pixels(image, range_sample))
  tails <- diff(stats::quantile(rowSums(values), c(tail_share, 0.5, 1 - tail_share), names = FALSE))
  mean(values < 0) < tail_share && tails[2L] > long_tail * tails[1L]
}

#' `transform` a transform; `weight` numeric(1), that of the evidence. Gives character(1).
#' @noRd
describe_choices <- function(transform, weight) {
  paste0("Noise is correlated. Chosen: ", toString(c(
    if (transform$root) "square roots",
    if (!is.null(transform$blur)) paste("a blur of", signif(max(transform$blur), 2L), "px"),
    if (!is.null(transform$bias)) paste("a bias field of", signif(transform$bias, 3L), "px"),
    paste("a weight of", signif(weight, 2L), "on the evidence")
  )), ".")
}
