#' Labels and class probabilities
#'
#' For the image of a fit, or for a new one. A new image is labelled by the fit's own method, with
#' its means, variances, potentials and fixed effect; nothing is estimated again. Only a `bias`
#' belongs to each image, so it is found afresh, and takes up any overall change in brightness.
#'
#' Where [segment_image()] has found correlated noise, or has held out marks, the probabilities are
#' scaled to be near the real accuracy. Otherwise they are the model's: those of the mean field or,
#' for `"icm"` and `"cut"`, each pixel's given its value and its neighbours' predicted labels. Those
#' tend to be too sure of themselves, and `method = "mcmc"` is not.
#'
#' @param object An [hmrfout].
#' @param newdata An image with the channels of the fit, in any form that [fit_ghm()] takes. Named
#'   channels are matched by name. If the fit has basis functions, the image must have the same
#'   size too. `NULL` for the fit's own image.
#' @param type A string: `"class"` for labels, `"prob"` for class probabilities, or `"response"`
#'   for the class mean plus the fixed effect, times any `bias`.
#' @param covariates A list of images: the covariates of `newdata`, if the fit has any. After
#'   [smooth_labels()], `newdata` holds probabilities, and this is their image.
#' @param ... Not used; a warning names any.
#' @param train Labels that are known in `newdata`, and kept: as in [segment_image()], under the
#'   fit's names or labels. They may also come third, in place of `type`. With the image and the
#'   `train` that a fit was learnt from, the labels are the fit's own.
#' @inheritParams segment_image
#' @return An array of labels, an array with a layer of probabilities per class, or an image. With
#'   `filename`, that name, invisibly.
#' @importFrom stats predict
#' @export
#' @examples
#' fit <- segment_image(brain_phantom[, 1:128], 4)
#' cplot(predict(fit, type = "prob")[, , "2"])
#' dplot(predict(fit, brain_phantom[, 129:256]))
predict.hmrfout <- function(object, newdata = NULL, type = "class", covariates = NULL, ...,
                            filename = NULL, overwrite = FALSE, train = NULL) {
  report_unused(...)
  if (is.null(train) && !is.null(dim(type))) {
    train <- type
    type <- "class"
  }
  type <- check_choice(type, "type", c("class", "prob", "response"))
  sources <- list(newdata = newdata, covariates = covariates, train = train)
  output <- check_output(filename, overwrite, interactive(), sources)
  raster <- if (!is.null(output)) open_raster(newdata, "newdata")
  if (!is.null(raster)) {
    model <- tile_model(object, type)
    beside <- if (!identical(covariates, list())) open_beside(covariates, raster, "covariates")
    if (needs_tiles(raster, model$depth + count_channels(list(beside)), output)) {
      warning_once(predict_in_tiles(model, raster, beside, train, output))
      return(invisible(filename))
    }
  }
  result <- if (is.null(newdata)) {
    own_prediction(object, type, sources)
  } else {
    segmenter <- segmenter_of(object)
    with_progress(interactive(), "Labelling", function(report) {
      scene <- matching_scene(segmenter, newdata, covariates, train)
      check_links(scene$image, segmenter$prior$mrfi)
      layers <- predicted_layers(segmenter, scene, type, cbind(object$par$mu), report)
      if (type == "response") layers <- shaped_like(layers, object$Y)
      with_geometry(layers, scene$image$geometry)
    })
  }
  if (is.null(output)) {
    return(result)
  }
  write_image(if (type == "prob") last_side_layers(result) else result, output, NULL, overwrite)
  invisible(filename)
}

#' `fit` an hmrfout; `type` character(1); `sources` list of the user's arguments for a new image.
#' @noRd
own_prediction <- function(fit, type, sources) {
  check_not_patches(fit, "object")
  for (name in names(sources)[lengths(sources) > 0L]) {
    caution("`", name, "` is not used without `newdata`. Give the image that it belongs to.")
  }
  with_geometry(geometry = fit[["geometry"]], switch(type,
    class = fit$Z_pred,
    response = fit$predicted,
    prob = fit$probabilities %||% with_memory(own_probabilities(fit))
  ))
}

#' Each pixel's probabilities given its value and its neighbours' predicted labels
#' `fit` an hmrfout.
#' @noRd
own_probabilities <- function(fit) {
  field_model(fit$Z_pred, fit$mrfi, fit$theta) # the labels may have been edited
  if (!identical(c(dim(fit$Z_pred)), c(dim(as_channels(fit$Y)[[1L]])))) {
    fail("`object$Z_pred` and `object$Y` differ in size. Fit the model again.")
  }
  scene <- new_scene(check_image(fit$Y, "object$Y", !is.na(fit$Z_pred)), fit$Y)
  segmenter <- segmenter_of(fit)
  segmenter$labeller <- new_labeller(local_labeller, control = list(maxiter = 0, sweeps = 0))
  ready <- list(fixed = as_channels(fit$fixed), shading = fit[["bias"]], labels = fit$Z_pred)
  label_image(segmenter, scene, ready)$probabilities
}
