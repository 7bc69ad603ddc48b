# Objects of class mrfout. Their elements are those of mrf2d 1.0, and `$theta` and `$Z` are the
# truth even if a script has assigned to them. The rest lies in the attribute "design".

#' The starting parameters of a fit
#' `init` the user's value: 0, a vector of coefficients, or an array of potentials; `design` a
#' design.
#' @noRd
initial_parameters <- function(init, design) {
  model <- design$fields[[1L]]$model
  n_coefficients <- nrow(design$to_coef) %||% design$n_pairs
  init <- check_finite(init, "init")
  if (identical(as.vector(init), 0)) {
    return(default_start(design))
  }
  if (!is.null(names(init))) {
    terms <- terms_of(design)$term
    # Names that are no coefficient's, such as those of another fit, leave the order as it is.
    init <- if (all(names(init) %in% terms)) {
      by_coefficient(init, "init", stats::setNames(numeric(length(terms)), terms))
    } else {
      match_by_name(init, utils::head(terms, length(init)), "init", "the model")
    }
  }
  is_array <- length(dim(init)) >= 2L && nrow(init) == model$n_labels && ncol(init) == nrow(init)
  if (is_array) {
    init <- extract_parameters(check_theta(init, nrow(model$positions), "init"), model, "init")
  }
  if (!length(init) %in% c(design$n_pairs, n_coefficients)) {
    fail(
      "`init` has the wrong size: it is ", describe_value(init), ". Give 0, a vector of ",
      n_coefficients, " parameters, or an array of potentials for ", model$n_labels, " labels."
    )
  }
  par <- as.vector(parameters_at(design, c(init, numeric(n_coefficients - length(init)))))
  if (!isTRUE(all(abs(par) <= 1e6))) {
    fail_with(init, "init", "has values beyond a million", "Start nearer to 0.")
  }
  par
}

#' How a fit was made
#' `estimator` character(1): "pl", "ml", "sa" or "bayes"; `fitter` character(1), the function's
#' name; `call` its matched call; `...` the values of its arguments, apart from the data and the
#' terms, for `update()`.
#' @noRd
fit_origin <- function(estimator, fitter, call, ...) {
  # `do.call()` puts whole objects in a call, and a formula there holds its workspace.
  arguments <- Map(function(value, name) {
    if (is.language(value)) {
      return(`attributes<-`(value, NULL))
    }
    if (is.null(value) || (is.atomic(value) && length(value) == 1L)) value else as.name(name)
  }, as.list(call)[-1L], names(call)[-1L])
  list(estimator = estimator, call = as.call(c(as.name(fitter), arguments)), settings = list(...))
}

#' `par` numeric, the estimate; `design` a design; `origin` from `fit_origin()`, it may hold the
#' `information` on `par`; `method` character(1), for display only; `...` the method's own elements.
#' @noRd
new_mrfout <- function(par, design, origin, method, ...) {
  coefficients <- as.vector(coefficients_at(design, par))
  is_pair <- seq_along(coefficients) <= design$n_pairs
  theta <- expand_parameters(coefficients[is_pair], design$fields[[1L]]$model)
  kept <- c(origin, list(sample = design$sample[names(design$sample) != "labels"], theta = theta))
  if (!is.null(design[["terms"]])) {
    kept$others <- stats::setNames(coefficients, design$terms$term)[!is_pair]
    kept[c("space", "terms")] <- design[c("space", "terms")]
  }
  fit <- list(theta = theta, mrfi = design$mrfi, family = design$family, method = method, ...)
  structure(fit, class = "mrfout", design = kept)
}

