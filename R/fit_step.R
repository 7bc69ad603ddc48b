# Fits that differ by one site term.

decisive_errors <- 2.5 # a gap in AIC of fewer standard errors is reported; more would warn oftener

#' Drop or add site terms
#'
#' `drop1()` and `add1()` refit with each term of `alpha` dropped or added, by the method and on the
#' pixels of `object`. With `extractAIC()` they make [step()] and `MASS::stepAIC()` work, which
#' need no workspace but for layers that the fit has not used. A term has degrees of freedom for
#' each label but 0.
#'
#' AIC is that of the true likelihood, as from [logLik.mrfout()], whatever the method of the fit.
#' Where that is a Monte Carlo estimate, only the first fit takes it. The others are placed by their
#' likelihood ratio to it, which is simulated far more precisely. So they differ from [AIC()] by its
#' error. The column `AIC.se` then holds the error of the difference, and a warning says so if
#' that could decide which row is best.
#'
#' The tests are those of [anova.mrfout()]: a pseudo-likelihood ratio is adjusted. For the terms of
#' the pairs, use that function and [select_mrfi()]. Bayesian fits are refused.
#'
#' @param object,fit An [mrfout] that has an `alpha`.
#' @param scope A formula, or the labels of terms: those to try. By default `drop1()` tries all
#'   that no other term contains. New layers are looked up in the `data` of the original call, and
#'   then where `add1()` or `step()` was called.
#' @param scale Must be 0.
#' @param test A string: `"none"`, or `"Chisq"` or `"LRT"`, which are the same.
#' @param k A number: the penalty for each parameter. `log(nobs(object))` gives BIC.
#' @param trace A number. Above 1, each term is named as it is tried.
#' @param ... Not used.
#' @return A table of class `anova`, with any p-value in its last column. `extractAIC()` gives the
#'   number of parameters and the AIC.
#' @importFrom stats drop1
#' @export
#' @examples
#' set.seed(1)
#' layers <- list(water = matrix(rnorm(400), 8), noise = matrix(rnorm(400), 8))
#' theta <- expand_array(-0.4, "onepar", mrfi(1), C = 1)
#' Z <- rmrf2d(c(8, 50), mrfi(1), theta, alpha = outer(layers$water, 0:1))
#'
#' fit <- fit_pl(Z, mrfi(1), alpha = ~ water + noise, data = layers)
#' drop1(fit, test = "Chisq")
#' formula(step(fit, trace = 0))
drop1.mrfout <- function(object, scope, scale = 0, test = "none", k = 2, trace = 0, ...) {
  report_unused(...)
  present <- labels(check_steppable(object, scale))
  if (missing(scope)) scope <- stats::drop.scope(site_terms(object))
  if (inherits(scope, "formula")) scope <- labels(scope_terms(object, scope))
  if (!is.character(scope) || !all(scope %in% present)) {
    fail_with(scope, "scope", "is not among the terms of `alpha`", "Use ", toString(present), ".")
  }
  change_table(object, "-", scope, test, k, trace, user_frame())
}

#' @rdname drop1.mrfout
#' @importFrom stats add1
#' @export
add1.mrfout <- function(object, scope = NULL, scale = 0, test = "none", k = 2, trace = 0, ...) {
  report_unused(...)
  present <- check_steppable(object, scale)
  added <- scope
  if (inherits(scope, "formula")) added <- stats::add.scope(present, scope_terms(object, scope))
  if (!is.character(added) || length(added) == 0L) {
    fail_with(scope, "scope", "has no terms to add", "Give a formula such as `~ . + slope`.")
  }
  change_table(object, "+", added, test, k, trace, user_frame())
}

#' @rdname drop1.mrfout
#' @importFrom stats extractAIC
#' @export
extractAIC.mrfout <- function(fit, scale = 0, k = 2, ...) {
  if (!identical(...names(), "test")) report_unused(...) # `step()` hands that to every method
  check_likelihood_fit(fit, "fit", scale)
  likelihood <- step_likelihood(fit)
  df <- attr(likelihood, "df")
  c(df, check_number(k, "k") * df - 2 * as.vector(likelihood))
}

