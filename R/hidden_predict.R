#' Labels and class probabilities
#'
#' For the image of a fit, or for a new one. A new image is labelled by the fit's own method, with
#' its means, variances, potentials and fixed effect; nothing is estimated again. Only a `bias`
#' belongs to each image, so it is found afresh, and takes up any overall change in brightness.
#'
#' The probabilities are approximate: those of the mean field or, for `"icm"`, each pixel's given
#' its value and its neighbours' predicted labels. Both tend to be too sure of themselves. For
#' draws from the exact posterior, give the log-densities to [rmrf2d()] as `alpha`.
#'
#' @param object An [hmrfout].
#' @param newdata An image with the channels of the fit, in any form that [fit_ghm()] takes. If the
#'   fit has basis functions, it must have the same size too. `NULL` for the fit's own image.
#' @param type A string: `"class"` for labels, `"prob"` for class probabilities, or `"response"`
#'   for the class mean plus the fixed effect, times any `bias`.
#' @param covariates A list of images: the covariates of `newdata`, if the fit has any. After
#'   [smooth_labels()], `newdata` holds probabilities, and this is their image.
#' @param ... Not used.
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
                            filename = NULL, overwrite = FALSE) {
  type <- check_choice(type, "type", c("class", "prob", "response"))
  if (!is.null(filename)) {
    return(invisible(warning_once(predict_to_file(as.list(environment())))))
  }
  check_not_patches(object, "object", newdata)
  if (is.null(newdata)) {
    return(with_geometry(geometry = object[["geometry"]], switch(type,
      class = object$Z_pred,
      response = object$predicted,
      prob = object$probabilities %||% own_probabilities(object)
    )))
  }
  if (!is.null(object[["trained"]])) {
    return(predict_trained(object, newdata, type, covariates))
  }
  image <- new_image(object, newdata)
  check_links(image, object$mrfi)
  fixed <- new_fixed_effect(object, image, check_covariates(covariates, image))
  control <- list(method = object$method %||% "icm", probabilities = type == "prob")
  found <- label_image(object, image, fixed, NULL, control)
  if (!is.null(found$shading) && length(object$covs) > 0L) {
    # The trend lies under the drift.
    found <- label_image(object, image, lapply(fixed, `*`, found$shading), NULL, control)
  }
  with_geometry(geometry = image$geometry, switch(type,
    class = found$labels,
    response = shaped_like(Y = object$Y, {
      class_means(found$labels, cbind(object$par$mu), fixed, found$shading)
    }),
    prob = found$probabilities
  ))
}

#' @param fit An `hmrfout`.
#' @param newdata The user's value.
#' @noRd
new_image <- function(fit, newdata) {
  newdata <- import_image(newdata, "newdata")
  # A trend belongs to the place where it was fitted.
  if (length(fit$covs) > 0L) newdata <- aligned_to(newdata, fit, "newdata")
  image <- check_image(newdata, "newdata")
  n_channels <- NCOL(fit$par$mu)
  if (length(image$channels) != n_channels) {
    fail("`newdata` has ", length(image$channels), " channels. Give the ", n_channels, " fitted.")
  }
  image
}

#' Each pixel's probabilities given its value and its neighbours' predicted labels
#' @param fit An `hmrfout`.
#' @noRd
own_probabilities <- function(fit) {
  control <- list(method = "icm", maxiter = 0, sweeps = 0)
  image <- check_image(fit$Y, "object$Y")
  field_model(fit$Z_pred, fit$mrfi, fit$theta) # the labels may have been edited
  if (!identical(as.vector(dim(fit$Z_pred)), image$sides)) {
    fail("`object$Z_pred` and `object$Y` differ in size. Fit the model again.")
  }
  image$channels[[1L]][is.na(fit$Z_pred)] <- NA
  image$pixels <- region_pixels(image$channels[[1L]])
  if (!is.null(fit[["bias"]])) image <- divided_by(image, fit[["bias"]])
  fit$bias_scale <- NULL
  label_image(fit, image, as_channels(fit$fixed), fit$Z_pred, control)$probabilities
}

#' The fixed effect of a fit on a new image
#' @param fit An `hmrfout`.
#' @param image `list`, from `check_image()`.
#' @param covariates `list` of arrays.
#' @return A `list` with an array per channel.
#' @noRd
new_fixed_effect <- function(fit, image, covariates) {
  known <- fit[["covariates"]]
  if (length(covariates) != length(known)) {
    fail("`covariates` does not match the fit. Give ", length(known), " images for `newdata`.")
  }
  if (!anyDuplicated(names(known)) && rlang::is_named(known) && rlang::is_named(covariates)) {
    if (!setequal(names(known), names(covariates))) {
      fail("`covariates` has other names than the fit's. Give ", list_values(names(known)), ".")
    }
    covariates <- covariates[names(known)]
  }
  if (length(fit$covs) > 0L && !identical(image$sides, as.vector(dim(fit$Z_pred)))) {
    fail(
      "`newdata` has another size than the image on which the trend was fitted. Give one of ",
      format_sides(dim(fit$Z_pred)), ", or fit it on its own."
    )
  }
  terms <- cbind(1, effect_terms(fit$covs, covariates, image$pixels, image$sides))
  effects <- terms %*% (fit[["effects"]] %||% effect_coefficients(fit))
  blank <- array(NA_real_, image$sides)
  lapply(seq_len(ncol(effects)), function(j) replace(blank, image$pixels, effects[, j]))
}

#' Run the E-step with a fit's parameters held
#' @param fit An `hmrfout`.
#' @param image `list`, from `check_image()`.
#' @param fixed `list` with an array per channel, `NA` outside the region.
#' @param labels The labels to start from, or `NULL`.
#' @param control `list`, for `run_em()`.
#' @param verbose `logical(1)`.
#' @noRd
label_image <- function(fit, image, fixed, labels, control, verbose = interactive()) {
  model <- law_model(image$sides, fit$mrfi, fit$theta)
  sigmas <- t(fit$par$sigma)[fit$channels %||% 1L, , drop = FALSE]
  if (ncol(sigmas) != model$n_labels || !all(is.finite(c(fit$par$mu, sigmas)), sigmas > 0)) {
    fail("`object$par` lacks a finite mean and a positive sigma for each class. Fit it again.")
  }
  image$weights <- learnt_weights(fit, image)
  classes <- fitted_classes(fit)
  means <- classes$means
  n_channels <- nrow(means)
  variances <- matrix(classes$covariances, n_channels^2)[diag(n_channels) == 1, , drop = FALSE]
  image$channels <- fitted_channels(fit, Map(`-`, image$channels, fixed))
  if (!is.null(fit$averaged)) image$channels <- average_channels(image, fit$mrfi, fit$averaged)
  image$centres <- rowMeans(means)
  image$scales <- sqrt(apply(variances, 1L, max))
  image$design <- matrix(0, length(image$pixels), 0L)
  mixture <- list(
    means = (means - image$centres) / image$scales,
    covariances = as.vector(classes$covariances) / as.vector(tcrossprod(image$scales)),
    trend = matrix(0, 0L, n_channels), labels = labels, site_terms = fit[["site_terms"]]
  )
  image$bias <- drift_layout(image, fit[["bias_scale"]])
  control$held_means <- control$held_sigmas <- rep(1L, model$n_labels)
  with_progress(verbose, "Labelling", function(report) {
    fit_from <- function(start, part, ...) {
      run_em(part, model, start, utils::modifyList(control, list(...)), report)
    }
    if (is.null(image$bias)) {
      return(fit_from(mixture, image))
    }
    label_under_drift(image, mixture, fit_from)
  })
}
