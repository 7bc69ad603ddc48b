#' @rdname logz_mrf2d
#' @importFrom stats logLik
#' @export
logLik.mrfout <- function(object, ...) {
  design <- design_of_fit(object)
  model <- design$fields[[1L]]$model
  constants <- repeatably(Map(function(law, field) {
    field_log_constant(law, field, ...)
  }, laws_at(design, design$par), design$fields))
  warn_of_poor_pseudo_fit(design, object, "its log-likelihood is too low, and AIC may mislead")
  errors <- unlist(lapply(constants, attr, "se"))
  structure(
    energy_at(design, design$par) - sum(unlist(constants)),
    df = if (nrow(model$positions) == 0L && !is_restrained(design)) 0L else design$space$size,
    nobs = nobs(object), se = if (length(errors) > 0L) sqrt(sum(errors^2)), class = "logLik"
  )
}

#' @param law `list`, from `laws_at()`.
#' @param field `list`, from `observed_field()`.
#' @param method,steps,verbose The user's values.
#' @noRd
field_log_constant <- function(law, field, method = "auto", steps = NULL, verbose = interactive()) {
  if (!is.null(c(law$alpha, law$weights, field$fixed)) || law$periodic) {
    fail("The likelihood of `object` is not available for these terms. Compare fits with `anova()`.")
  }
  region <- if (anyNA(field$labels)) !is.na(field$labels)
  logz_mrf2d(law$dim, new("mrfi", Rmat = law$positions), law$theta, method, region, steps, verbose)
}
