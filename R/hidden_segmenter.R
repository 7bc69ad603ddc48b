# A segmenter holds all that was learnt, and nothing of the image. A learner makes one from a scene,
# and `label_image()` applies it to any scene.

#' `transform` from `new_transform()`; `emission` from `gaussian_classes()`, or a list with a method
#' of `class_evidence()`; `prior` from `new_prior()`; `labeller` from `new_labeller()`; `classes` a
#' coding; `effect` from `new_effect()`; `record` list of how learning went: any of `iterations`,
#' `converged`, `draws`, `search`, `held_out`, and a line on what was `chosen`; `calibration`
#' numeric(1), as for `calibrated_probabilities()`, or NULL for the labeller's own probabilities.
#' @noRd
new_segmenter <- function(transform, emission, prior, labeller, classes, effect = NULL,
                          record = list(), calibration = NULL) {
  list(
    transform = transform, emission = emission, prior = prior, labeller = labeller,
    classes = classes, effect = effect, record = record, calibration = calibration
  )
}

#' The law of the labels
#' `mrfi` an mrfi; `theta` its potentials; `strength` numeric(1), or NULL if they were given;
#' `edges` from `learn_edges()`; `guide` the transform of the image whose edges count, if that is
#' not the one labelled; `nearness` numeric(1), the weight of the distance to marks.
#' @noRd
new_prior <- function(mrfi, theta, strength = NULL, edges = NULL, guide = NULL, nearness = 0) {
  list(
    mrfi = mrfi, theta = theta, strength = strength, edges = edges, guide = guide,
    nearness = nearness
  )
}

#' The coding of classes that have no names
#' `n_classes` integer(1).
#' @noRd
numbered_classes <- function(n_classes) {
  list(labels = seq_len(n_classes) - 1L)
}

#' The segmenter of a fit of any release
#'
#' Scripts assign to a fit's elements, so those stay the truth.
#' `fit` an hmrfout.
#' @noRd
segmenter_of <- function(fit) {
  segmenter <- attr(fit, "segmenter", exact = TRUE) %||% older_segmenter(fit)
  segmenter$prior[c("mrfi", "theta")] <- list(fit$mrfi, fit$theta)
  segmenter$labeller$method <- labeller_of(fit)
  if (is_gaussian(segmenter$emission)) {
    segmenter$emission[c("means", "sigmas")] <- list(cbind(fit$par$mu), cbind(fit$par$sigma))
  }
  if (!is.null(segmenter$effect) && is.null(segmenter$effect$coefficients)) {
    image <- new_image(list(fit$Z_pred))
    terms <- effect_terms(image, fit$covs, as.list(fit[["covariates"]]))
    fixed <- channel_values(as_channels(fit$fixed), image$pixels)
    segmenter$effect$coefficients <- term_coefficients(terms, fixed)
  }
  segmenter
}

#' `fit` an hmrfout. mrf2d 1.0 had one labeller, and did not name it.
#' @noRd
labeller_of <- function(fit) {
  fit[["method"]] %||% local_labeller
}

#' The coding of a fit's classes, without the work of `segmenter_of()`
#' `fit` an hmrfout.
#' @noRd
classes_of <- function(fit) {
  attr(fit, "segmenter", exact = TRUE)$classes %||% fit[["trained"]]$coding %||%
    numbered_classes(nrow(fit$par))
}

#' How a fit's learning went, or NULL for an older release's
#' `fit` an hmrfout.
#' @noRd
record_of <- function(fit) {
  attr(fit, "segmenter", exact = TRUE)$record
}

#' Releases before 2.2.0 kept what was learnt among a fit's elements, or in its `trained`
#' `fit` an hmrfout.
#' @noRd
older_segmenter <- function(fit) {
  trained <- fit[["trained"]]
  kept <- trained %||% fit
  transform <- new_transform(
    NCOL(fit$par$mu), names(as_channels(fit$Y)), kept[["channels"]] %||% 1L, kept[["projection"]],
    trained$centres, trained$scales,
    averaged = fit[["averaged"]], bias = fit[["bias_scale"]]
  )
  prior <- new_prior(fit$mrfi, fit$theta, fit[["strength"]], kept[["edges"]],
    nearness = trained[["nearness"]] %||% 0
  )
  if (is.null(trained)) {
    emission <- gaussian_classes(NULL, NULL, fit[["covariances"]], fit[["site_terms"]])
  } else if (!is.null(trained$mixtures)) {
    emission <- mixture_classes(trained$mixtures)
  } else {
    emission <- probability_classes()
    if (!is.null(prior$edges)) prior$guide <- transform
    transform <- new_transform(nrow(fit$par))
  }
  place <- new_image(list(fit$Z_pred), fit[["geometry"]], origin = fit[["patches"]])
  basis <- fit[["patches"]]$basis %||% fit$covs
  effect <- new_effect(basis, as.list(fit[["covariates"]]), NULL, place)
  new_segmenter(transform, emission, prior, new_labeller(labeller_of(fit)), classes_of(fit), effect)
}
