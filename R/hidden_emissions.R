# An emission turns pixel values into evidence for each class. Each constructor makes the list that
# the C++ function of the same name reads; make_emission() in src/hidden_run.h goes by `kind`.

#' @param evidence `double` array with a layer of log-densities per class.
#' @noRd
given_emission <- function(evidence) {
  list(kind = "given", evidence = evidence)
}

#' A normal law per class, in the units of `standardise_image()`
#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param mixture `list`. The start: `means` (channels x classes), `covariances` (channels x
#'   channels x classes) and `trend` (terms x channels); perhaps `site_terms` and `drift_values`.
#' @param held_means,held_sigmas `integer`. Per class, 1 where the start is kept.
#' @param equal_vars `logical(1)`.
#' @param least_share `numeric(1)`. Of the pooled variance, for any class in any direction.
#' @param wild_distance `numeric(1)`. A pixel past this squared Mahalanobis distance has no say.
#' @param drift_every `numeric(1)`. Every so many refits renew the image's drift; 0 holds it.
#' @noRd
gaussian_emission <- function(image, mixture, held_means = integer(ncol(mixture$means)),
                              held_sigmas = integer(ncol(mixture$means)), equal_vars = FALSE,
                              least_share = 0, wild_distance = Inf, drift_every = 3) {
  n_variables <- length(image$channels) * (1 + ncol(image$design))
  if (n_variables^2 * ncol(mixture$means) > max_potentials) {
    fail("The channels, classes and terms of the fixed effect are too many together. Use fewer.")
  }
  list(
    kind = "gaussian", channels = image$channels, centres = image$centres, scales = image$scales,
    design = image$design, means = mixture$means, covariances = mixture$covariances,
    trend = mixture$trend, held_means = held_means, held_sigmas = held_sigmas,
    equal_vars = equal_vars, least_share = least_share, wild_distance = wild_distance,
    site_terms = mixture$site_terms %||% numeric(ncol(mixture$means)),
    drift = drift_grid(image, mixture[["drift_values"]]), drift_every = drift_every
  )
}
