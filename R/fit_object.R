# What the fitters of an observed field have in common.

#' Check the data of a fit
#' @param Z,mrfi,family,C The user's values.
#' @return A model with the family's table, and `n_pixels` in the region.
#' @noRd
fitting_model <- function(Z, mrfi, family, C) {
  n_labels <- count_labels(Z, C)
  counts <- label_counts(Z, n_labels)
  if (sum(counts) == 0L) {
    fail("`Z` is NA everywhere. Give a field with some labels.")
  }
  if (is.null(C) && any(counts == 0L)) {
    fail(
      "`Z` lacks the labels ", list_values(names(counts)[counts == 0L]), " below its largest, ",
      n_labels - 1L, ". Number its labels from 0 with `as_field()`, or give `C` to keep the gaps."
    )
  }
  if (n_labels == 1L) {
    fail("`Z` has the label 0 alone. Give a field with more labels, or a `C` of 1 or more.")
  }
  model <- with_family(lattice_model(dim(Z), positions_of(mrfi), n_labels), family)
  c(model, n_pixels = sum(counts))
}

#' The starting parameters of a fit
#' @param init The user's value: 0, a vector of parameters, or an array of potentials.
#' @param model `list`, from `fitting_model()`.
#' @noRd
initial_parameters <- function(init, model) {
  init <- check_finite(init, "init")
  if (any(abs(init) > 1e6)) {
    fail("`init` has values beyond a million. Start nearer to 0.")
  }
  if (identical(as.vector(init), 0)) {
    return(numeric(model$n_parameters))
  }
  is_array <- length(dim(init)) >= 2L && nrow(init) == model$n_labels && ncol(init) == nrow(init)
  if (is_array) {
    return(extract_parameters(check_theta(init, nrow(model$positions), "init"), model, "init"))
  }
  if (length(init) != model$n_parameters) {
    fail(
      "`init` has the wrong size. Give 0, a vector of ", model$n_parameters, " parameters, or an ",
      "array of potentials for ", model$n_labels, " labels."
    )
  }
  as.vector(init)
}

#' @param parameters `numeric`. The estimate.
#' @param model `list`, from `fitting_model()`.
#' @param mrfi,family The user's values.
#' @param method `character(1)`.
#' @param ... The method's own elements.
#' @noRd
new_mrfout <- function(parameters, model, mrfi, family, method, ...) {
  theta <- expand_parameters(parameters, model)
  fit <- list(theta = theta, mrfi = mrfi, family = family, method = method, ...)
  structure(fit, class = "mrfout")
}

#' The model of a fit, with its potentials and its family's table
#' @param fit The user's value.
#' @param name `character(1)`.
#' @noRd
model_of_fit <- function(fit, name = "object") {
  if (!inherits(fit, "mrfout") || !is.list(fit)) {
    fail("`", name, "` is not a fit of class mrfout. Give a result of `fit_pl()` or `fit_ml()`.")
  }
  with_family(field_model(fit[["Z"]], fit$mrfi, fit[["theta"]]), fit$family)
}

#' @param fit An `mrfout`.
#' @noRd
is_pseudo_fit <- function(fit) {
  identical(fit$method, "Pseudolikelihood")
}
