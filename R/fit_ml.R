#' Fit by maximum likelihood
#'
#' Finds the parameters at which the expected sufficient statistics equal the observed ones, with
#' nothing to tune.
#'
#' From the pseudo-likelihood estimate, each iteration simulates the mean \eqn{m} and covariance
#' \eqn{V} of the statistics \eqn{S}, and takes the Newton step \eqn{V^{-1}(S(Z) - m)}. The step is
#' held within a trust region, and is retried shorter if the likelihood seems to have fallen.
#' Samples are small until the estimate is close. The fit stops when the last step is within half
#' a standard error, beside Monte Carlo noise, in a sample worth 400 independent fields or more.
#' The Monte Carlo error is then about 5% of the standard error. On a large field or with a slow
#' chain, where that would take more than 400 million updates, it settles for 60 or more, and for a
#' step within one standard error. That leaves up to 13%; `mc_error` tells.
#'
#' @section Where it fails:
#' A warning says when the fit has not converged in 40 iterations or the chain mixes too slowly,
#' and when the model is degenerate: it produces fields of one kind or another, and none like `Z`.
#' If the pseudo-likelihood has no finite maximum, the likelihood may have none either; the
#' penalty \eqn{0.05 \|\theta\|^2} then keeps the estimate finite, with a warning.
#'
#' The chain starts at `Z`. With strong interactions that the cluster sampler cannot serve, it may
#' never leave the phase that `Z` is in, and the estimate is then conditional on that phase.
#'
#' @inheritSection fit_pl Covariates
#' @inheritParams fit_pl
#' @inheritParams rmrf2d
#' @param sampler A string, as for [fit_sa()].
#' @return An [mrfout] with the elements `theta`, `mrfi`, `family`, `method`, `Z`, `mc_error` (the
#'   Monte Carlo standard error of each parameter), `information` (the simulated \eqn{V}),
#'   `iterations` and `converged`.
#' @export
#' @examples
#' set.seed(1)
#' fit <- fit_ml(field1, mrfi(1) + c(4, 4), "oneeach")
#' tidy(fit)
#' fit$mc_error
fit_ml <- function(Z, mrfi, family = "onepar", C = NULL, sampler = "auto",
                   verbose = interactive(), alpha = NULL, data = NULL, interaction = NULL,
                   fixed_region = NULL, boundary = "free") {
  given <- given_terms(alpha, data, interaction, fixed_region, boundary)
  design <- fitting_design(Z, mrfi, family, C, given)
  check_parameter_count(design$space$size)
  check_fitting_sampler(sampler, family)
  found <- with_progress(verbose, "Fitting", function(report) {
    maximise_likelihood(design, sampler, report, tested_estimate)
  })
  warn_of_failed_likelihood(found)
  origin <- fit_origin("ml", "fit_ml", match.call(), C = C, sampler = sampler, verbose = verbose)
  origin$information <- found$information
  mc_error <- sqrt(rowSums(coefficients_at(design, found$mc_root)^2))
  new_mrfout(
    found$par, design, origin, "Maximum Likelihood",
    Z = Z, mc_error = stats::setNames(mc_error, terms_of(design)$term),
    information = coefficient_information(design, found$information),
    iterations = found$iterations, converged = found$converged
  )
}

#' @param found `list`, from `maximise_likelihood()`.
#' @noRd
warn_of_failed_likelihood <- function(found) {
  if (found$unbounded) {
    caution(
      "A finite maximum may not exist: neighbours or covariates predict some labels of `Z` ",
      "perfectly (separation). A penalty keeps the estimates finite, so their size is arbitrary. ",
      "Try a smaller `family`, or fewer terms."
    )
  }
  if (!found$converged) {
    caution(
      "`fit_ml()` did not converge: the model is degenerate near `Z`, or its chain mixes too ",
      "slowly. Try another `mrfi` or `family`, or `fit_pl()`."
    )
  } else if (found$degenerate) {
    caution(
      "The fitted model is degenerate: it matches `Z` on average, but gives no field like it. ",
      "Try another `mrfi` or `family`."
    )
  }
}

#' @param design A design.
#' @param sampler `character(1)`.
#' @param report `function(fraction)` or `NULL`.
#' @param first_estimate `estimate_by_newton` or `tested_estimate`.
#' @noRd
maximise_likelihood <- function(design, sampler = "auto", report = NULL,
                                first_estimate = estimate_by_newton) {
  n <- design$space$size
  penalty <- 0.1
  start <- first_estimate(design, ridge = penalty)
  observed <- statistics_of(design)
  wanted <- c(rough = max(30, 4 * n), precise = precise_size(design))
  least <- c(rough = max(8, 3 * n), precise = max(60, 10 * n))
  chain <- chain_from(design, sampler)
  explore <- function(par, stage) {
    chain <<- draw_effective(chain, par, wanted[[stage]], report, least[[stage]])
    c(local_likelihood(par, chain, observed, ridge = start$unbounded * penalty), stage = stage)
  }

  here <- explore(start$par, "rough")
  radius <- 4 + 2 * sqrt(n)
  for (iteration in seq_len(40L)) {
    close <- here$distance^2 <= max(0.25, 60 / here$size) + stats::qchisq(0.99, n) / here$size
    converged <- close && here$stage == "precise" && chain$enough
    if (converged || !chain$enough) break
    step <- here$step * min(1, radius / here$distance, 0.5 / max(abs(here$step), 0))
    stage <- if (here$distance^2 < 2 + n / here$size) "precise" else "rough"
    there <- explore(here$par + step, stage)
    # The mean slope along the step estimates the gain in log-likelihood.
    improved <- sum(step * (here$gradient + there$gradient)) / 2 > -1
    radius <- if (improved) 2 * radius else min(radius, here$distance) / 4
    if (improved) here <- there else chain$design <- design
  }
  list(
    par = here$par + converged * here$step, mc_root = here$mc_root,
    information = here$information, iterations = iteration, converged = converged,
    unbounded = start$unbounded, degenerate = here$degenerate
  )
}

#' The log-likelihood's shape around a point, from a sample of statistics
#' @param par `numeric`. The point.
#' @param chain `list`, from `draw_effective()`.
#' @param observed `numeric`. The statistics of the data.
#' @param ridge `numeric(1)`. The penalty.
#' @noRd
local_likelihood <- function(par, chain, observed, ridge) {
  draws <- chain$draws
  size <- nrow(draws) / chain$time
  information <- stats::cov(draws)
  # Statistics are counts, so one that did not vary has a variance of up to about 1 / size.
  damped <- information + diag(ridge + 1 / size, length(par))
  root <- if (length(par) > 0L) backsolve(chol(damped), diag(length(par))) else damped
  gradient <- observed - colMeans(draws) - ridge * par
  step <- as.vector(root %*% crossprod(root, gradient))

  # In a degenerate model the data lie in a gap between the simulated fields.
  spread <- rep(sqrt(diag(information)), each = nrow(draws))
  near <- abs(sweep(draws, 2L, observed)) <= spread / 2 + 2
  list(
    par = par, gradient = gradient, information = information, step = step, size = size,
    distance = sqrt(sum(step * gradient)), mc_root = root / sqrt(size),
    degenerate = any(colMeans(near) < 0.05)
  )
}
