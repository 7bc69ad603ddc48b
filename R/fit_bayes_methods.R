#' Bayesian fits of an observed field
#'
#' [fit_bayes()] returns an [mrfout] of the further class `mrfbayes`. `coef()` gives the posterior
#' means and `vcov()` the posterior covariance. Intervals lie between quantiles of the draws.
#' `posterior::as_draws_df()` and its kin give the draws, under the names of `coef()`.
#'
#' [predict()][predict.mrfout()], `fitted()`, `residuals()`, [simulate()][simulate.mrfout()],
#' [gof_mrf2d()], [logLik()][logLik.mrfout()] and `glance()` use the model at the posterior mean.
#' `anova()` is refused, since its tests are of maxima.
#'
#' @param x,object An `mrfbayes`.
#' @param parm A vector of names or numbers of coefficients; negative numbers leave them out. All by
#'   default.
#' @param level,conf.level A number between 0 and 1: the probability of the intervals.
#' @param method A string: `"quantile"` is the only one.
#' @param conf.int `TRUE` or `FALSE`: whether to add intervals.
#' @param type A string: `"draws"` for each chain's trace and density, side by side; `"trace"` or
#'   `"density"` for one of them; or a type of [autoplot.mrfout()].
#' @inheritParams mrfout
#' @inheritParams tidy.mrfout
#' @param ... For `autoplot()`, passed to [autoplot.mrfout()].
#' @return `summary()` prints, and invisibly returns the list of [summary.mrfout()], in which
#'   `coefficients` is the printed table. `tidy()` gives a data frame with `term`, `position`,
#'   `interaction`, `estimate`, `std.error`, `rhat` and `ess`, and `conf.low` and `conf.high` if
#'   asked. `autoplot()` gives a ggplot. The others give what they do for any `mrfout`.
#' @name mrfbayes
#' @examples
#' set.seed(1)
#' fit <- fit_bayes(field1[1:20, 1:20], mrfi(1), alpha = ~1)
#' confint(fit, level = 0.9)
#' tidy(fit)
#' if (requireNamespace("posterior", quietly = TRUE)) posterior::as_draws_df(fit)
NULL

#' @rdname mrfbayes
#' @export
print.mrfbayes <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  report_unused(...)
  print.mrfout(x, digits)
  if (length(kept_with(x, "x")$others) == 0L) {
    cat("\nPosterior means:\n")
    print(coef(as_reported(x)), digits = digits)
  }
  cat("\n", describe_chains(x), "\n", sep = "")
  invisible(x)
}

#' `fit` an `mrfbayes`.
#' @noRd
describe_chains <- function(fit) {
  paste0(
    ncol(fit$draws), " chains of ", format_count(nrow(fit$draws)), " draws",
    if (!fit$converged) ", NOT converged", ". ",
    describe_diagnostics(cbind(rhat = fit$rhat, ess = fit$ess)), "."
  )
}

#' @rdname mrfbayes
#' @export
summary.mrfbayes <- function(object, level = 0.95, digits = max(2L, getOption("digits") - 4L),
                             ...) {
  report_unused(...)
  digits <- check_count(digits %||% 3L, "digits", 0, 22)
  object <- as_reported(object) # by `describe_chains()`
  design <- design_of_fit(object)
  table <- cbind(
    Mean = coef(object), SD = sqrt(diag(vcov(object))), confint(object, level = level),
    "R-hat" = object$rhat, ESS = object$ess
  )
  cat("Model adjusted via", object$method, "\n")
  cat(describe_design(design), "\n", format_count(nobs(object)), " pixels counted\n", sep = "")
  cat("\nPosterior:\n")
  shown <- cbind(
    format(table[, 1:4, drop = FALSE], digits = digits),
    "R-hat" = sprintf("%.3f", object$rhat), ESS = sprintf("%.0f", object$ess)
  )
  print(shown, quote = FALSE, right = TRUE)
  print_held_terms(design[["terms"]])
  cat("\n", describe_chains(object), "\n", sep = "")
  invisible(replace(summary_figures(object, design), "coefficients", list(table)))
}

#' @rdname mrfbayes
#' @export
vcov.mrfbayes <- function(object, complete = TRUE, ...) {
  report_unused(...)
  object <- check_converged(object)
  without_held(stats::cov(draws_of(object)), kept_with(object)$terms$held, complete)
}

#' @rdname mrfbayes
#' @export
confint.mrfbayes <- function(object, parm, level = 0.95, method = "quantile", ...) {
  report_unused(...)
  check_choice(method, "method", "quantile")
  object <- check_converged(object)
  draws <- draws_of(object)
  tails <- interval_tails(level, "level")
  bounds <- t(apply(draws, 2L, stats::quantile, tails, names = FALSE))
  named_intervals(object, bounds, tails)[chosen_parameters(parm, colnames(draws)), , drop = FALSE]
}

#' @rdname mrfbayes
#' @export
tidy.mrfbayes <- function(x, conf.int = FALSE, conf.level = 0.95, # nolint: object_name_linter.
                          exponentiate = FALSE, ...) {
  report_unused(...)
  report_idle(c(conf.level = !missing(conf.level) && missing(conf.int)), "`conf.int = TRUE`")
  x <- check_converged(x)
  interval_tails(conf.level, "conf.level")
  terms <- coefficient_table(x)
  terms <- data.frame(
    terms[!names(terms) %in% c("statistic", "p.value")],
    rhat = unname(x$rhat), ess = unname(x$ess)
  )
  if (check_flag(conf.int, "conf.int")) {
    terms[c("conf.low", "conf.high")] <- as.data.frame(confint(x, level = conf.level))
  }
  exponentiated(terms, exponentiate)
}

#' @rdname mrfbayes
#' @export
anova.mrfbayes <- function(object, ...) {
  fail(
    "`object` is a Bayesian fit, which has no likelihood ratio test. Judge its terms by ",
    "`confint()`, or compare fits by `fit_ml()`."
  )
}

#' @rdname mrfbayes
#' @exportS3Method posterior::as_draws
as_draws.mrfbayes <- function(x, ...) { # nolint: object_name_linter.
  report_unused(...)
  draws_of(check_converged(x), "x")
  posterior::as_draws_array(x$draws)
}

#' @exportS3Method posterior::as_draws
as_draws.mrfout <- function(x, ...) { # nolint: object_name_linter.
  fail("`x` has no draws. Fit it with `fit_bayes()`.")
}
