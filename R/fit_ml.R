#' Fit by maximum likelihood
#'
#' Finds the parameters at which the expected sufficient statistics equal the observed ones, with
#' nothing to tune.
#'
#' From the pseudo-likelihood estimate, each iteration simulates the mean \eqn{m} and covariance
#' \eqn{V} of the statistics \eqn{S}, and takes the Newton step \eqn{V^{-1}(S(Z) - m)}. The step is
#' held within a trust region. If the likelihood seems to have fallen, it is retried shorter, above
#' all in the direction that overshot.
#' Samples are small until the estimate is close. From there on they are pooled, if they were
#' drawn within about half a standard error of the estimate, until they are worth 400 independent
#' fields or more. The Monte Carlo error is then about 5% of the standard error. On a large field or
#' with a slow chain, where that would take more than 400 million updates, it settles for 60 or
#' more, drawn within one standard error. That leaves up to 13%; `mc_error` tells.
#'
#' @section Where it fails:
#' A warning says when the fit has not converged, and when the model is degenerate: it produces
#' fields of one kind or another, and none like `Z`. The fit gives up after 40 steps, or after a
#' fixed amount of work: about half a minute's for up to 10,000 pixels, and in proportion for more.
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
      "slowly for ", length(found$par), " parameters. Try a smaller `mrfi` or `family`, or ",
      "`fit_pl()`."
    )
  } else if (found$degenerate) {
    caution(
      "The fitted model is degenerate: it matches `Z` on average, but gives no field like it. ",
      "Try another `mrfi` or `family`."
    )
  }
}
