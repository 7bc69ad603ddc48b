#' Fits of a hidden field
#'
#' [fit_ghm()] and [segment_image()] return lists of class `hmrfout`. Every method also works on
#' fits saved by mrf2d 1.0, which have the elements up to `covs`.
#'
#' | Element | Holds |
#' | --- | --- |
#' | `par` | A data frame of `mu` and `sigma`, by class. With channels, each is a matrix column. |
#' | `fixed` | The fixed effect at each pixel. |
#' | `Z_pred` | The predicted labels. |
#' | `mrfi`, `theta` | The law of the labels. |
#' | `predicted` | The mean of each pixel's class, plus its fixed effect, times any `bias`. |
#' | `iterations` | The number of EM iterations, or of draws. |
#' | `Y`, `C`, `covs` | The image, the largest label, and the basis functions. |
#' | `method`, `converged` | The labeller, and whether the fit settled. |
#' | `log_pl` | The sum of the pixels' log-densities, each given its neighbours' classes. |
#' | `covariances` | An array with the covariance matrix of each class. |
#' | `channels` | The channels that were fitted: those not constant or linear in others. |
#' | `bias`, `bias_scale`, `site_terms` | Only with `bias`: the field, its scale, the terms. |
#' | `projection` | Only with over 100 channels: the matrix that takes them to components. |
#' | `averaged` | Only if the spots of a hexagonal grid were averaged: how many times. |
#' | `covariates` | The covariates. |
#' | `geometry` | That of a NIfTI or raster input, for [write_field()]; or `NULL`. |
#' | `probabilities` | Those of mean field or MCMC, or `NULL`. [predict.hmrfout()] serves all. |
#' | `draws` | Only after MCMC: a matrix of means, standard deviations and any `strength`. |
#'
#' For an image with channels, `fixed`, `predicted` and the residuals are lists like `Y`.
#'
#' @param x,object An `hmrfout`.
#' @param ... Not used; a warning names any.
#' @return `print()` returns the fit, invisibly. `summary()` prints, and invisibly returns a list
#'   with `dim`, `counts`, `n_terms`, `par` and `iterations`; with `train`, also the `confusion` and
#'   the `areas` with their `unit` (see [trained_classes]). `coef()` gives a named vector of the
#'   means, the standard deviations and the coefficients of the fixed effect's terms. `fitted()`
#'   gives `predicted`, `residuals()` the image less that, and `nobs()` the number of labels.
#'   `augment()` gives a row for each pixel: its indices, label, values and class probabilities.
#'   `getCall()` gives the call, so [update()] fits again with some arguments changed. After MCMC,
#'   `posterior::as_draws()` and its relatives give the draws, under the names of `coef()`.
#' @seealso [predict.hmrfout()], [tidy.hmrfout()], [plot.hmrfout()]
#' @name hmrfout
#' @examples
#' fit <- segment_image(brain_phantom, 4)
#' fit
#' coef(fit)
#' cplot(residuals(fit))
NULL

#' @rdname hmrfout
#' @export
print.hmrfout <- function(x, ...) {
  report_unused(...)
  writeLines(patches_note(x))
  if (is.null(x[["trained"]])) {
    cat("Gaussian mixture with", nrow(x$par), "components driven by hidden MRF\n")
    steps <- if (is.null(x[["draws"]])) "EM algorithm iterations.\n" else "MCMC iterations.\n"
    cat("Fitted in", x$iterations, steps)
  } else {
    writeLines(trained_heading(x))
  }
  writeLines(choice_lines(x))
  invisible(x)
}

