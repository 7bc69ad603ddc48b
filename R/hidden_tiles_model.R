# What a worker needs to label a tile, and how it does so.

#' @param fit An `hmrfout`.
#' @param type `character(1)`. As for `predict.hmrfout()`.
#' @param basis `list` of the trend's functions, in the raster's coordinates.
#' @param sides `integer(2)`. The raster's.
#' @return A `list` of those, with a `fit` that holds no image; whether labelling is `random`; its
#'   `depth` in memory; and for the file, the names of `layers` and `classes` and a value's `size`.
#' @noRd
tile_model <- function(fit, type, basis, sides) {
  labels <- class_labels(fit)
  if (type == "class" && max(abs(labels)) > 2^24) {
    fail("The labels pass 16,777,216, which a file of tiles cannot hold. Number them from 0.")
  }
  light <- unclass(fit)[setdiff(names(fit), c("fixed", "predicted", "probabilities", "Z_pred"))]
  light[c("Y", "covariates")] <- list(emptied(fit$Y), emptied(as.list(fit[["covariates"]])))
  light[c("covs", "geometry", "draws", "patches")] <- NULL
  light$effects <- effect_coefficients(fit)
  layers <- switch(type,
    class = "class",
    prob = as.character(class_names(fit)),
    response = if (is.list(fit$Y)) channel_names(fit) else "response"
  )
  list(
    fit = structure(light, class = "hmrfout"), type = type, basis = basis, sides = sides,
    random = identical(fit$method, "mcmc"), depth = class_layers(fit), layers = layers,
    classes = if (type == "class") levels(fit$Z_pred),
    size = if (type == "class" && all(labels %in% 0:254)) 1 else 4
  )
}

#' The memory that a fit's classes take for each pixel, counted in channels
#' @param fit An `hmrfout`.
#' @noRd
class_layers <- function(fit) {
  # Given evidence is held in R and again in C++, and cuts need a graph.
  per_class <- if (is.null(fit[["trained"]])) 1 else 2
  per_class * nrow(fit$par) + 2 * length(fit$covs) + 4 * identical(fit$method, "cut")
}

#' @param tile `list` with the windows of `tile_windows()`, and then each raster's part.
#' @param model `list`, from `tile_model()`, perhaps with `known` from `known_classes()`.
#' @return A `list` of the result's layers, or `NULL` if the tile is empty.
#' @noRd
predict_tile <- function(tile, model) {
  image <- tile[[3L]]
  region <- image_extent(image)
  if (!any(region)) {
    return(NULL)
  }
  fit <- model$fit
  places <- if (length(model$basis) > 0L) {
    ends <- tile$whole
    outer(ends[[1L]][1L]:ends[[1L]][2L], (ends[[2L]][1L]:ends[[2L]][2L] - 1) * model$sides[1L], "+")
  }
  fit[c("covs", "Z_pred")] <- list(moved_basis(model$basis, places, model$sides), region)
  covariates <- tile[["covariates"]]
  is_blank_guide <- !is.null(fit[["trained"]]) && !is.null(covariates) &&
    !any(image_extent(covariates))
  # An image must have a value somewhere. One pixel makes no edge.
  if (is_blank_guide) covariates <- lapply(as_channels(covariates), replace, 1L, 0)
  result <- if (is.null(model$known)) {
    predict.hmrfout(fit, image, model$type, covariates)
  } else {
    known <- array(model$known$classes[match(tile$train, model$known$values)], dim(region))
    predict_trained(fit, image, model$type, covariates, replace(known, !region, NA))
  }
  if (model$type == "prob") last_side_layers(result) else as_channels(result)
}

#' The distinct `values` of known labels, and the `classes` of a fit that they stand for
#' @param train `matrix`, perhaps with `levels`.
#' @param trained `list`. That element of the fit.
#' @noRd
known_classes <- function(train, trained) {
  values <- structure(cbind(unique(train[!is.na(train)])), levels = levels(train))
  classes <- if (is.null(trained$mixtures)) {
    known_layers(values, trained$coding)
  } else {
    class_indices(values, trained$coding$labels)
  }
  list(values = as.vector(values), classes = as.vector(classes))
}
