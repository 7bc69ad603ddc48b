#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Draw a fit of an observed field
#'
#' `plot()` draws a tile at each position, from red through white to blue by its potential, with a
#' panel for each interaction. `autoplot()` draws what `type` names.
#'
#' @param x,object An [mrfout].
#' @param type A string: `"estimates"` for the parameters with their Wald intervals; `"trace"` for
#'   the parameters and the distance at each step of [fit_sa()]; `"path"` for the criterion at each
#'   step of [select_mrfi()]; `"fitted"` and `"residuals"` for a map of those per label, without
#'   label 0 if there are just two.
#' @param slice A whole number: the slice of a volume to map. `NULL` takes the middle one.
#' @param level A number between 0 and 1: the level of the intervals.
#' @param ... Not used.
#' @return A ggplot.
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(4, "m"), "oneeach")
#' plot(fit)
#' autoplot(fit_pl(Z_potts, mrfi(2), "absdif"))
plot.mrfout <- function(x, ...) {
  report_unused(...)
  x <- check_converged(x)
  design <- design_of_fit(x, "x")
  model <- design$fields[[1L]]$model
  rules <- family_rules(x$family)
  names <- if (isTRUE(rules$potts)) "Different" else rules$labels(model$n_labels - 1L)
  at <- rep(seq_len(nrow(model$positions)), each = length(names))
  tiles <- position_frame(model$positions[at, , drop = FALSE])
  tiles$name <- factor(rep_len(names, length(at)), names)
  tiles$value <- rep_len(unname(coef(x))[seq_len(design$n_pairs)], length(at))
  value_plot(tiles, "Potential", by = "name")
}

#' @rdname plot.mrfout
#' @export
autoplot.mrfout <- function(object, type = "estimates", level = 0.95, ..., slice = NULL) {
  types <- c("estimates", "trace", "path", "fitted", "residuals")
  type <- check_choice(type, "type", types)
  report_unused(...)
  report_idle(c(level = !missing(level) && type != "estimates"), "`type = \"estimates\"`")
  report_idle(c(slice = !is.null(slice) && type %in% types[1:3]), "a `type` that is a map")
  # A trace is how a failure is looked into.
  object <- if (type == "trace") as_reported(object) else check_converged(object)
  switch(type,
    estimates = plot_estimates(object, level) + ggplot2::theme_bw(),
    trace = plot_trace(object) + ggplot2::theme_bw(),
    path = plot_path(object) + ggplot2::theme_bw(),
    fitted = plot_layers(stats::fitted(object), slice) +
      ggplot2::scale_fill_viridis_c("Probability", limits = 0:1, na.value = "white"),
    residuals = plot_layers(stats::residuals(object), slice) + ggplot2::scale_fill_gradient2(
      "Residual",
      low = "#b2182b", high = "#2166ac", limits = c(-1, 1), na.value = "grey70"
    )
  )
}

#' `layers` an array with a layer per label, or a list with one per field; `slice` as given.
#' @noRd
plot_layers <- function(layers, slice) {
  fields <- if (is.list(layers)) layers else list(layers)
  names <- fill_names(fields, "Field ")
  pixels <- do.call(rbind, unname(Map(function(values, name) {
    by_label <- asplit(values, length(dim(values)))
    if (length(by_label) == 2L) by_label <- by_label[2L]
    labels <- paste("Label", names(by_label))
    pixels <- do.call(rbind, lapply(unname(by_label), pixel_frame, slice))
    label <- factor(rep(labels, each = nrow(pixels) / length(labels)), labels)
    data.frame(pixels, label = label, field = factor(name, unique(names)))
  }, fields, names)))
  raster_plot(pixels, ggplot2::aes(fill = .data$value)) +
    ggplot2::facet_wrap(c(if (is.list(layers)) "field", "label"))
}

#' `fit` an mrfout; `level` as given.
#' @noRd
plot_estimates <- function(fit, level) {
  interval_tails(level, "level")
  terms <- tidy(fit, conf.int = TRUE, conf.level = level)
  terms$term <- factor(terms$term, rev(unique(terms$term)))
  interval <- ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high)
  ggplot2::ggplot(terms, ggplot2::aes(.data$estimate, .data$term)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    ggplot2::geom_linerange(interval, na.rm = TRUE) +
    ggplot2::geom_point() +
    ggplot2::labs(x = paste0("Estimate, with ", 100 * level, "% interval"), y = NULL)
}

#' `fit` an mrfout.
#' @noRd
plot_trace <- function(fit) {
  if (is.null(fit$thetaseq)) {
    fail("`type = \"trace\"` is for fits from `fit_sa()`. Use `type = \"estimates\"`.")
  }
  names <- names(coef(fit))
  steps <- fit$metrics$t
  trace <- data.frame(
    t = rep(steps, length(names)), value = as.vector(fit$thetaseq),
    term = factor(rep(names, each = length(steps)), unique(names))
  )
  panels <- factor(c("Parameters", "Distance"), c("Parameters", "Distance"))
  trace$panel <- rep(panels[1L], nrow(trace))
  distance <- data.frame(t = steps, value = fit$metrics$distance, panel = panels[2L])
  ggplot2::ggplot(trace, ggplot2::aes(.data$t, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$term), show.legend = length(names) <= 12L) +
    ggplot2::geom_line(data = distance) +
    ggplot2::scale_colour_viridis_d(end = 0.85) +
    ggplot2::facet_grid(rows = ggplot2::vars(.data$panel), scales = "free_y") +
    ggplot2::labs(x = "Step", y = NULL, colour = NULL)
}

#' `fit` an mrfout.
#' @noRd
plot_path <- function(fit) {
  path <- fit$path
  if (is.null(path)) {
    fail("`type = \"path\"` is for fits from `select_mrfi()`. Use `type = \"estimates\"`.")
  }
  ggplot2::ggplot(path, ggplot2::aes(.data$step, .data$criterion)) +
    ggplot2::geom_path(ggplot2::aes(group = 1L), colour = "grey60") +
    ggplot2::geom_point(shape = ifelse(path$action == "rejected", 1L, 16L), size = 2.5) +
    ggplot2::scale_x_continuous(
      breaks = path$step, minor_breaks = NULL, labels = paste0(path$action, "\n", path$position)
    ) +
    ggplot2::labs(x = NULL, y = "Criterion (lower is better)")
}
