no_data_rounding <- 2e-3 # wide enough for -3.4e38, as people type the lowest float

#' Deal with values that mark missing pixels though the file does not say so
#'
#' The extremes of the float types cannot be measurements, so they become `NA`. In a map, -9999 far
#' below all else hardly can be, but it is only pointed out.
#' `image` an array or a list of them, as from `assemble_image()`; `file` list with a `label`;
#' `geometry` list or NULL, that of the image, or of the whole that it is part of.
#' @noRd
settle_no_data <- function(image, file, geometry = attr(image, "geometry")) {
  is_map <- identical(geometry$type, "raster")
  marks <- c(-3.4028235e38, if (is_map) c(3.4028235e38, 9.96921e36, -.Machine$double.xmax))
  channels <- as_channels(image)
  dropped <- doubted <- NULL
  for (k in seq_along(channels)) {
    values <- channels[[k]]
    ends <- cpp_extremes(values)
    found <- Filter(function(end) any(abs(end / marks - 1) < no_data_rounding), ends)
    if (length(found) > 0L && !any(abs(values[!values %in% found]) > 1e30, na.rm = TRUE)) {
      channels[[k]][values %in% found] <- NA
      dropped <- found
    } else if (is_map && ends[1L] %in% c(-9999, -99999)) {
      if (!any(values != ends[1L] & values < ends[1L] / 2, na.rm = TRUE)) doubted <- ends[1L]
    }
  }
  if (!is.null(doubted)) {
    caution(
      file$label, " has pixels of ", doubted, ", which may be an undeclared no-data value. If so, ",
      "set them to NA after `read_field()`, or declare it with `terra::NAflag()`.",
      class = "mrf2d_no_data_warning"
    )
  }
  if (is.null(dropped)) {
    return(image)
  }
  caution(
    file$label, " has pixels of ", signif(dropped[1L], 3L), ", which are taken for no data and ",
    "read as NA. Declare that value in the file to confirm it.",
    class = "mrf2d_no_data_warning"
  )
  if (is.list(image)) channels else channels[[1L]]
}
