#' @rdname logz_mrf2d
#' @importFrom stats logLik
#' @export
logLik.mrfout <- function(object, ...) {
  model <- model_of_fit(object)
  region <- if (anyNA(object$Z)) !is.na(object$Z)
  constant <- repeatably(logz_mrf2d(model$dim, object$mrfi, model$theta, sub_region = region, ...))
  structure(
    sum(cpp_count_pairs(object$Z, model) * model$theta) - as.vector(constant),
    df = length(setdiff(model$table, 0L)), nobs = nobs(object), se = attr(constant, "se"),
    class = "logLik"
  )
}
