#' Fit by maximum likelihood
#'
#' Finds the parameters at which the expected sufficient statistics equal the observed ones, with
#' nothing to tune.
#'
#' A chain starts at `Z`, and the parameters at the pseudo-likelihood estimate. As the chain runs,
#' they take small steps along \eqn{V^{-1}(S(Z) - S(z))}, where \eqn{S} are the statistics, \eqn{z}
#' is the chain's field, and \eqn{V} is the covariance of \eqn{S} so far. That holds the chain near
#' the data, even where the model is close to a change of phase. Stages double in length, with ever
#' smaller steps, until the parameters wander by less than a standard error. From there they are
#' averaged, until the draws are worth 400 independent fields. The Monte Carlo error is then about
#' 5% of the standard error. On a large field or with a slow chain, where that would take more than
#' 400 million updates, it settles for 60, and at the end of its work for 30. That leaves up to 18%;
#' `mc_error` tells.
#'
#' @section Where it fails:
#' A warning says when the fit has not converged, and when the model is degenerate: it produces
#' fields of one kind or another, and none like `Z`. The fit gives up after a fixed amount of work:
#' up to about half a minute's for 10,000 pixels, and in proportion for more.
#' If the pseudo-likelihood has no finite maximum, the likelihood may have none either; the
#' penalty \eqn{0.05 \|\theta\|^2} then keeps the estimate finite, with a warning.
#'
#' The chain starts at `Z`. With strong interactions that the cluster sampler cannot serve, it may
#' never leave the phase that `Z` is in, and the estimate is then conditional on that phase.
#'
#' @inheritSection fit_pl Covariates
#' @inheritSection fit_pl Labels that were not observed
#' @inheritParams fit_pl
#' @inheritParams rmrf2d
#' @param sampler A string, as for [fit_sa()].
#' @return An [mrfout] with the elements `theta`, `mrfi`, `family`, `method`, `Z`, `mc_error` (the
#'   Monte Carlo standard error of each parameter), `information` (the simulated \eqn{V}),
#'   `iterations` (the stages) and `converged`.
#' @export
#' @examples
#' set.seed(1)
#' fit <- fit_ml(field1, mrfi(1) + c(4, 4), "oneeach")
#' tidy(fit)
#' fit$mc_error
fit_ml <- function(Z, mrfi, family = "onepar", C = NULL, sampler = "auto",
                   verbose = interactive(), alpha = NULL, data = NULL, interaction = NULL,
                   fixed_region = NULL, boundary = "free", unobserved = NULL) {
  design <- fitting_design(Z, mrfi, family, C, given_terms(environment()))
  check_parameter_count(design$space$size)
  check_fitting_sampler(sampler, family)
  found <- with_progress(verbose, "Fitting", function(report) {
    maximise_likelihood(design, sampler, report, tested_estimate)
  })
  warn_of_failed_likelihood(found)
  origin <- fit_origin(
    "ml", "fit_ml", match.call(),
    C = C, sampler = sampler, verbose = verbose, unobserved = unobserved
  )
  origin$information <- found$information
  mc_error <- sqrt(rowSums(coefficients_at(design, found$root)^2) / found$size)
  new_mrfout(
    found$par, design, origin, "Maximum Likelihood",
    Z = Z, mc_error = stats::setNames(mc_error, terms_of(design)$term),
    information = coefficient_information(design, found$information),
    iterations = found$iterations, converged = found$converged
  )
}

#' `found` from `maximise_likelihood()`.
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
      "slowly for ", length(found$par), " parameters. Try a smaller `mrfi` or `family`, or ",
      "`fit_pl()`. To draw fields like `Z`, use `rmrf2d_like()`."
    )
  } else if (found$degenerate) {
    caution(
      "The fitted model is degenerate: it matches `Z` on average, but gives no field like it. ",
      "Try another `mrfi` or `family`. To draw fields like `Z`, use `rmrf2d_like()`."
    )
  }
}
