slope_step <- 1e-6 # of a standard error; longer meets curvature, shorter rounding

#' Fitted values, predictions and residuals
#'
#' `fitted()` gives the probability of each label at each pixel, given all other pixels, as
#' [cp_mrf2d()] does. `predict()` gives the same for other labels or covariates. With
#' `type = "marginal"` it fills gaps instead: it gives the law of each `NA` pixel given all the
#' observed ones, by [marginals_mrf2d()].
#'
#' The marginal law is too sure where the model fits only roughly, as on real maps.
#' `type = "filled"` gives the best guess instead. It hides known pixels in the shape of the gaps,
#' and regresses their labels on the labels' shares at several scales around them and on the fit's
#' potentials. So it is about as sure as it is right, if the gaps hide the same kind of ground as
#' the rest.
#'
#' A response residual is 1 for the observed label and 0 for the others, less the fitted
#' probability \eqn{p}. A Pearson residual divides that by \eqn{\sqrt{p (1 - p)}}. If the model is
#' right, residuals have mean 0, and those of pixels that are not neighbours are uncorrelated.
#'
#' @param object An [mrfout].
#' @param newdata A named list of layers, like `data` in [fit_pl()]. `NULL` takes those of the fit.
#'   For a model without covariates, a field or a list of fields may stand here for `Z`.
#' @param Z A field, or a list of fields. `NULL` takes the data of the fit. Lists of fields, layers
#'   and masks are matched by name, if they have names.
#' @param type A string. For `predict()`, `"conditional"`, `"marginal"` or `"filled"`. For
#'   `residuals()`, `"response"` or `"pearson"`.
#' @param sub_region For filling gaps: a logical array, or a list of them, of the `NA` pixels
#'   that are gaps. The others are outside the region. `NULL` takes the fit's `unobserved`, or all.
#' @param method A string, as for [marginals_mrf2d()].
#' @param se.fit `TRUE` or `FALSE`: whether to add the standard errors of conditional probabilities,
#'   by the delta method from [vcov.mrfout()].
#' @inheritParams rmrf2d
#' @param ... Not used.
#' @return An array with a layer per label, or a list of them for a list of fields. It is `NA`
#'   outside the region, where a covariate is missing, and, unless gaps are filled, beside an
#'   unobserved label. Residuals are also `NA` in `fixed_region`.
#'   With `se.fit`, a list of two such: `fit` and `se.fit`.
#' @importFrom stats predict
#' @export
#' @examples
#' fit <- fit_pl(Z_potts, mrfi(1))
#' cplot(fitted(fit)[, , "0"])
#' autoplot(fit, type = "residuals")
#'
#' clouded <- Z_potts[1:30, 1:30]
#' clouded[10:15, 10:20] <- NA
#' cplot(predict(fit, Z = clouded, type = "marginal")[, , "0"])
#' cplot(predict(fit, Z = clouded, type = "filled")[, , "0"])
predict.mrfout <- function(object, newdata = NULL, Z = NULL, type = "conditional",
                           sub_region = NULL, method = "auto", verbose = interactive(),
                           se.fit = FALSE, ...) { # nolint: object_name_linter.
  report_unused(...)
  object <- check_converged(object)
  design <- design_of_fit(object)
  type <- check_choice(type, "type", c("conditional", "marginal", "filled"))
  fills_gaps <- type != "conditional"
  with_errors <- check_flag(se.fit, "se.fit")
  report_idle(c(se.fit = with_errors && fills_gaps), "`type = \"conditional\"`")
  report_idle(c(sub_region = !is.null(sub_region) && !fills_gaps), "a `type` that fills gaps")
  report_idle(c(method = !missing(method) && type != "marginal"), "`type = \"marginal\"`")
  if (type == "marginal") warn_of_poor_pseudo_fit(design, object, "its filled gaps are too sure")
  root <- if (with_errors && !fills_gaps) covariance_root(design, object)$root
  if (is.null(Z) && stands_for_fields(newdata, design)) {
    Z <- newdata
    newdata <- NULL
  }
  if (fills_gaps || !is.null(newdata) || !is.null(Z)) {
    design <- design_for_new_data(design, Z, newdata, fills_gaps, sub_region)
  }
  check_result_size(max(lengths(design$sample$labels)) * design$sample$n_labels, "Use tiles.")
  placed <- function(layers) {
    geometries <- lapply(design$sample$labels, attr, "geometry")
    as_given(Map(with_geometry, layers, geometries), design)
  }
  if (fills_gaps) {
    return(placed(gap_layers(design, type, method, verbose)))
  }
  fitted <- conditional_layers(design, design$par)
  if (is.null(root)) {
    return(placed(fitted))
  }
  list(fit = placed(fitted), se.fit = placed(conditional_errors(design, fitted, root, verbose)))
}

