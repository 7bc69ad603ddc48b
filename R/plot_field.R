#' Draw a field or an image
#'
#' `dplot()` draws labels and `cplot()` draws continuous values, from black to light grey with `NA`
#' in white. Rows run rightwards and columns upwards, and pixels are square. Add ggplot2 layers,
#' scales and themes to change the result.
#'
#' @param Z A matrix or three-dimensional array of labels; it may be logical.
#' @param Y A numeric matrix or three-dimensional array, or a list of them to draw side by side.
#' @param legend `TRUE` or `FALSE`: whether to show the legend.
#' @param slice A whole number: the slice of a volume to draw. `NULL` takes the middle one.
#' @return A ggplot whose data have the columns `x` (row), `y` (column) and `value`.
#' @export
#' @examples
#' dplot(Z_potts, legend = TRUE)
#' dplot(field1) + ggplot2::scale_fill_manual(values = c("navy", "gold"))
#' cplot(hfield1) + ggplot2::ggtitle("A field under noise and a trend")
dplot <- function(Z, legend = FALSE, slice = NULL) {
  if (!typeof(Z) %in% c("logical", "integer", "double", "character")) {
    fail("`Z` is not a matrix of labels. Convert it with `as_field()`.")
  }
  check_array_sides(Z, "Z")
  pixels <- pixel_frame(Z, slice)
  present <- sort(unique(as.vector(Z)))
  greys <- grDevices::colorRampPalette(c("black", "lightgrey"))(max(1L, length(present)))
  names <- if (is.integer(Z) && all(present >= 0L)) levels(Z)[present + 1L]
  raster_plot(pixels, ggplot2::aes(fill = factor(.data$value, present)), legend) +
    ggplot2::scale_fill_manual(
      values = greys, na.value = "white", drop = FALSE, breaks = as.character(present),
      labels = as.character(names %||% present)
    )
}

#' @rdname dplot
#' @export
cplot <- function(Y, legend = TRUE, slice = NULL) {
  channels <- if (is.list(Y) || !is.numeric(Y)) check_channels(Y, "Y") else list(Y)
  check_array_sides(channels[[1L]], "Y")
  pixels <- do.call(rbind, lapply(unname(channels), pixel_frame, slice))
  names <- fill_names(channels, "")
  if (is.list(Y)) pixels$channel <- factor(rep(names, each = nrow(pixels) / length(Y)), names)
  raster_plot(pixels, ggplot2::aes(fill = .data$value), legend) +
    ggplot2::scale_fill_gradient(low = "black", high = "lightgrey", na.value = "white") +
    if (is.list(Y)) ggplot2::facet_wrap("channel")
}

#' @param values A matrix or a three-dimensional array.
#' @param slice The user's value.
#' @noRd
pixel_frame <- function(values, slice) {
  values <- take_slice(values, slice)
  data.frame(x = as.vector(row(values)), y = as.vector(col(values)), value = as.vector(values))
}

#' @param pixels `data.frame`, from `pixel_frame()`.
#' @param fill A mapping for the fill.
#' @param legend The user's value.
#' @noRd
raster_plot <- function(pixels, fill, legend = TRUE) {
  mapping <- ggplot2::aes(.data$x, .data$y)
  mapping$fill <- fill$fill
  ggplot2::ggplot(pixels, mapping) +
    ggplot2::geom_raster() +
    ggplot2::coord_fixed(expand = FALSE) +
    ggplot2::labs(x = NULL, y = NULL, fill = NULL) +
    ggplot2::theme(
      legend.position = if (check_flag(legend, "legend")) "right" else "none",
      panel.border = ggplot2::element_rect(colour = "grey30", fill = NA)
    )
}