#' A fit of any version as a design, with `par`, `estimator`, `call` and any `information` on `par`
#' `fit` as given; `name` character(1).
#' @noRd
design_of_fit <- function(fit, name = "object") {
  kept <- kept_with(fit, name)
  sample <- kept$sample
  sample$labels <- if (is_field_list(fit[["Z"]])) fit[["Z"]] else list(fit[["Z"]])
  sample$is_list <- is_field_list(fit[["Z"]])
  for (Z in sample$labels) theta <- field_model(Z, fit$mrfi, fit[["theta"]])$theta
  sample$n_labels <- nrow(theta)
  family <- fit$family
  layout <- family_table(family, nrow(theta), dim(theta)[3L])
  if (is.null(kept$terms) && !is_in_family(theta, layout)) {
    family <- "free"
    theta <- theta - rep(theta[1L, 1L, ], each = nrow(theta)^2)
    kept$estimator <- "none"
  }
  if (has_masks(kept)) {
    sample$labels <- match_by_name(sample$labels, sample$names, paste0(name, "$Z"), "the fit")
  }
  check_kept_sizes(sample, kept, layout$n_parameters, name)
  design <- new_design(sample, fit$mrfi, family)
  coefficients <- c(extract_parameters(theta, design$fields[[1L]]$model), unname(kept$others))
  if (is.null(kept$terms)) {
    design$par <- coefficients
  } else {
    design[c("space", "terms")] <- kept[c("space", "terms")]
    design$to_coef <- design$to_coef %||% diag(design$n_pairs)
    working <- design$space$origin + (design$to_working %||% design$to_coef) %*% coefficients
    design$par <- as.vector(project_working(design, working))
    design$space$origin <- design$space$origin + as.vector(working) - working_at(design, design$par)
  }
  c(design, kept[c("estimator", "call")], list(information = kept$information))
}

#' The attribute "design", or what it would be for a fit that mrf2d 1.0 or 2.0.0 has saved
#' `fit` as given; `name` character(1).
#' @noRd
kept_with <- function(fit, name = "object") {
  if (!inherits(fit, "mrfout") || !is.list(fit)) {
    fail_with(
      fit, name, "is not a fit of class mrfout", "Give a result of `fit_pl()` or `fit_ml()`."
    )
  }
  attr(fit, "design") %||% local({
    marks <- c(select_mrfi = "path", fit_pl = "value", fit_ml = "information")
    fitter <- c(names(marks)[marks %in% names(fit)], "fit_sa")[1L]
    estimator <- c(select_mrfi = "pl", fit_pl = "pl", fit_ml = "ml", fit_sa = "sa")[[fitter]]
    if (fitter == "select_mrfi") fitter <- "fit_pl" # its candidates are not on record
    call <- call(fitter, Z = quote(Z), mrfi = quote(mrfi), family = fit$family)
    c(
      fit_origin(estimator, fitter, call),
      list(sample = list(boundary = "free"), information = fit[["information"]])
    )
  })
}

#' Whether a fit holds more than its elements, by pixel or by coefficient
#' `kept` from `kept_with()`.
#' @noRd
has_masks <- function(kept) {
  !is.null(kept$terms) || !is.null(kept$sample$unobserved)
}

#' Refuse a fit whose data or structure no longer match its covariates
#' `sample` list, with the fit's present labels; `kept` from `kept_with()`; `n_pairs` numeric(1),
#' the present number of pair parameters; `name` character(1).
#' @noRd
check_kept_sizes <- function(sample, kept, n_pairs, name) {
  if (!has_masks(kept)) {
    return()
  }
  sizes <- lengths(sample$labels)
  fit_fields <- function(counts, shared) {
    length(counts) == length(sizes) && all(counts == sizes | counts == shared)
  }
  rows <- lapply(sample$parts, function(part) vapply(part$values, nrow, 0L))
  are_unseen <- function(mask, Z) length(mask) == length(Z) && all(is.na(Z[mask]))
  matches <- fit_fields(lengths(sample$fixed), 0L) && all(vapply(rows, fit_fields, NA, 1L)) &&
    sample$n_labels == kept$sample$n_labels &&
    n_pairs + length(kept$others) == (nrow(kept$terms) %||% n_pairs) &&
    (is.null(sample$unobserved) || all(mapply(are_unseen, sample$unobserved, sample$labels)))
  if (!matches) {
    fail("`", name, "` was changed, and no longer matches its terms. Refit it with `update()`.")
  }
}

#' Values by field, in the shape in which the user gave the fields
#' `values` list with an entry per field; `design` a design.
#' @noRd
as_given <- function(values, design) {
  if (design$sample$is_list) `names<-`(values, names(design$sample$labels)) else values[[1L]]
}

#' The draws of all chains, with a column per coefficient
#' `fit` an `mrfbayes`; `name` character(1).
#' @noRd
draws_of <- function(fit, name = "object") {
  draws <- fit[["draws"]]
  terms <- names(coef(fit))
  if (!is.numeric(draws) || length(dim(draws)) != 3L || !identical(dimnames(draws)[[3L]], terms)) {
    fail("`", name, "` was changed, and no longer matches its draws. Refit it with `update()`.")
  }
  matrix(draws, ncol = length(terms), dimnames = list(NULL, terms))
}