#' Whether `newdata` holds labels, as it may for a model without covariates
#' `newdata` as given; `design` a design.
#' @noRd
stands_for_fields <- function(newdata, design) {
  is_labels <- function(x) is.array(x) && all(x %in% c(seq_len(design$sample$n_labels) - 1L, NA))
  is_fields <- is_field_list(newdata) &&
    (is.null(names(newdata)) || all(vapply(newdata, is_labels, NA)))
  (is.array(newdata) || is_fields) && length(layer_names(design)) == 0L
}

#' Each pixel's law given all the others, as an array per field
#' `design` a design; `par` numeric.
#' @noRd
conditional_layers <- function(design, par) {
  unknown <- Map(either_mask, unknown_pixels(design), design$sample$beside %||% list(NULL))
  Map(function(Z, law, unknown) {
    replace(cpp_all_probabilities(Z, law), as.vector(unknown), NA)
  }, design$sample$labels, laws_at(design, par), unknown)
}

#' Their standard errors by the delta method, from the slope along each column of `root`
#' `design` a design; `fitted` from `conditional_layers()`; `root` from `covariance_root()`;
#' `verbose` as given.
#' @noRd
conditional_errors <- function(design, fitted, root, verbose) {
  with_progress(verbose, "Predicting", function(report) {
    variances <- lapply(fitted, `*`, 0)
    for (j in seq_len(ncol(root))) {
      moved <- conditional_layers(design, design$par + slope_step * root[, j])
      variances <- Map(function(sum, p, q) sum + ((q - p) / slope_step)^2, variances, fitted, moved)
      if (!is.null(report)) report(j / ncol(root))
    }
    lapply(variances, sqrt)
  })
}

#' Each gap's probabilities given the observed pixels, as an array per field
#' `design` from `design_for_new_data()`; `type` character(1); `method`, `verbose` as given.
#' @noRd
gap_layers <- function(design, type, method, verbose) {
  fields <- design$sample$labels
  laws <- laws_at(design, design$par)
  gaps <- Map(fields, design$wanted, unknown_pixels(design), f = function(Z, wanted, unknown) {
    is.na(Z) & wanted & !(unknown %||% FALSE)
  })
  if (type == "filled") {
    return(filled_probabilities(fields, gaps, laws, verbose))
  }
  Map(fields, gaps, laws, f = function(Z, gaps, law) {
    gap_probabilities(replace(Z, gaps, 0L), law, !is.na(Z), method, verbose)
  })
}

#' @rdname predict.mrfout
#' @importFrom stats fitted
#' @export
fitted.mrfout <- function(object, ...) {
  report_unused(...)
  predict.mrfout(object)
}

#' @rdname predict.mrfout
#' @importFrom stats residuals
#' @export
residuals.mrfout <- function(object, type = "response", ...) {
  report_unused(...)
  is_pearson <- check_choice(type, "type", c("response", "pearson")) == "pearson"
  design <- design_of_fit(object)
  fitted <- if (design$sample$is_list) fitted.mrfout(object) else list(fitted.mrfout(object))
  as_given(Map(function(p, field) {
    labels <- replace(as.vector(field$labels), as.vector(field$fixed), NA)
    residuals <- as.vector(outer(labels, seq_len(field$model$n_labels) - 1L, `==`)) - p
    if (is_pearson) residuals / sqrt(pmax(p * (1 - p), .Machine$double.eps)) else residuals
  }, fitted, design$fields), design)
}
