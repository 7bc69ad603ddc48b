# Classes under a multiplicative drift.

drift_sample <- 2^15 # pixels on which a drift's start is chosen; more are steadier, and slower
gain_bounds <- c(0.05, 20) # those of the core's drift
# Times the log of a class's share. Higher keeps a rare class rarer, and can lose it. A rare class
# that is as wide as the rest takes more of their pixels, so its term is stronger.
share_powers <- c(own_variances = 0.4, equal_variances = 1.2)
least_class_gap <- 1.5 # pooled sds; a class that lies nearer to another has too uncertain a share

#' A drift at each pixel, found with classes of its own
#' `image` an image; `scale` from `bias_scale()`; `classes` integer, the numbers to try.
#' @noRd
find_shading <- function(image, scale, classes) {
  image <- transformed(image, learn_transform(image))
  check_true_zero(image)
  drift <- new_drift(image, scale)
  data <- mixture_data(new_graph(image, nearest_structure(image)), drift = drift)
  shading_of(image, drift, search_classes(data, classes, FALSE, potts_fitter())$start$drift_values)
}

#' Site terms that keep a rare class rare, where a drift would bend to give it a share everywhere
#'
#' They are set once: renewed at each step, they would let one class take all.
#' `mixture` from `run_em()`; `equal_vars` logical(1).
#' @noRd
share_terms <- function(mixture, equal_vars) {
  sizes <- mixture$sizes + 1
  pooled <- matrix(mixture$covariances, ncol = length(sizes)) %*% (sizes / sum(sizes))
  white <- backsolve(chol(matrix(pooled, nrow(mixture$means))), mixture$means, transpose = TRUE)
  gaps <- apply(as.matrix(stats::dist(t(white))) + diag(Inf, length(sizes)), 1L, min)
  power <- share_powers[[1L + equal_vars]]
  pmin(pmax(gaps - least_class_gap, 0), 1) * power * log(sizes / max(sizes))
}

#' Label an image with its classes held, and find its drift
#' `data` from `mixture_data()`; `mixture` the classes; `fit_from` function(start, data, ...), for
#' trials; `label` function(start, data). Gives what that does, with the `shading`.
#' @noRd
label_under_drift <- function(data, mixture, fit_from, label) {
  image <- data$image
  shares <- exp(mixture$site_terms) # roughly, which is enough for a start
  colour <- image$centres + image$scales * as.vector(mixture$means %*% shares) / sum(shares)
  # The drift is bounded, so a change of units is taken out first.
  gain <- mean(brightness(thinned_data(data, drift_sample)$image, colour))
  if (!isTRUE(gain > 1e-100)) gain <- 1
  data <- with_image(data, divided_by(image, gain))
  part <- thinned_data(data, drift_sample)
  flat <- data$drift$values * min(max(1 / gain, gain_bounds[1L]), gain_bounds[2L])
  fits <- lapply(list(flat, levelling_values(part$image, part$drift, colour)), function(values) {
    fit_from(c(mixture, list(drift_values = values)), part,
      method = em_labeller, maxiter = trial_iterations, drift_every = trial_drift_every
    )
  })
  mixture$drift_values <- fits[[which.max(vapply(fits, `[[`, 0, "log_pl"))]]$drift_values
  found <- label(mixture, data)
  found$shading <- gain * shading_of(image, data$drift, found$drift_values)
  found$log_pl <- found$log_pl - length(image$channels) * length(image$pixels) * log(gain)
  found
}
