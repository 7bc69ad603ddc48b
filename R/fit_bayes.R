default_prior_sd <- 10 # of a working coefficient; wider is slower under separation
max_sampled <- 500L # coefficients; the time of a step grows with their square

#' Draw from the posterior of a model's coefficients
#'
#' A Bayesian fit of any model that [fit_ml()] takes, under independent normal priors, with nothing
#' to tune. It is worth its cost where the posterior is far from normal, as with few pixels, rare
#' labels or separation, and where there is prior knowledge. Otherwise `fit_ml()` gives nearly the
#' same, far sooner. See `vignette("bayes")`.
#'
#' The likelihood's normalising constant is unknown, so this uses the exchange algorithm with
#' bridges (Murray et al., 2006). Proposals are shaped by the information at the posterior's mode,
#' and then by the draws so far. Each needs a field from the model. That comes from a chain which
#' runs for three times its autocorrelation time, as measured at the mode and at posterior draws.
#' With up to eight coefficients, a pool of proposals and their fields are exchanged many times
#' over, which leaves the posterior as it is and gives nearly independent draws from fewer fields.
#'
#' Four chains run, on the [future::plan()] if there is one, with equal results for one seed. They
#' stop when every coefficient has an R-hat below 1.01, and 400 effective draws in both the bulk and
#' the tails (Vehtari et al., 2021). A mean then has a Monte Carlo error of at most 5% of its
#' standard deviation.
#'
#' @section Where it fails:
#' The time grows in proportion to the pixels, the coefficients, and the autocorrelation time. The
#' chains give up, with a warning, after a fixed amount of work: about three minutes for up to
#' 10,000 pixels, and ten times that for a million. At most 500 coefficients are taken.
#' They stop early if the data leave a coefficient unbounded under a `prior_sd` above 1,000.
#'
#' With strong interactions that the cluster sampler cannot serve, the fields may never leave the
#' phase that `Z` is in. The posterior is then conditional on that phase.
#'
#' @inheritSection fit_pl Covariates
#' @inheritParams fit_ml
#' @param prior_mean,prior_sd The means and standard deviations of the priors: one number for all
#'   coefficients, a vector in the order of [coef()], or a vector named by some of them, which
#'   leaves the others at their defaults. The default deviation is 10 for pair parameters and for an
#'   intercept alone. For covariates it is scaled so that the prior is as weak in any units.
#' @return An [mrfbayes], which is an [mrfout] whose estimates are the posterior means. It has the
#'   further elements `draws` (an array of iterations by chains by coefficients), `rhat`, `ess` (the
#'   effective draws), `mc_error` (of the means), `prior` (a matrix of `mean` and `sd`) and
#'   `converged`.
#' @references Murray, I., Ghahramani, Z. and MacKay, D. J. C. (2006). MCMC for doubly-intractable
#'   distributions. *Proceedings of the 22nd Conference on Uncertainty in Artificial Intelligence*.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis*, 16(2), 667-718.
#' @export
#' @examples
#' set.seed(1)
#' fit <- fit_bayes(field1[1:20, 1:20], mrfi(1), "oneeach", prior_sd = 2)
#' summary(fit)
#' autoplot(fit)
#' mean(fit$draws[, , 1] < fit$draws[, , 2])
fit_bayes <- function(Z, mrfi, family = "onepar", C = NULL, sampler = "auto",
                      verbose = interactive(), alpha = NULL, data = NULL, interaction = NULL,
                      fixed_region = NULL, boundary = "free", prior_mean = 0, prior_sd = NULL) {
  design <- fitting_design(Z, mrfi, family, C, given_terms(environment()))
  check_posterior_size(design$space$size)
  check_fitting_sampler(sampler, family)
  prior <- check_prior(prior_mean, prior_sd, design)
  found <- with_progress(verbose, "Sampling", function(report) {
    sample_posterior(design, prior, sampler, report)
  })
  warn_of_doubtful_posterior(found, is.null(prior_sd))
  origin <- fit_origin("bayes", "fit_bayes", match.call(),
    C = C, sampler = sampler, verbose = verbose, prior_mean = prior_mean, prior_sd = prior_sd
  )
  ess <- found$diagnostics[, "ess", drop = FALSE]
  by_term <- function(values) stats::setNames(as.vector(values), rownames(prior))
  fit <- new_mrfout(
    found$par, design, origin, "Exchange Algorithm",
    Z = Z, draws = found$draws, rhat = by_term(found$diagnostics[, "rhat"]), ess = by_term(ess),
    mc_error = by_term(apply(found$draws, 3L, stats::sd) / sqrt(replace(ess, is.na(ess), 1))),
    prior = prior, converged = found$converged
  )
  structure(fit, class = c("mrfbayes", class(fit)))
}

#' `n` numeric(1), the number of parameters.
#' @noRd
check_posterior_size <- function(n) {
  if (n == 0L) {
    fail("This model has no coefficient to sample. Give `mrfi` a position, or `alpha` a term.")
  }
  if (n > max_sampled) {
    fail(
      "`family` and `mrfi` make ", format_count(n), " parameters, past the limit of ", max_sampled,
      " for `fit_bayes()`. Use a smaller family, fewer positions, or `fit_pl()`."
    )
  }
}

#' `prior_mean`, `prior_sd` as given; `design` a design. Gives a matrix with a row per coefficient,
#' and the columns `mean` and `sd`.
#' @noRd
check_prior <- function(prior_mean, prior_sd, design) {
  scales <- coefficient_scales(design)
  wide <- default_prior_sd * scales
  prior <- cbind(
    mean = by_coefficient(check_finite(prior_mean, "prior_mean"), "prior_mean", 0 * scales),
    sd = by_coefficient(check_finite(prior_sd %||% wide, "prior_sd"), "prior_sd", wide)
  )
  if (!all(abs(prior[, "mean"]) <= 1e6 * scales)) {
    fail_with(prior_mean, "prior_mean", "has values beyond a million", "Centre it nearer to 0.")
  }
  if (!all(prior[, "sd"] >= 1e-10 * scales & prior[, "sd"] <= 1e10 * scales)) {
    fail_with(
      prior_sd, "prior_sd", "is out of range",
      "Give numbers from 1e-10 to 1e10, in a covariate's own scale."
    )
  }
  prior
}

#' `found` from `sample_posterior()`; `has_default_prior` logical(1).
#' @noRd
warn_of_doubtful_posterior <- function(found, has_default_prior) {
  if (found$unbounded && has_default_prior) {
    caution(
      "Neighbours or covariates predict some labels of `Z` perfectly (separation), so the prior ",
      "alone may bound some coefficients. Choose `prior_sd`."
    )
  }
  if (length(found$adrift) > 0L) {
    caution(
      "`fit_bayes()` did not converge, and was stopped: the data do not bound ",
      list_values(found$adrift), " (as under separation), so its posterior is as wide as ",
      "`prior_sd`. Give a `prior_sd` that says what is plausible, such as the default.",
      class = "mrf2d_short_chains"
    )
  } else if (!found$converged) {
    caution(
      "`fit_bayes()` did not converge within its limit of work: ",
      describe_diagnostics(found$diagnostics), ", where it needs ", highest_rhat, " and ",
      wanted_draws, if (found$is_slow) ", and its simulated fields mix too slowly to be trusted",
      ". Use a smaller `mrfi` or `family`, a tighter `prior_sd`, or, on a large field, `fit_ml()`.",
      class = "mrf2d_short_chains"
    )
  }
}
