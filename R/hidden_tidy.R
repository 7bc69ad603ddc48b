#' @rdname tidy.mrfout
#' @export
tidy.hmrfout <- function(x, ...) {
  report_unused(...)
  sizes <- unname(class_sizes(x))
  classes <- data.frame(
    class = class_labels(x), channel = rep(channel_names(x$Y), each = length(sizes)),
    mu = as.vector(x$par$mu), sigma = as.vector(x$par$sigma),
    size = sizes, proportion = sizes / sum(sizes)
  )
  if (!is.null(levels(x$Z_pred))) classes$name <- class_names(x)
  if (is.list(x$Y)) classes else classes[names(classes) != "channel"]
}

#' @rdname tidy.mrfout
#' @export
glance.hmrfout <- function(x, ...) {
  report_unused(...)
  figures <- data.frame(
    method = labeller_of(x), classes = nrow(x$par), iterations = x$iterations,
    converged = x$converged %||% NA, log_pl = x$log_pl %||% NA_real_, nobs = nobs(x)
  )
  held_out <- record_of(x)$held_out
  figures$accuracy <- if (!is.null(held_out)) mean_accuracy(held_out$confusion)
  figures
}

#' @rdname hmrfout
#' @export
augment.hmrfout <- function(x, ...) {
  report_unused(...)
  check_not_patches(x, "x")
  inside <- region_pixels(x$Z_pred)
  with_memory({
    values <- as_channels(x$Y)
    names(values) <- if (is.list(x$Y)) fill_names(values, "channel") else "value"
    probabilities <- last_side_layers(predict(x, type = "prob"))
    names(probabilities) <- paste0(".prob_", class_names(x))
    places <- pixel_columns(list(labels = list(x$Z_pred), is_list = FALSE))
    columns <- c(places, values, probabilities)
    list2DF(stats::setNames(lapply(columns, `[`, inside), make.unique(names(columns))))
  })
}
