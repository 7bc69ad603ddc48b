#' Put channels in the form that `read_field()` returns
#' `channels` list of numeric arrays of one size; `geometry` list or NULL; `legends` list with a
#' legend or NULL for each channel, or NULL.
#' @noRd
assemble_image <- function(channels, geometry = NULL, legends = NULL) {
  channels <- lapply(channels, function(values) {
    plain <- list(dim = drop_flat_side(dim(values)))
    # Each change makes a copy, which the tiles of a large raster feel.
    if (!is.double(values) || !identical(attributes(values), plain)) {
      values <- `attributes<-`(as.double(values), plain)
    }
    if (anyNA(values) && any(is.nan(values))) values[is.nan(values)] <- NA_real_
    values
  })
  if (is.null(names(channels))) names(channels) <- paste0("channel", seq_along(channels))
  if (length(legends) == length(channels)) {
    for (k in which(lengths(legends) > 0L)) attr(channels[[k]], "legend") <- legends[[k]]
  }
  image <- if (length(channels) == 1L) channels[[1L]] else channels
  attr(image, "geometry") <- geometry
  image
}

#' The sides of an image, a volume of one slice counting as a matrix
#' `sides` numeric, of length 2 or 3.
#' @noRd
drop_flat_side <- function(sides) {
  as.integer(if (length(sides) == 3L && sides[3L] == 1L) sides[1:2] else sides)
}

#' Turn scan lines so that x runs rightwards and y upwards
#' `scan` matrix with a stored line of pixels in each column; `orientation` numeric(1), the TIFF and
#' Exif code; 1 starts at the top left.
#' @noRd
stand_upright <- function(scan, orientation = 1L) {
  if (orientation %in% 5:8) scan <- t(scan)
  flip <- function(side, backwards) if (backwards) rev(seq_len(side)) else seq_len(side)
  take_pixels(scan, Map(flip, dim(scan), backward_axes(orientation)))
}

#' Whether x and y are stored backwards
#' `orientation` as for `stand_upright()`.
#' @noRd
backward_axes <- function(orientation) {
  c(orientation %in% c(2L, 3L, 6L, 7L), !orientation %in% c(3L, 4L, 7L, 8L))
}

#' Split what png and jpeg return into scan lines for each channel
#' `pixels` array, height by width, by channels if there are several; `top` numeric(1), the stored
#' value that they scaled to 1.
#' @noRd
split_planes <- function(pixels, top) {
  sides <- c(dim(pixels), 1L)[1:3]
  dim(pixels) <- sides
  lapply(seq_len(sides[3L]), function(k) round(t(matrix(pixels[, , k], sides[1L])) * top))
}

#' Drop an alpha channel, leaving `NA` where it is wholly transparent
#' `channels` list of numeric arrays; `alpha` integer, its position, or empty.
#' @noRd
apply_alpha <- function(channels, alpha) {
  if (length(alpha) == 0L) {
    return(channels)
  }
  lapply(channels[-alpha], replace, which(channels[[alpha]] == 0), NA)
}

#' `channels` list of numeric arrays.
#' @noRd
name_colours <- function(channels) {
  if (length(channels) == 3L) names(channels) <- c("red", "green", "blue")
  channels
}

#' `slice` numeric(1) or NULL; `depth` numeric(1), the slices there are; `file` list with a `label`.
#' @noRd
check_slice_exists <- function(slice, depth, file) {
  if (!is.null(slice) && slice > depth) {
    fail(
      "`slice` is ", slice, ", but ", file$label,
      if (depth == 1) " is not a volume. Leave `slice` out.",
      if (depth > 1) paste0(" has ", depth, " slices. Choose one from 1 to ", depth, ".")
    )
  }
}

#' The narrowest of "uint8", "uint16", "float32" and "float64" that holds every value exactly
#' `channels` list of numeric arrays; `no_data` logical(1), whether an integer's top value marks NA.
#' @noRd
sample_type <- function(channels, no_data = FALSE) {
  holds <- function(test) all(vapply(channels, function(v) all(test(v), na.rm = TRUE), NA))
  if ((no_data || !anyNA(channels, recursive = TRUE)) && holds(function(v) v == abs(trunc(v)))) {
    top <- max(vapply(channels, max, 0, 0, na.rm = TRUE)) + no_data
    if (top <= 65535) {
      return(if (top <= 255) "uint8" else "uint16")
    }
  }
  # writeBin() takes under 2^31 bytes at a time.
  fits <- function(v) {
    all(vapply(seq(1, length(v), by = 2^20), function(from) {
      part <- v[from:min(from + 2^20 - 1, length(v))]
      all(part == as_single(part), na.rm = TRUE)
    }, NA))
  }
  if (holds(fits)) "float32" else "float64"
}