#' @rdname hmrfout
#' @export
summary.hmrfout <- function(object, ...) {
  report_unused(...)
  figures <- list(
    dim = dim(object$Z_pred), counts = class_sizes(object),
    n_terms = length(object$covs) + length(object[["covariates"]]), par = object$par,
    iterations = object$iterations
  )
  algorithm <- if (is.null(object[["draws"]])) "EM-algorithm.\n" else "MCMC.\n"
  heading <- paste("Gaussian mixture model driven by Hidden MRF fitted by", algorithm)
  if (is.null(object[["trained"]])) cat(heading) else writeLines(trained_heading(object))
  writeLines(c(choice_lines(object), patches_note(object)))
  cat("Image dimensions:", figures$dim, "\n")
  cat("Predicted mixture component table:\n")
  print_label_counts(figures$counts)
  cat("Number of covariates (or basis functions):", figures$n_terms, "\n")
  cat("Interaction structure considered:", position_labels(positions_of(object$mrfi)), "\n")
  if (!is.null(object$strength)) cat("Interaction strength:", round(object$strength, 2L), "\n")

  cat("\nMixture parameters:\n")
  writeLines(parameter_lines(object))
  accuracy <- accuracy_figures(object)
  if (!is.null(accuracy)) writeLines(accuracy_lines(accuracy))
  if (is.null(object[["trained"]])) cat("\nModel fitted in", figures$iterations, "iterations.\n")
  invisible(c(figures, accuracy))
}

#' @rdname hmrfout
#' @export
coef.hmrfout <- function(object, ...) {
  report_unused(...)
  classes <- class_labels(object)
  effect <- segmenter_of(object)$effect
  terms <- c(
    paste0("mu_", classes), paste0("sigma_", classes),
    sprintf("basis_%d", seq_along(object$covs)), covariate_terms(effect$levels)
  )
  slopes <- effect$coefficients[-1L, , drop = FALSE]
  values <- rbind(cbind(object$par$mu), cbind(object$par$sigma), slopes)
  stats::setNames(as.vector(t(values)), channel_terms(object$Y, terms))
}

#' @rdname hmrfout
#' @importFrom stats fitted
#' @export
fitted.hmrfout <- function(object, ...) {
  report_unused(...)
  object$predicted
}

#' @rdname hmrfout
#' @importFrom stats residuals
#' @export
residuals.hmrfout <- function(object, ...) {
  report_unused(...)
  shaped_like(Map(`-`, as_channels(object$Y), as_channels(object$predicted)), object$Y)
}

#' @rdname hmrfout
#' @export
nobs.hmrfout <- function(object, ...) {
  report_unused(...)
  sum(!is.na(object$Z_pred))
}

#' @rdname hmrfout
#' @exportS3Method posterior::as_draws
as_draws.hmrfout <- function(x, ...) { # nolint: object_name_linter.
  report_unused(...)
  if (is.null(x[["draws"]])) {
    fail("`x` has no draws. Fit it with `method = \"mcmc\"`.")
  }
  posterior::as_draws_matrix(x$draws)
}

#' The label of each class of a fit
#' `fit` an hmrfout.
#' @noRd
class_labels <- function(fit) {
  classes_of(fit)$labels
}

#' What each class of a fit is called: its name, or else its label
#' `fit` an hmrfout.
#' @noRd
class_names <- function(fit) {
  coding_names(classes_of(fit))
}

#' The number of pixels in each class of a fit, by name
#' `fit` an hmrfout.
#' @noRd
class_sizes <- function(fit) {
  labels <- class_labels(fit)
  stats::setNames(tabulate(match(fit$Z_pred, labels), length(labels)), class_names(fit))
}

#' `fit` an hmrfout that has `trained`. Gives character(2).
#' @noRd
trained_heading <- function(fit) {
  is_smoothed <- inherits(segmenter_of(fit)$emission, "probability_classes")
  source <- if (is_smoothed) "smoothed probabilities" else "known labels"
  classes <- list_values(class_names(fit))
  c(
    paste0("Hidden MRF with ", nrow(fit$par), " classes from ", source, ": ", classes),
    paste0("Labelled by \"", fit$method, "\" at a strength of ", signif(fit$strength, 3L), ".")
  )
}

#' A line to print for a fit that was learnt from patches, and else none
#' `fit` an hmrfout.
#' @noRd
patches_note <- function(fit) {
  sides <- fit[["patches"]]$sides
  note <- "Learnt from patches of a raster of %s, whose labels are in %s."
  if (is.null(sides)) character() else sprintf(note, format_sides(sides), fit$filename)
}
