# The call of a hidden fit, which is all that update() needs.

#' `fit` an hmrfout; `call` the matched call; `name` character(1), the function's own name:
#' `lapply()` would have called it `FUN`.
#' @noRd
with_hidden_call <- function(fit, call, name) {
  call[[1L]] <- call("::", quote(mrf2d), as.name(name))
  attr(fit, "call") <- call
  fit
}

#' @rdname hmrfout
#' @importFrom stats getCall
#' @export
getCall.hmrfout <- function(x, ...) {
  report_unused(...)
  attr(x, "call", exact = TRUE) %||% rebuilt_call(x)
}

#' A call with the data and the settings that a fit shows, for one that was saved without its own
#' `fit` an hmrfout.
#' @noRd
rebuilt_call <- function(fit) {
  sigmas <- cbind(fit$par$sigma)
  shared <- list(
    Y = fit$Y, mrfi = fit$mrfi, equal_vars = nrow(sigmas) > 1L && nrow(unique(sigmas)) == 1L,
    method = labeller_of(fit)
  )
  if (is.null(fit$strength)) {
    return(rlang::call2("fit_ghm", !!!shared,
      theta = fit$theta, fixed_fn = fit$covs, covariates = fit[["covariates"]], .ns = "mrf2d"
    ))
  }
  dims <- length(dim(fit$Z_pred))
  rlang::call2("segment_image", !!!shared,
    classes = nrow(sigmas), mask = !is.na(fit$Z_pred),
    trend = match(length(fit$covs) + 1, choose(0:10 + dims, dims)) - 1,
    contrast = !is.null(fit[["edges"]]), bias = fit[["bias_scale"]] %||% FALSE, .ns = "mrf2d"
  )
}
