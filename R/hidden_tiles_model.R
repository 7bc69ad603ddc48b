# What a worker needs to label a tile, and how it does so.

#' `fit` an hmrfout; `type` character(1), as for `predict()`. Gives a list of the fit's `segmenter`
#' and `means`; whether labelling is `random`; its `depth` in memory, in channels; and for the file,
#' the names of `layers`, the table of `classes`, and a value's `size`.
#' @noRd
tile_model <- function(fit, type) {
  segmenter <- segmenter_of(fit)
  segmenter$record <- list()
  labels <- segmenter$classes$labels
  traits <- labeller_traits(segmenter$labeller$method)
  # Evidence that R works out is held there, and again in the core.
  per_class <- if (is_gaussian(segmenter$emission)) 1 else 2
  list(
    segmenter = segmenter, means = cbind(fit$par$mu), type = type, random = traits$random,
    depth = per_class * length(labels) + 2 * length(segmenter$effect$basis) + traits$layers +
      (segmenter$emission$depth %||% 0),
    layers = switch(type,
      class = "class",
      prob = as.character(coding_names(segmenter$classes)),
      response = if (is.list(fit$Y)) channel_names(fit$Y) else "response"
    ),
    classes = if (type == "class") class_table(fit$Z_pred),
    size = if (type == "class" && all(labels %in% 0:254)) 1 else 4
  )
}

#' `tile` list with the windows of `tile_windows()`, and then each raster's part; `model` from
#' `tile_model()`, with the raster's `sides` and the `levels` of any marks. Gives a list of the
#' result's layers, or NULL if the tile is empty.
#' @noRd
predict_tile <- function(tile, model) {
  region <- image_extent(tile[[3L]])
  if (!any(region)) {
    return(NULL)
  }
  segmenter <- model$segmenter
  covariates <- tile[["covariates"]]
  # An image must have a value somewhere. One pixel makes no edge.
  if (!is.null(segmenter$prior$guide) && !any(image_extent(covariates %||% 0))) {
    covariates <- lapply(as_channels(covariates), replace, 1L, 0)
  }
  origin <- if (length(segmenter$effect$basis) > 0L) {
    list(places = window_places(tile$whole, model$sides), sides = model$sides)
  }
  scene <- matching_scene(segmenter, tile[[3L]], covariates, NULL, origin, tile[["shading"]])
  if (!is.null(tile[["train"]])) {
    scene$marks <- `attr<-`(replace(tile$train, !region, NA), "levels", model$levels)
  }
  if (!is.null(segmenter$min_size)) scene$cut_edges <- cut_edges(tile$whole, model$sides)
  result <- predicted_layers(segmenter, scene, model$type, model$means)
  if (model$type == "prob") last_side_layers(result) else as_channels(result)
}

#' The pixels of a window beyond which its raster goes on, as a logical matrix
#' `window` a window; `sides` numeric, the raster's.
#' @noRd
cut_edges <- function(window, sides) {
  along <- Map(window, sides, f = function(ends, side) {
    ends[1L]:ends[2L] %in% ends[ends != c(1, side)]
  })
  outer(along[[1L]], along[[2L]], "|")
}
