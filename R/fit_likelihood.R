#' @rdname logz_mrf2d
#' @importFrom stats logLik
#' @export
logLik.mrfout <- function(object, method = "auto", steps = NULL, verbose = interactive(), ...) {
  report_unused(...)
  object <- check_converged(object)
  design <- design_of_fit(object)
  model <- design$fields[[1L]]$model
  constants_of <- function(design) {
    Map(function(law, field) {
      log_constant(law, field$labels, field$fixed, method, steps, verbose)
    }, laws_at(design, design$par), design$fields)
  }
  logs <- repeatably(list(
    all = constants_of(completed(design)),
    data = if (has_unobserved(design)) constants_of(clamped(design))
  ))
  warn_of_poor_pseudo_fit(design, object, "its log-likelihood is too low, and AIC may mislead")
  errors <- unlist(lapply(c(logs$all, logs$data), attr, "se"))
  structure(
    sum(unlist(logs$data %||% energy_at(design, design$par))) - sum(unlist(logs$all)),
    df = if (nrow(model$positions) == 0L && !is_restrained(design)) 0L else design$space$size,
    nobs = nobs(object), se = if (length(errors) > 0L) sqrt(sum(errors^2)), class = "logLik"
  )
}
