# Masks and covariates: images that go with another.

#' A mask as an array that lies on its image
#' @param mask The user's value. If it is something to read, pixels that are not 0 count.
#' @param reference The image, as for `aligned_to()`, after any slice was taken from it.
#' @param slice `numeric(1)` or `NULL`. That slice.
#' @param name `character(1)`.
#' @return What `check_mask()` should check, or `NULL`.
#' @noRd
read_mask <- function(mask, reference, slice = NULL, name = "mask") {
  if (is_image_source(mask)) {
    image <- import_image(mask, name)
    marked <- Reduce(`|`, lapply(as_channels(image), `!=`, 0))
    mask <- with_geometry(marked & !is.na(marked), carried_geometry(image))
  }
  mask <- aligned_to(mask, reference, name)
  if (!is.null(slice) && length(dim(mask)) == 3L) take_slice(mask, slice) else mask
}

#' Layers as a flat, named list of plain arrays that lie on a field
#' @param data A `list` of arrays and of things that `read_field()` takes, or one such thing.
#'   Elements of other kinds pass unchanged.
#' @param reference The field, as for `aligned_to()`. If it has no place, the layers are laid on
#'   the first of them that has one.
#' @param name `character(1)`.
#' @return A `list`. A raster's layer of categories is a factor with `dim`.
#' @noRd
read_layers <- function(data, reference, name) {
  read <- function(x) {
    if (!is_image_source(x)) {
      return(list(x))
    }
    if (inherits(x, "SpatRaster")) raster_layers(x, name) else as_channels(import_image(x, name))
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

#' The layers of a raster by name, with categories as factors
#' @param raster A `SpatRaster`.
#' @param name `character(1)`.
#' @noRd
raster_layers <- function(raster, name) {
  layers <- spread_geometry(as_channels(import_image(raster, name)))
  names(layers) <- make.unique(names(raster))
  for (k in which(terra::is.factor(raster))) {
    table <- terra::levels(raster)[[k]]
    classes <- as.character(table[[2L]])
    coded <- factor(classes[match(layers[[k]], table[[1L]])], unique(classes))
    layers[[k]] <- structure(coded, dim = dim(layers[[k]]), geometry = raster_geometry(raster))
  }
  layers
}
