# Classes under a multiplicative drift.

drift_sample <- 2^15 # pixels on which a drift's start is chosen; more are steadier, and slower
gain_bounds <- c(0.05, 20) # those of the core's drift
rare_class_power <- 0.4 # on a class's share; higher keeps a rare class rarer, and can lose it

#' Site terms that keep a rare class rare, where a drift would bend to give it a share everywhere
#'
#' They are set once: renewed at each step, they would let one class take all. Classes that overlap
#' have too uncertain shares to get any.
#' `mixture` from `run_em()`.
#' @noRd
share_terms <- function(mixture) {
  sizes <- mixture$sizes + 1
  trust <- min(max(class_separation(mixture)$gap - faint_gap, 0), 1)
  trust * rare_class_power * log(sizes / max(sizes))
}

#' A mixture with its drift carried over to other nodes
#' `mixture` from `run_em()` on `data`; `drift` a drift, or NULL if `data` has none.
#' @noRd
on_drift <- function(mixture, data, drift) {
  if (!is.null(drift)) {
    pixels <- data$image$pixels
    shading <- cpp_drift_field(with_drift_values(data$drift, mixture$drift_values))[pixels]
    mixture$drift_values <- cpp_fit_drift(drift, pixels, shading, rep(1, length(pixels)))
  }
  mixture
}

#' `options` from `segment_options()`.
#' @noRd
may_choose_drift <- function(options) {
  is.null(options$bias) && options$trend == 0
}

#' Run some work, and run it again with a drift if its learner asks for one
#'
#' A learner may see only pieces of an image, from which no drift can be found, so it cannot go on
#' by itself.
#' `options` from `segment_options()`; `work` function(options).
#' @noRd
with_needed_drift <- function(options, work) {
  warning_once(tryCatch(work(options), mrf2d_drift_needed = function(request) {
    work(utils::modifyList(options, list(bias = TRUE, correlated = request$correlated)))
  }))
}

#' `correlated` logical(1), whether the noise is known to be so.
#' @noRd
ask_for_drift <- function(correlated = FALSE) {
  rlang::signal("The image is shaded.", "mrf2d_drift_needed", correlated = correlated)
}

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
  starts <- list(
    flat, levelling_values(part$image, part$drift, colour),
    slope_values(part$image, part$drift, colour)
  )
  fits <- lapply(starts, function(values) {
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
