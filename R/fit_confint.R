#' @rdname vcov.mrfout
#' @importFrom stats confint
#' @export
confint.mrfout <- function(object, parm, level = 0.95, method = "wald", nsim = 199,
                           verbose = interactive(), cycles = NULL, sampler = "auto", ...) {
  report_unused(...)
  object <- check_converged(object)
  estimates <- coef(object)
  tails <- interval_tails(level, "level")
  chosen <- chosen_parameters(parm, names(estimates))
  bounds <- if (check_choice(method, "method", c("wald", "bootstrap")) == "wald") {
    given <- c(nsim = !missing(nsim), cycles = !missing(cycles), sampler = !missing(sampler))
    report_idle(given, "`method = \"bootstrap\"`")
    estimates + outer(sqrt(diag(vcov(object))), stats::qnorm(tails))
  } else {
    nsim <- check_count(nsim, "nsim", 2, max_jobs)
    refits <- bootstrap_estimates(object, nsim, verbose, cycles, sampler)
    quantiles <- function(p) stats::quantile(refits[p, ], tails, names = FALSE, type = 6L)
    t(vapply(seq_along(estimates), quantiles, numeric(2L)))
  }
  named_intervals(object, bounds, tails)[chosen, , drop = FALSE]
}

#' `fit` an mrfout; `bounds` numeric matrix with a row per coefficient; `tails` numeric(2), from
#' `interval_tails()`.
#' @noRd
named_intervals <- function(fit, bounds, tails) {
  bounds[kept_with(fit)$terms$held, ] <- NA
  `dimnames<-`(bounds, list(names(coef(fit)), paste(format(100 * tails, trim = TRUE), "%")))
}

#' `parm` as given; `names` character, those of the coefficients. Gives their numbers.
#' @noRd
chosen_parameters <- function(parm, names) {
  if (missing(parm)) {
    return(seq_along(names))
  }
  given <- parm
  if (is.character(parm)) parm <- match(parm, names)
  if (is.logical(parm) && length(parm) == length(names) && !anyNA(parm)) parm <- which(parm)
  if (!is_whole(parm) || !all(abs(parm) %in% seq_along(names)) || length(unique(sign(parm))) > 1L) {
    fail_with(given, "parm", "is not a set of parameters", "Give names or numbers from `coef()`.")
  }
  seq_along(names)[as.vector(parm)]
}

#' `level` as given; `name` character(1).
#' @noRd
interval_tails <- function(level, name) {
  (1 + c(-1, 1) * check_number(level, name, 0.001, 0.999999)) / 2
}

#' `fit` an mrfout; `nsim` numeric(1); `verbose`, `cycles`, `sampler` as given. Gives a matrix with
#' a column of estimates per replicate.
#' @noRd
bootstrap_estimates <- function(fit, nsim, verbose, cycles, sampler) {
  design <- design_of_fit(fit)
  check_parameter_count(design$space$size)
  estimate <- if (design$estimator == "pl") estimate_by_newton else maximise_likelihood
  refit <- function(labels) estimate(with_labels(design, labels))
  refits <- map_simulations(design, nsim, verbose, refit, cycles, sampler)
  warn_of_poor_pseudo_fit(design, fit, "the bootstrap's fields are unlike the data")
  troubled <- vapply(refits, function(refit) refit$unbounded || isFALSE(refit$converged), NA)
  if (any(troubled)) {
    caution(
      sum(troubled), " of ", nsim, " bootstrap fits reached no finite maximum, so the intervals ",
      "may be too short. Use a smaller `family`."
    )
  }
  coefficients_at(design, matrix(unlist(lapply(refits, `[[`, "par")), design$space$size, nsim))
}
