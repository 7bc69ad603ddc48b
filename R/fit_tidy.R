#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' Fits as data frames
#'
#' `tidy()` gives a row per parameter or class, and `glance()` one row for the whole fit.
#'
#' @param x An [mrfout] or an [hmrfout].
#' @param conf.int `TRUE` or `FALSE`: whether to add Wald intervals.
#' @param conf.level A number between 0 and 1: their level.
#' @param exponentiate `TRUE` or `FALSE`: whether to give estimates and intervals as odds ratios. As
#'   for [glm()], `std.error` stays as it is.
#' @param ... For `glance()` of an `mrfout`, passed to [logLik.mrfout()].
#' @return A data frame.
#'
#'   For an `mrfout`, `tidy()` has `term`, `position`, `interaction`, `estimate`, `std.error`,
#'   `statistic` and `p.value` (see [vcov.mrfout()]), and `conf.low` and `conf.high` if asked.
#'   `glance()` has `method`, `family`, `positions`, `df`, `logLik`, `logLik.se` (its Monte Carlo
#'   error), `AIC`, `BIC`, `log_pl` and `nobs`.
#'
#'   For an `hmrfout`, `tidy()` has `class`, `channel` if there are several, `mu`, `sigma`, and
#'   the `size` and `proportion` of the class among the predicted labels. `glance()` has `method`,
#'   `classes`, `iterations`, `converged`, `log_pl` and `nobs`; with `train`, also the `accuracy`
#'   on held-out marks (see [trained_classes]).
#'   What a fit saved by mrf2d 1.0 does not record is `NA`.
#' @export
#' @examples
#' fit <- fit_pl(field1[1:12, ], mrfi(1), "oneeach")
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#'
#' tidy(segment_image(brain_phantom, 4))
tidy.mrfout <- function(x, conf.int = FALSE, conf.level = 0.95, # nolint: object_name_linter.
                        exponentiate = FALSE, ...) {
  report_unused(...)
  report_idle(c(conf.level = !missing(conf.level) && missing(conf.int)), "`conf.int = TRUE`")
  x <- check_converged(x)
  quantiles <- stats::qnorm(interval_tails(conf.level, "conf.level"))
  terms <- coefficient_table(x)
  if (check_flag(conf.int, "conf.int")) {
    terms$conf.low <- terms$estimate + quantiles[1L] * terms$std.error
    terms$conf.high <- terms$estimate + quantiles[2L] * terms$std.error
  }
  exponentiated(terms, exponentiate)
}

#' Estimates and their bounds as odds ratios, if asked. Errors stay on the scale of the potentials
#' `terms` data.frame; `exponentiate` as given.
#' @noRd
exponentiated <- function(terms, exponentiate) {
  if (check_flag(exponentiate, "exponentiate")) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(terms))
    terms[columns] <- lapply(terms[columns], exp)
  }
  terms
}

#' @rdname tidy.mrfout
#' @export
glance.mrfout <- function(x, ...) {
  x <- check_converged(x)
  likelihood <- logLik(x, ...)
  design <- design_of_fit(x)
  design$sample$skipped <- design$sample$beside
  data.frame(
    method = x$method, family = x$family, positions = length(x$mrfi), df = attr(likelihood, "df"),
    logLik = as.vector(likelihood), logLik.se = max(0, attr(likelihood, "se")),
    AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood),
    log_pl = pl_derivatives(design, design$par, FALSE)$value, nobs = nobs(x)
  )
}
