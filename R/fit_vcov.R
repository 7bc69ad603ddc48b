#' Standard errors and confidence intervals
#'
#' For a pseudo-likelihood fit the covariance is the sandwich \eqn{H^{-1} J H^{-1}}. \eqn{H} is the
#' negative Hessian of the log pseudo-likelihood, whose inverse alone is too small. \eqn{J} sums
#' \eqn{s_i s_j^\top} over each pixel \eqn{i} paired with itself and with each neighbour \eqn{j},
#' where \eqn{s_i} is the score of pixel \eqn{i}'s conditional probability.
#'
#' For [fit_sa()] and [fit_ml()], `vcov()` inverts the covariance of the sufficient statistics
#' at the estimate. That is simulated: by `fit_ml()` as it fits, and for `fit_sa()` on demand, from
#' a fixed seed that leaves your random numbers alone. The standard errors are then right to about
#' 4%, or 9% where the chain is slow.
#'
#' Wald intervals are the estimate plus and minus a normal quantile times the standard error.
#' The parametric bootstrap refits fields from [simulate.mrfout()], by pseudo-likelihood or by
#' [fit_ml()] as the fit was made, and takes the quantiles of their estimates.
#'
#' @section Where they fail:
#' Both assume that the model is right and the field is large beside the reach of its
#' correlations. They ignore any choice of positions made on the same data, and the error of a
#' [fit_sa()] that has not settled.
#'
#' In the families `"dif"`, `"symmetric"` and `"free"`, some combinations of parameters act only
#' through the edge of the region. They are barely identified, a warning says so, and each
#' parameter that takes part has a wide interval. A parameter on which the data hold no
#' information at all has an infinite variance, with a warning. One that is held at 0 has `NA`.
#'
#' @param object An [mrfout], with at most 2,000 parameters.
#' @param parm A vector of names or numbers of parameters; negative numbers leave them out. All by
#'   default.
#' @param level A number between 0 and 1: the confidence level.
#' @param method A string: `"wald"` or `"bootstrap"`.
#' @param nsim A whole number: the bootstrap's replicates. They follow any [future::plan()].
#' @param cycles,sampler For the bootstrap, as in [simulate.mrfout()].
#' @inheritParams rmrf2d
#' @inheritParams mrfout
#' @return `vcov()` gives a square matrix. `confint()` gives a matrix with a row per parameter.
#' @importFrom stats vcov
#' @export
#' @examples
#' fit <- fit_pl(field1[1:60, 1:60], mrfi(1) + c(4, 4), "oneeach")
#' sqrt(diag(vcov(fit)))
#' confint(fit)
#'
#' set.seed(1)
#' confint(fit, method = "bootstrap", nsim = 39)
vcov.mrfout <- function(object, complete = TRUE, ...) {
  report_unused(...)
  object <- check_converged(object)
  design <- design_of_fit(object)
  inverse <- covariance_root(design, object)
  names <- names(coef(object))
  warn_of_edge_directions(design)
  if (isTRUE(inverse$lost)) {
    caution(
      "Too few pixels of `object` inform some directions for the sandwich estimate, so the ",
      "inverse Hessian stands in for it there. Use `confint(method = \"bootstrap\")`."
    )
  }
  covariance <- tcrossprod(coefficients_at(design, inverse$root))
  unidentified <- moved_by(inverse$null, coefficient_slopes(design))
  if (any(unidentified)) {
    caution(
      sum(unidentified), " parameters of `object` are not identified by the data, so their ",
      "variance is infinite. Use a smaller `family`, or positions that fit the lattice."
    )
    diag(covariance)[unidentified] <- Inf
  }
  if (length(names) > 0L) dimnames(covariance) <- list(names, names)
  without_held(covariance, design[["terms"]]$held, complete)
}

#' `covariance` numeric matrix; `held` logical or NULL; `complete` as given. Gives it with NA for
#' the held coefficients, or without them.
#' @noRd
without_held <- function(covariance, held, complete) {
  if (!check_flag(complete, "complete") && any(held)) {
    return(covariance[!held, !held, drop = FALSE])
  }
  covariance[held, ] <- NA
  covariance[, held] <- NA
  covariance
}

#' The covariance of a fit's parameters, as from `inverse_root()`
#' `design` from `design_of_fit()`; `fit` the mrfout that it came from.
#' @noRd
covariance_root <- function(design, fit) {
  check_parameter_count(design$space$size)
  switch(design$estimator,
    pl = pseudo_covariance_root(design),
    bayes = list(root = t(chol(stats::cov(t(parameters_at(design, t(draws_of(fit)))))))),
    inverse_root(design$information %||% repeatably(simulate_information(design)))
  )
}

#' `design` from `design_of_fit()`.
#' @noRd
simulate_information <- function(design) {
  chain <- with_progress(interactive(), "Simulating", function(report) {
    size <- 2 * precise_size(design)
    draw_effective(chain_from(design), design$par, size, report, least = size / 4)
  })
  if (!chain$enough) {
    caution("The chain of `object` mixes slowly, so its standard errors are rough. Try `fit_pl()`.")
  }
  stats::cov(chain$draws)
}

#' `fit` an mrfout.
#' @noRd
coefficient_table <- function(fit) {
  estimate <- coef(fit)
  error <- sqrt(diag(vcov(fit)))
  data.frame(
    terms_of(design_of_fit(fit))[c("term", "position", "interaction")],
    estimate = estimate, std.error = error, statistic = estimate / error,
    p.value = 2 * stats::pnorm(-abs(estimate / error)), row.names = NULL
  )
}
