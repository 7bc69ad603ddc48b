# Masks and covariates: images that go with another.

# A JPEG is a mask if its bright side reaches this level, and at most this share of its pixels are
# grey. Laxer bounds would pass photographs, and stricter ones refuse thin shapes.
least_bright_level <- 32
most_grey_share <- 0.05

#' A mask as an array that lies on its image, for `check_mask()`; or NULL
#' `mask` as given; `reference` as for `aligned_to()`; `slice` numeric(1) or NULL, the one that was
#' taken from `reference`; `name` character(1).
#' @noRd
read_mask <- function(mask, reference, slice = NULL, name = "mask") {
  if (is_features(mask)) {
    raster <- feature_mask(mask, reference, name)
    return(raster$read(whole_window(raster$sides)))
  }
  if (is_image_source(mask)) mask <- marked_pixels(mask, name)
  if (is.numeric(mask)) attr(mask, "legend") <- NULL
  mask <- aligned_to(mask, reference, name)
  if (!is.null(slice) && length(dim(mask)) == 3L) take_slice(mask, slice) else mask
}

#' The pixels that a mask's file or raster marks: those that are neither 0 nor missing
#' `source` anything that `read_field()` takes; `name` character(1).
#' @noRd
marked_pixels <- function(source, name) {
  file <- describe_source(source, name)
  image <- read_source(source, name)
  channels <- as_channels(image)
  differs_from <- function(colour) Reduce(`|`, Map(`!=`, channels, colour))
  marked <- if (file$format == "JPEG") bright_pixels(channels, file) else differs_from(0)
  background <- if (file$format == "PNG") first_palette_colour(file)
  if (any(background != 0)) {
    if (!all(marked, na.rm = TRUE)) {
      fail_file(
        file, "has a palette in which black is not the first colour, so either may be outside. ",
        "Give a logical array, such as `read_field(path)$red > 0`."
      )
    }
    marked <- differs_from(background)
  }
  marked <- marked & !is.na(marked)
  if (all(marked) && any(vapply(channels, function(values) any(values != values[1L]), NA))) {
    caution(
      file$label, " has several values but no 0, so it marks every pixel. To mark some, give a ",
      "logical array, such as `read_field(path) == 2`."
    )
  }
  with_geometry(marked, carried_geometry(image))
}

#' The bright side of a two-level picture whose edges JPEG has blurred
#' `channels` list of numeric matrices; `file` list with a `label`.
#' @noRd
bright_pixels <- function(channels, file) {
  level <- Reduce(`+`, channels) / length(channels)
  top <- max(level, 0, na.rm = TRUE)
  if (top > 0) top <- stats::median(level[which(level > top / 2)])
  grey_share <- mean(abs(level / top - 0.5) < 0.25, na.rm = TRUE)
  if (top < least_bright_level || grey_share > most_grey_share) {
    fail_file(
      file, "is a JPEG that is not plainly black and bright, and JPEG changes values. Save the ",
      "mask as a PNG, or give a logical array, such as `read_field(path) > 100`."
    )
  }
  level > top / 2
}

#' Layers as a flat, named list of arrays that lie on a field, or else on the first with a place
#' `data` an image source, or a list of those, of arrays and of values that pass unchanged;
#' `reference` as for `aligned_to()`; `name` character(1).
#' @noRd
read_layers <- function(data, reference, name) {
  read <- function(x) {
    check_not_features(x, name)
    x <- as_terra(x, name)
    layers <- if (is_image_source(x)) as_channels(import_image(x, name)) else list(x)
    if (inherits(x, "SpatRaster")) names(layers) <- make.unique(names(x))
    layers
  }
  parts <- lapply(if (is_channel_list(data)) spread_geometry(data) else list(data), read)
  # A lone layer goes by the name of its element; several keep their own.
  for (k in seq_along(parts)) {
    parts[[k]] <- spread_geometry(parts[[k]])
    own <- names(parts)[k] %||% ""
    if (length(parts[[k]]) == 1L && nzchar(own)) names(parts[[k]]) <- own
  }
  layers <- do.call(c, unname(parts)) %||% list()
  reference <- placed_geometry(reference) %||% placed_geometry(layers)
  labels <- if (rlang::is_named(layers)) paste0(name, "$", names(layers)) else name
  layers[] <- Map(aligned_to, layers, list(reference), rep_len(labels, length(layers)))
  layers
}
