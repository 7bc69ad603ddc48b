#' @rdname vcov.mrfout
#' @importFrom stats confint
#' @export
confint.mrfout <- function(object, parm, level = 0.95, method = "wald", nsim = 199,
                           verbose = interactive(), ...) {
  estimates <- coef(object)
  tails <- interval_tails(level, "level")
  chosen <- if (missing(parm)) seq_along(estimates) else parm
  if (is.character(chosen)) chosen <- match(chosen, names(estimates))
  if (!is_whole(chosen) || any(chosen < 1 | chosen > length(estimates))) {
    fail("`parm` is not a set of parameters. Give names or numbers from `coef()`.")
  }
  bounds <- if (check_choice(method, "method", c("wald", "bootstrap")) == "wald") {
    estimates + outer(sqrt(diag(vcov(object))), stats::qnorm(tails))
  } else {
    refits <- bootstrap_estimates(object, check_count(nsim, "nsim", 2, max_jobs), verbose, ...)
    quantiles <- function(p) stats::quantile(refits[p, ], tails, names = FALSE, type = 6L)
    t(vapply(seq_along(estimates), quantiles, numeric(2L)))
  }
  dimnames(bounds) <- list(names(estimates), paste(format(100 * tails, trim = TRUE), "%"))
  bounds[chosen, , drop = FALSE]
}

#' @param level The user's value.
#' @param name `character(1)`.
#' @noRd
interval_tails <- function(level, name) {
  (1 + c(-1, 1) * check_number(level, name, 0.001, 0.999999)) / 2
}

#' @param fit An `mrfout`.
#' @param nsim `numeric(1)`.
#' @param verbose,... The user's values, for `map_simulations()`.
#' @return A matrix with a column of estimates per replicate.
#' @noRd
bootstrap_estimates <- function(fit, nsim, verbose, ...) {
  model <- model_of_fit(fit)
  check_parameter_count(model$n_parameters)
  estimate <- if (is_pseudo_fit(fit)) estimate_by_newton else maximise_likelihood
  refits <- map_simulations(fit, nsim, verbose, function(Z) estimate(Z, model), ...)
  troubled <- vapply(refits, function(refit) refit$unbounded || isFALSE(refit$converged), NA)
  if (any(troubled)) {
    caution(
      sum(troubled), " of ", nsim, " bootstrap fits reached no finite maximum, so the intervals ",
      "may be too short. Use a smaller `family`."
    )
  }
  matrix(unlist(lapply(refits, `[[`, "par")), model$n_parameters, nsim)
}
