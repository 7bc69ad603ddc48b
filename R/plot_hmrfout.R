#' Draw a fit of a hidden field
#'
#' `plot()` draws the labels, the fixed effect or any bias, and the predicted mean; of several
#' channels it shows the first, unless they are colours. `autoplot()` gives the one picture that
#' `type` names. Labels have the colours of `train`, if that came with any.
#'
#' @param x,object An [hmrfout].
#' @param type A string: `"labels"`; `"overlay"`, the outline of each class on the image;
#'   `"uncertainty"`, which is 1 less the highest class probability; or `"histogram"`, of the image
#'   less its fixed effect, with the normal density of each class. Of channels that are not
#'   colours, the overlay shows the one that parts the classes best. The histogram shows up to six.
#' @inheritParams dplot
#' @param ... Not used; a warning names any.
#' @return `plot()` returns the fit, invisibly. `autoplot()` gives a ggplot.
#' @export
#' @examples
#' fit <- segment_image(hfield1, 2, trend = 1)
#' plot(fit)
#' autoplot(fit, type = "overlay")
#' autoplot(fit, type = "uncertainty")
#' autoplot(fit, type = "histogram")
plot.hmrfout <- function(x, slice = NULL, ...) {
  report_unused(...)
  predicted <- as_channels(x$predicted)
  in_colour <- is_colour_image(as_channels(x$Y))
  panels <- list(
    "Labels" = dplot(x$Z_pred, legend = TRUE, slice = slice),
    "Fixed effect" = cplot(as_channels(x$fixed)[[1L]], slice = slice),
    "Predicted mean" = if (in_colour) {
      picture_plot(predicted, slice, white = full_brightness(as_channels(x$Y)))
    } else {
      cplot(predicted[[1L]], slice = slice)
    }
  )
  if (!is.null(x[["bias"]])) {
    panels[[2L]] <- cplot(x[["bias"]], slice = slice)
    names(panels)[2L] <- "Bias"
  }
  if (in_colour) {
    # Panels line up only if each has a legend, so colours get a blank one.
    nowhere <- data.frame(x = NA_real_, y = NA_real_)
    blank <- ggplot2::aes(.data$x, .data$y, shape = "")
    panels[[3L]] <- panels[[3L]] +
      ggplot2::geom_point(blank, nowhere, na.rm = TRUE, inherit.aes = FALSE) +
      ggplot2::scale_shape_manual(NULL, values = 32L) +
      ggplot2::theme(legend.key = ggplot2::element_blank())
  }
  layout <- ggplot2::theme(
    legend.position = "bottom", legend.key.height = grid::unit(4, "mm"),
    plot.margin = ggplot2::margin(6, 12, 6, 6)
  )
  as_table <- function(panel, title) ggplot2::ggplotGrob(panel + ggplot2::ggtitle(title) + layout)
  grid::grid.newpage()
  grid::grid.draw(do.call(cbind, c(unname(Map(as_table, panels, names(panels))), size = "max")))
  invisible(x)
}

#' @rdname plot.hmrfout
#' @export
autoplot.hmrfout <- function(object, type = "labels", slice = NULL, ...) {
  report_unused(...)
  type <- check_choice(type, "type", c("labels", "overlay", "uncertainty", "histogram"))
  if (type == "histogram" && !is.null(slice)) {
    caution("`slice` is not used by the histogram, which shows the whole volume. Leave it out.")
  }
  switch(type,
    labels = plot_labels(object, slice),
    overlay = plot_overlay(object, slice),
    uncertainty = plot_uncertainty(object, slice),
    histogram = plot_histogram(object)
  )
}

#' `fit` an hmrfout; `slice` as given.
#' @noRd
plot_labels <- function(fit, slice) {
  classes <- class_labels(fit)
  fill <- ggplot2::aes(fill = factor(.data$value, classes))
  palette <- if (length(classes) > 8L) "turbo" else "viridis"
  colours <- from_legend(fit$Z_pred, classes, "colour")
  shared <- list(
    name = "Class", breaks = classes, labels = class_names(fit), drop = FALSE, na.value = "white"
  )
  raster_plot(pixel_frame(fit$Z_pred, slice), fill) + if (is.null(colours)) {
    rlang::exec(ggplot2::scale_fill_viridis_d, option = palette, !!!shared)
  } else {
    rlang::exec(ggplot2::scale_fill_manual, values = colours, !!!shared)
  }
}

#' `fit` an hmrfout; `slice` as given.
#' @noRd
plot_uncertainty <- function(fit, slice) {
  probabilities <- matrix(predict(fit, type = "prob"), length(fit$Z_pred))
  highest <- probabilities[cbind(seq_len(nrow(probabilities)), max.col(probabilities, "first"))]
  pixels <- pixel_frame(array(1 - highest, dim(fit$Z_pred)), slice)
  raster_plot(pixels, ggplot2::aes(fill = .data$value)) +
    ggplot2::scale_fill_viridis_c(
      name = "Uncertainty", option = "inferno", limits = c(0, NA), na.value = "white"
    )
}

#' `fit` an hmrfout.
#' @noRd
plot_histogram <- function(fit) {
  names <- channel_names(fit$Y)
  parts <- lapply(unique(round(seq(1, length(names), length.out = 6L))), function(j) {
    lapply(channel_histogram(fit, j), cbind, channel = factor(names[j], names))
  })
  stack <- function(part) do.call(rbind, lapply(parts, `[[`, part))
  ggplot2::ggplot(stack("bars"), ggplot2::aes(.data$value, .data$count)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = 0, ymax = .data$count),
      fill = "grey80"
    ) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$class), stack("curves"), linewidth = 0.8) +
    ggplot2::scale_colour_viridis_d(name = "Class", end = 0.9) +
    ggplot2::labs(x = "Value, less the fixed effect", y = "Pixels") +
    ggplot2::theme_bw() +
    if (is.list(fit$Y)) ggplot2::facet_wrap("channel", scales = "free", dir = "v")
}

#' The observed and the expected counts of one channel, in the same bins
#' `fit` an hmrfout; `j` integer(1).
#' @noRd
channel_histogram <- function(fit, j) {
  values <- as_channels(fit$Y)[[j]] / (fit[["bias"]] %||% 1) - as_channels(fit$fixed)[[j]]
  values <- values[!is.na(values) & !is.na(fit$Z_pred)]
  seen <- !is.na(cbind(fit$par$mu)[, j])
  mu <- cbind(fit$par$mu)[seen, j]
  sigma <- cbind(fit$par$sigma)[seen, j]
  # Outliers would squeeze the rest into one bin.
  ends <- c(max(min(values), min(mu - 5 * sigma)), min(max(values), max(mu + 5 * sigma)))
  width <- if (ends[2L] > ends[1L]) diff(ends) / 80 else 1
  if (is_whole(values)) width <- ceiling(width) # equally many grey levels in each bin
  edges <- ends[1L] - min(0.5, width / 2) + width * 0:(ceiling(abs(diff(ends)) / width) + 1)
  from <- edges[-length(edges)]
  counts <- tabulate(findInterval(values, edges), length(from))
  sizes <- class_sizes(fit)[seen]
  expected <- Map(function(n, m, s) n * diff(stats::pnorm(edges, m, s)), sizes, mu, sigma)
  list(
    bars = data.frame(from = from, to = from + width, value = from + width / 2, count = counts),
    curves = data.frame(
      value = from + width / 2, count = unlist(expected, use.names = FALSE),
      class = factor(rep(names(sizes), each = length(from)), names(sizes))
    )
  )
}
