#' Draw an interaction structure
#'
#' A grey tile marks each position, and a black one the origin. A structure for volumes gets a
#' panel for each `rz`.
#'
#' @param x An [mrfi] object.
#' @param include_axis `TRUE` or `FALSE`: whether to draw axes and grid lines.
#' @param include_opposite `TRUE` or `FALSE`: whether to draw the opposite positions too, in a
#'   lighter shade.
#' @param ... Not used.
#' @return A ggplot whose data have the columns `rx` and `ry`.
#' @export
#' @examples
#' plot(mrfi(2) + c(4, 4))
#' plot(mrfi(1), include_axis = TRUE) + ggplot2::geom_tile(fill = "orange", colour = "black")
plot.mrfi <- function(x, include_axis = FALSE, include_opposite = TRUE, ...) {
  report_unused(...)
  rows <- positions_of(x, "x")
  opposites <- if (check_flag(include_opposite, "include_opposite")) {
    unit_tiles(data = position_frame(-rows), fill = "grey95", colour = "grey55", linetype = 2L)
  }
  axes <- check_flag(include_axis, "include_axis")
  position_plot(position_frame(rows), opposites, unit_tiles(fill = "grey", colour = "black")) +
    if (!axes) ggplot2::theme_void()
}

#' Layers at positions, around a black origin
#' `tiles` data.frame with `rx`, `ry` and maybe `rz`; `...` layers; `by` character, a further column
#' that makes panels.
#' @noRd
position_plot <- function(tiles, ..., by = NULL) {
  origin <- data.frame(rx = 0L, ry = 0L, rz = 0L)
  panels <- if (nrow(tiles) > 0L) c(by, intersect("rz", names(tiles)))
  label_panels <- ggplot2::labeller(rz = ggplot2::label_both, .multi_line = FALSE)
  ggplot2::ggplot(tiles, ggplot2::aes(.data$rx, .data$ry)) +
    list(...) +
    unit_tiles(data = origin, fill = "black") +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::scale_y_continuous(breaks = whole_breaks) +
    ggplot2::coord_fixed() +
    ggplot2::theme_minimal() +
    if (length(panels) > 0L) ggplot2::facet_wrap(panels, labeller = label_panels)
}

#' Tiles of one pixel; ggplot2 would widen them to the gap between sparse positions
#' `...` passed to `ggplot2::geom_tile()`.
#' @noRd
unit_tiles <- function(...) {
  ggplot2::geom_tile(..., width = 1, height = 1)
}

#' `limits` numeric(2).
#' @noRd
whole_breaks <- function(limits) {
  unique(round(pretty(limits)))
}

#' Tiles at positions, from red through white to blue by their `value`
#' `tiles`, `by` as for `position_plot()`; `name` character(1), the legend's title.
#' @noRd
value_plot <- function(tiles, name, by = NULL) {
  layer <- unit_tiles(ggplot2::aes(fill = .data$value), colour = "grey40")
  position_plot(tiles, layer, by = by) +
    ggplot2::scale_fill_gradient2(
      name = name, low = "red", mid = "white", high = "blue",
      limits = c(-1, 1) * max(abs(tiles$value), 1e-6)
    )
}

#' @rdname gof_mrf2d
#' @export
autoplot.mrfgof <- function(object, ...) {
  report_unused(...)
  counts <- object$counts
  tiles <- counts[counts$pair == "equal", ]
  tiles$value <- tiles$z
  off <- tiles[tiles$position %in% counts$position[counts$p_adjusted <= 0.05], ]
  value_plot(tiles, "z of equal pairs") +
    ggplot2::geom_point(data = off, shape = 4L) +
    ggplot2::labs(caption = paste("Overall p-value:", format(object$p_value, digits = 3L)))
}

#' @rdname gof_mrf2d
#' @export
plot.mrfgof <- function(x, ...) {
  report_unused(...)
  autoplot.mrfgof(x)
}