#' `fit`, `scale` as given; `name` character(1).
#' @noRd
check_likelihood_fit <- function(fit, name, scale = 0) {
  check_number(scale, "scale", 0, 0)
  if (kept_with(fit, name)$estimator == "bayes") {
    fail(
      "`", name, "` is a Bayesian fit, which has no tests and no AIC. Judge its terms by ",
      "`confint()`, or fit with `fit_ml()`."
    )
  }
}

#' `fit`, `scale` as given; `name` character(1). Gives the fit's site terms.
#' @noRd
check_steppable <- function(fit, scale = 0, name = "object") {
  check_likelihood_fit(fit, name, scale)
  check_site_terms(fit, name)
}

#' The same for a fit by any method
#' @noRd
check_site_terms <- function(fit, name = "object") {
  if (is.null(kept_with(fit, name)$sample$parts$alpha)) {
    fail(
      "`", name, "` has no site terms. Give it `alpha = ~1` or more with `update()`, or test its ",
      "pair terms with `anova()`."
    )
  }
  site_terms(fit)
}

#' `fit` an mrfout; `scope` a formula, in which a dot stands for the fit's terms.
#' @noRd
scope_terms <- function(fit, scope) {
  if (length(scope) == 3L) scope <- scope[-2L]
  evaluating("scope", stats::terms(stats::update.formula(formula(fit), scope)))
}

#' `fit` an mrfout; `sign` "+" or "-"; `labels` character; `test`, `k`, `trace` as given; `home` the
#' user's environment. Gives the table of `drop1()` or `add1()`.
#' @noRd
change_table <- function(fit, sign, labels, test, k, trace, home) {
  tests <- check_choice(test, "test", c("none", "Chisq", "LRT")) != "none"
  k <- check_number(k, "k")
  fit <- check_converged(fit)
  likelihood <- step_likelihood(fit)
  changes <- warning_once(vapply(labels, function(label) {
    if (isTRUE(trace > 1)) cat("trying", sign, label, "\n")
    other <- refit_sites(fit, stats::as.formula(paste("~ .", sign, label), home))
    gain <- likelihood_gain(fit, other, likelihood)
    pair <- if (sign == "+") list(fit, other) else list(other, fit)
    c(gain, statistic = if (tests) ratio_statistic(pair, gain) else NA)
  }, c(gain = 0, se = 0, df = 0, statistic = 0)))
  changes <- as.data.frame(rbind("<none>" = 0, t(changes)))
  df <- c(NA, abs(changes$df[-1L]))
  aic <- k * (attr(likelihood, "df") + changes$df) - 2 * (as.vector(likelihood) + changes$gain)
  table <- data.frame(Df = df, AIC = aic, row.names = c("<none>", labels))
  if (!is.null(attr(likelihood, "se"))) {
    table$AIC.se <- c(NA, 2 * changes$se[-1L])
    warn_of_close_call(aic, 2 * changes$se, c("<none>", paste(sign, labels)))
  }
  if (tests) table <- cbind(table, test_columns(df, c(NA, changes$statistic[-1L]))[-1L])
  is_adjusted <- tests && kept_with(fit)$estimator == "pl"
  as_anova(table, c(
    paste("Single term", if (sign == "+") "additions" else "deletions"),
    if (is_adjusted) "Tests are adjusted pseudo-likelihood ratios",
    "\nModel:", deparse(formula(fit))
  ))
}

#' `pair` a list of the smaller and the larger fit; `gain` from `likelihood_gain()`.
#' @noRd
ratio_statistic <- function(pair, gain) {
  if (kept_with(pair[[1L]])$estimator == "pl") {
    return(stats::anova(pair[[1L]], pair[[2L]])$Chisq[2L])
  }
  max(0, 2 * gain[["gain"]] * sign(gain[["df"]]))
}

#' `aic`, `errors` numeric; `rows` character, their names.
#' @noRd
warn_of_close_call <- function(aic, errors, rows) {
  best <- which.min(aic)
  errors <- sqrt(errors^2 + errors[best]^2)
  rival <- setdiff(which(aic - aic[best] < decisive_errors * errors), best)[1L]
  if (!is.na(rival)) {
    caution(
      "Monte Carlo error may decide between `", rows[best], "` and `", rows[rival], "`: their ",
      "AICs differ by ", signif(aic[rival] - aic[best], 2), ", with a standard error of ",
      signif(errors[rival], 2), ". Take them as equally good, and choose on other grounds.",
      class = "mrf2d_close_call"
    )
  }
}
