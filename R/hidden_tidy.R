#' @rdname tidy.mrfout
#' @export
tidy.hmrfout <- function(x, ...) {
  sizes <- unname(label_counts(x$Z_pred, nrow(x$par)))
  classes <- data.frame(
    class = seq_along(sizes) - 1L, channel = rep(channel_names(x), each = length(sizes)),
    mu = as.vector(x$par$mu), sigma = as.vector(x$par$sigma),
    size = sizes, proportion = sizes / sum(sizes)
  )
  if (is.list(x$Y)) classes else classes[names(classes) != "channel"]
}

#' @rdname tidy.mrfout
#' @export
glance.hmrfout <- function(x, ...) {
  data.frame(
    method = x$method %||% "icm", classes = nrow(x$par), iterations = x$iterations,
    converged = x$converged %||% NA, log_pl = x$log_pl %||% NA_real_, nobs = nobs(x)
  )
}
