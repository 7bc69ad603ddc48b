#' Draw a field or an image
#'
#' `dplot()` draws labels and `cplot()` draws continuous values, from black to light grey with `NA`
#' in white. Rows run rightwards and columns upwards, and pixels are square. Add ggplot2 layers,
#' scales and themes to change the result. Labels that came with a colour table are drawn in it.
#'
#' Where every other cell is empty, as when a hexagonal grid is stored in a matrix, each spot is
#' drawn over two cells, and the axes are scaled so that its six neighbours are equally far.
#'
#' @param Z A matrix or three-dimensional array of labels; it may be logical.
#' @param Y A numeric matrix or three-dimensional array, or a list of them: its channels.
#' @param legend `TRUE` or `FALSE`: whether to show the legend.
#' @param slice A whole number: the slice of a volume to draw. `NULL` takes the middle one.
#' @param colour `TRUE` or `FALSE`: whether three channels are drawn as red, green and blue, or side
#'   by side. With `NULL` they are if they have those names, as from [read_field()], or if they have
#'   none and hold levels from 0 to 255 or from 0 to 1.
#' @return A ggplot whose data have the columns `x` (row), `y` (column) and `value`.
#' @export
#' @examples
#' dplot(Z_potts, legend = TRUE)
#' dplot(field1) + ggplot2::scale_fill_manual(values = c("navy", "gold"))
#' cplot(hfield1) + ggplot2::ggtitle("A field under noise and a trend")
dplot <- function(Z, legend = FALSE, slice = NULL) {
  Z <- plain_values(Z, "Z")
  if (!typeof(Z) %in% c("logical", "integer", "double", "character")) {
    fail_with(Z, "Z", "is not a matrix of labels", "Convert it with `as_field()`.")
  }
  check_array_sides(Z, "Z")
  pixels <- pixel_frame(Z, slice)
  present <- sorted_values(as.vector(Z))
  greys <- grDevices::colorRampPalette(c("black", "lightgrey"))(max(1L, length(present)))
  names <- if (is.integer(Z) && !is.factor(Z) && all(present >= 0L)) levels(Z)[present + 1L]
  raster_plot(pixels, ggplot2::aes(fill = factor(.data$value, present)), legend) +
    ggplot2::scale_fill_manual(
      values = from_legend(Z, present, "colour") %||% greys, na.value = "white", drop = FALSE,
      breaks = as.character(present),
      labels = as.character(names %||% from_legend(Z, present, "name") %||% present)
    )
}

#' What a file or a raster says of some labels, or NULL unless it covers them all
#' `Z` an array of labels; `labels` some of its values; `column` character(1), of `class_table()`.
#' @noRd
from_legend <- function(Z, labels, column) {
  table <- class_table(Z)
  told <- table[[column]][match(labels, table[[if (is.factor(Z)) "name" else "label"]])]
  if (length(told) > 0L && !anyNA(told)) told
}

#' @rdname dplot
#' @export
cplot <- function(Y, legend = TRUE, slice = NULL, colour = NULL) {
  channels <- if (is.list(Y) || !is.numeric(Y)) check_channels(Y, "Y") else list(Y)
  channels <- lapply(channels, plain_values, "Y")
  check_array_sides(channels[[1L]], "Y")
  if (check_flag(colour %||% is_colour_image(channels), "colour")) {
    if (length(channels) != 3L) {
      fail("`colour` needs three channels, not ", length(channels), ". Pick them, as in `Y[3:1]`.")
    }
    return(picture_plot(channels, slice, legend))
  }
  pixels <- do.call(rbind, lapply(unname(channels), pixel_frame, slice))
  names <- fill_names(channels, "")
  if (is.list(Y)) pixels$channel <- factor(rep(names, each = nrow(pixels) / length(Y)), names)
  raster_plot(pixels, ggplot2::aes(fill = .data$value), legend) +
    ggplot2::scale_fill_gradient(low = "black", high = "lightgrey", na.value = "white") +
    if (is.list(Y)) ggplot2::facet_wrap("channel")
}

#' `values` a matrix or a three-dimensional array; `slice` as given.
#' @noRd
pixel_frame <- function(values, slice) {
  values <- take_slice(values, slice)
  axis <- staggered_axis(values)
  if (axis > 0L) values <- widened_spots(values, axis)
  pixels <- with_memory(
    data.frame(x = c(row(values)), y = c(col(values)), value = as.vector(values))
  )
  `attr<-`(pixels, "ratio", if (axis > 0L) sqrt(3)^(3 - 2 * axis))
}

#' The axis along which the spots of a hexagonal grid lie two cells apart, or 0 for a square grid
#' `values` a matrix.
#' @noRd
staggered_axis <- function(values) {
  image <- new_image(list(values))
  # A few pixels on a diagonal are not a grid.
  if (length(image$pixels) < 2 * max(dim(values), 4L)) {
    return(0L)
  }
  match(2L, apply(positions_of(nearest_structure(image)), 2L, max), nomatch = 0L)
}

#' Let each spot cover the empty cell after it, or before it at the first edge
#' `values` a matrix; `axis` integer(1).
#' @noRd
widened_spots <- function(values, axis) {
  indices <- lapply(dim(values), seq_len)
  indices[[axis]] <- c(2L, indices[[axis]][-dim(values)[axis]])
  empty <- is.na(values)
  replace(values, empty, take_pixels(values, indices)[empty])
}

#' `pixels` data.frame, from `pixel_frame()`; `fill` a mapping for the fill; `legend` as given.
#' @noRd
raster_plot <- function(pixels, fill, legend = TRUE) {
  mapping <- ggplot2::aes(.data$x, .data$y)
  mapping$fill <- fill$fill
  ggplot2::ggplot(pixels, mapping) +
    ggplot2::geom_raster() +
    ggplot2::coord_fixed(attr(pixels, "ratio") %||% 1, expand = FALSE) +
    ggplot2::labs(x = NULL, y = NULL, fill = NULL) +
    ggplot2::theme(
      legend.position = if (check_flag(legend, "legend")) "right" else "none",
      panel.border = ggplot2::element_rect(colour = "grey30", fill = NA)
    )
}
