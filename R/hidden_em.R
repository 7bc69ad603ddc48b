# The EM algorithm for a Gaussian mixture over a hidden field. It works in the units of
# `standardise_image()`, on a `mixture`: `means` (channels x classes), `covariances` (channels x
# channels x classes), `trend` (terms x channels) and `strength`, a factor on theta.

#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param model `list` with potentials.
#' @param mixture `list`. The start; it may hold `labels` too.
#' @param control `list` of the settings that differ from those below.
#' @param report `function(fraction)` or `NULL`.
#' @return The fitted mixture, with `labels`, `probabilities`, `sizes`, `collapsed`, `iterations`,
#'   `converged` and `log_pl`, which is in the units of the data.
#' @noRd
run_em <- function(image, model, mixture, control, report = NULL) {
  n_classes <- model$n_labels
  check_result_size(prod(model$dim, n_classes), "Use fewer classes, or smaller tiles.")
  n_variables <- length(image$channels) * (1 + ncol(image$design))
  if (n_variables^2 * n_classes > max_potentials) {
    fail("The channels, classes and terms of the fixed effect are too many together. Use fewer.")
  }
  settings <- list(
    mean_field = FALSE, sweeps = 6, maxiter = 100, tolerance = 1e-3,
    independent_iterations = 0, # of a mixture that ignores the neighbours, run first
    held_means = integer(n_classes), held_sigmas = integer(n_classes), equal_vars = FALSE,
    least_share = 0, # of the pooled variance, for any class in any direction
    wild_distance = Inf, # squared Mahalanobis distance past which a pixel has no say
    curve = matrix(0, 0L, 2L), # from agreement_curve(), to estimate the strength
    cross_validate = FALSE, # whether `log_pl` is that of held-out pixels
    probabilities = FALSE, progress = report
  )
  settings[names(control)] <- control
  start <- list(strength = 1, labels = NULL)
  start[names(mixture)] <- mixture
  model$dim <- image$sides
  found <- cpp_em(image, model, start, settings)
  found$log_pl <- found$log_pl - length(image$pixels) * sum(log(image$scales))
  found
}
