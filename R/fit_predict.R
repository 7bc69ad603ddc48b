#' Fitted values, predictions and residuals
#'
#' `fitted()` gives the probability of each label at each pixel, given all other pixels, as
#' [cp_mrf2d()] does. `predict()` gives the same for other labels or covariates. With
#' `type = "marginal"` it fills gaps instead: it gives the law of each `NA` pixel given all the
#' observed ones, by [marginals_mrf2d()].
#'
#' A response residual is 1 for the observed label and 0 for the others, less the fitted
#' probability \eqn{p}. A Pearson residual divides that by \eqn{\sqrt{p (1 - p)}}. If the model is
#' right, residuals have mean 0, and those of pixels that are not neighbours are uncorrelated.
#'
#' @param object An [mrfout].
#' @param newdata A named list of layers, like `data` in [fit_pl()]. `NULL` takes those of the fit.
#'   For a model without covariates, a field or a list of fields may stand here for `Z`.
#' @param Z A field, or a list of fields. `NULL` takes the data of the fit.
#' @param type A string. For `predict()`, `"conditional"` or `"marginal"`. For `residuals()`,
#'   `"response"` or `"pearson"`.
#' @param sub_region For `type = "marginal"`: a logical array, or a list of them, of the `NA` pixels
#'   that are gaps. The others are outside the region. `NULL` takes all.
#' @param method A string, as for [marginals_mrf2d()].
#' @inheritParams rmrf2d
#' @param ... Not used.
#' @return An array with a layer per label, or a list of them for a list of fields. It is `NA`
#'   outside the region and where a covariate is missing; residuals are also `NA` in
#'   `fixed_region`.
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
predict.mrfout <- function(object, newdata = NULL, Z = NULL, type = "conditional",
                           sub_region = NULL, method = "auto", verbose = interactive(), ...) {
  design <- design_of_fit(object)
  fills_gaps <- check_choice(type, "type", c("conditional", "marginal")) == "marginal"
  if (fills_gaps) warn_of_poor_pseudo_fit(design, object, "its filled gaps are too sure")
  has_layers <- any(vapply(design$sample$parts, function(part) length(part$layers[[1L]]) > 0L, NA))
  is_field <- is.array(newdata) || (is_field_list(newdata) && is.null(names(newdata)))
  if (is_field && !has_layers && is.null(Z)) {
    Z <- newdata
    newdata <- NULL
  }
  if (fills_gaps || !is.null(newdata) || !is.null(Z)) {
    design <- design_for_new_data(design, Z, newdata, fills_gaps, sub_region)
  }
  known <- lapply(design$sample$parts, `[[`, "known")
  unknown <- uncounted_pixels(NULL, known, length(design$fields))
  as_given(Map(function(Z, law, unknown, wanted) {
    check_result_size(length(Z) * law$n_labels, "Work on smaller tiles.")
    probabilities <- if (fills_gaps) {
      gaps <- is.na(Z) & wanted & !(unknown %||% FALSE)
      gap_probabilities(replace(Z, gaps, 0L), law, !is.na(Z), method, verbose)
    } else {
      replace(cpp_all_probabilities(Z, law), as.vector(unknown), NA)
    }
    with_geometry(probabilities, attr(Z, "geometry"))
  }, design$sample$labels, laws_at(design, design$par), unknown, design$wanted %||% TRUE), design)
}

#' A fitted design on other fields or covariates
#' @param design `list`, from `design_of_fit()`.
#' @param Z,newdata,sub_region The user's values.
#' @param fills_gaps `logical(1)`. Whether `NA` pixels need their covariates too.
#' @return It, with the pixels `wanted` of each field.
#' @noRd
design_for_new_data <- function(design, Z, newdata, fills_gaps, sub_region) {
  sample <- design$sample
  if (!is.null(Z)) {
    sample$is_list <- is_field_list(Z)
    sample$labels <- if (sample$is_list) Z else list(Z)
    if (max(vapply(sample$labels, check_field, 0L)) >= sample$n_labels) {
      fail("`Z` has labels that the fit lacks. Code it as the data of the fit were.")
    }
    check_codings(c(design$sample$labels, sample$labels))
  }
  labels <- sample$labels
  regions <- check_regions(sub_region, "sub_region", labels)
  wanted <- lapply(seq_along(labels), function(i) {
    !is.na(labels[[i]]) | (fills_gaps & as.vector(regions[[i]] %||% TRUE))
  })
  given <- if (!is.null(newdata)) check_data(newdata, "newdata", sample)
  sample$parts <- lapply(sample$parts, function(part) {
    variables <- names(part$layers[[1L]])
    if (is.null(given) && length(variables) > 0L && length(part$layers) != length(labels)) {
      fail("`Z` has other fields than the fit. Give their covariates in `newdata`.")
    }
    layers <- rep(list(list()), length(labels))
    data <- part$layers
    if (!is.null(given)) data <- Map(used_layers, given, labels, list(variables), "newdata")
    for (variable in variables) layers <- take_layer(layers, variable, data, labels, "newdata")
    read <- model_rows(part$recipe, layers, labels, wanted)
    values <- working_values(read, part$whitening, lengths(labels))
    replace(part, c("values", "known"), list(values, known_pixels(read, labels)))
  })
  sample$fixed <- NULL
  design$fields <- new_design(sample, design$mrfi, design$family)$fields
  replace(design, c("sample", "wanted"), list(sample, wanted))
}

#' @rdname predict.mrfout
#' @importFrom stats fitted
#' @export
fitted.mrfout <- function(object, ...) {
  predict.mrfout(object)
}

#' @rdname predict.mrfout
#' @importFrom stats residuals
#' @export
residuals.mrfout <- function(object, type = "response", ...) {
  is_pearson <- check_choice(type, "type", c("response", "pearson")) == "pearson"
  design <- design_of_fit(object)
  fitted <- if (design$sample$is_list) fitted.mrfout(object) else list(fitted.mrfout(object))
  as_given(Map(function(p, field) {
    labels <- replace(as.vector(field$labels), as.vector(field$fixed), NA)
    residuals <- as.vector(outer(labels, seq_len(field$model$n_labels) - 1L, `==`)) - p
    if (is_pearson) residuals / sqrt(pmax(p * (1 - p), .Machine$double.eps)) else residuals
  }, fitted, design$fields), design)
}
