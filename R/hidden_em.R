# The EM algorithm for a Gaussian mixture over a hidden field.

#' When to stop, and what to do on the way: the list that `Schedule` reads in C++
#' @param maxiter `numeric(1)`.
#' @param tolerance `numeric(1)`. On the change in the emission's parameters.
#' @param independent_iterations `numeric(1)`. Of a mixture that ignores the neighbours, run first.
#' @param curve A matrix from `agreement_curve()`, to estimate the strength; no rows hold it.
#' @param cross_validate `logical(1)`. Whether `log_pl` is that of held-out pixels.
#' @noRd
em_schedule <- function(maxiter = 100, tolerance = 1e-3, independent_iterations = 0,
                        curve = matrix(0, 0L, 2L), cross_validate = FALSE) {
  list(
    maxiter = maxiter, tolerance = tolerance, independent_iterations = independent_iterations,
    curve = curve, cross_validate = cross_validate
  )
}

#' @param image `list`, from `standardise_image()`, with a `design` and perhaps pair `weights`.
#' @param model `list` with potentials.
#' @param mixture `list`. The start, as for `gaussian_emission()`; it may hold `labels` and a
#'   `strength` too.
#' @param control `list` of further arguments of `gaussian_emission()`, `labelling()` and
#'   `em_schedule()`. It has the `method`.
#' @param report `function(fraction)` or `NULL`.
#' @return The fitted mixture, with `labels`, `probabilities`, `sizes`, `collapsed`, `iterations`,
#'   `converged` and `log_pl`, which is in the units of the data.
#' @noRd
run_em <- function(image, model, mixture, control, report = NULL) {
  make <- function(constructor, ...) {
    rlang::exec(constructor, ..., !!!control[names(control) %in% names(formals(constructor))])
  }
  model$dim <- image$sides
  model$weights <- image$weights
  how <- make(labelling,
    region = image$channels[[1L]], labels = mixture$labels, strength = mixture$strength %||% 1,
    progress = report
  )
  emission <- make(gaussian_emission, image = image, mixture = mixture)
  found <- run_hidden(emission, model, how, make(em_schedule))
  found$log_pl <- found$log_pl - length(image$pixels) * sum(log(image$scales)) -
    length(image$channels) * found$log_drift
  found
}
