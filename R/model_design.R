# What fitters and methods ask of a design. model_terms.R says what its three vectors are.

#' `design` a design; `par` numeric.
#' @noRd
working_at <- function(design, par) {
  space <- design$space
  moves <- if (is.null(space$basis)) par else as.vector(space$basis %*% par)
  replace(space$origin, space$active, space$origin[space$active] + moves)
}

#' `design` a design; `par` numeric, or a matrix with a column per point. Gives a matrix with a row
#' per coefficient and a column per point.
#' @noRd
coefficients_at <- function(design, par) {
  slopes <- coefficient_slopes(design)
  if (is.null(slopes)) as.matrix(par) else slopes %*% as.matrix(par)
}

#' The change in the coefficients for a change in each parameter
#' `design` a design. Gives a matrix, or NULL for the identity.
#' @noRd
coefficient_slopes <- function(design) {
  space <- design$space
  if (is.null(design$to_coef)) {
    return(space$basis)
  }
  slopes <- design$to_coef[, space$active, drop = FALSE]
  if (!is.null(space$basis)) slopes <- slopes %*% space$basis
  slopes * !design$terms$held
}

#' The parameters nearest to some coefficients
#' `design` a design; `coefficients` numeric, or a matrix with a column per point. Gives a matrix
#' with a row per parameter.
#' @noRd
parameters_at <- function(design, coefficients) {
  working <- if (is.null(design$to_working)) coefficients else design$to_working %*% coefficients
  project_working(design, working)
}

#' Statistics or moves of the parameters, from those of the working coefficients
#' `design` a design; `working` numeric, or a matrix with a row per working coefficient.
#' @noRd
project_working <- function(design, working) {
  active <- as.matrix(working)[design$space$active, , drop = FALSE]
  if (is.null(design$space$basis)) active else crossprod(design$space$basis, active)
}

#' Statistics of the parameters as statistics of the coefficients
#' `design` a design; `statistics` numeric matrix with a column per parameter.
#' @noRd
coefficient_statistics <- function(design, statistics) {
  if (is.null(coefficient_slopes(design))) {
    return(statistics)
  }
  statistics %*% parameters_at(design, diag(nrow(terms_of(design))))
}

#' The same design with other labels
#' `design` a design; `labels` list of fields on the same regions.
#' @noRd
with_labels <- function(design, labels) {
  for (i in seq_along(labels)) design$fields[[i]]$labels <- labels[[i]]
  design$sample$labels <- labels
  design
}

#' The sufficient statistics of the parameters
#' `design` a design.
#' @noRd
statistics_of <- function(design) {
  as.vector(project_working(design, cpp_sample_totals(design$fields)))
}

#' The energy of all fields together
#' `design` a design; `par` numeric.
#' @noRd
energy_at <- function(design, par) {
  sum(cpp_sample_totals(design$fields) * working_at(design, par))
}

#' The law of each field, as `law_model()` would give it
#' `design` a design; `par` numeric.
#' @noRd
laws_at <- function(design, par) {
  working <- working_at(design, par)
  lapply(design$fields, function(field) {
    model <- field$model
    law <- cpp_field_law(field, working)
    model$theta <- pair_array(law$theta, model$n_labels, model$positions)
    if (length(law$alpha) > model$n_labels) dim(law$alpha) <- c(model$dim, model$n_labels)
    if (!is.null(law$weights)) dim(law$weights) <- c(model$dim, nrow(model$positions))
    model$alpha <- law$alpha
    model$weights <- law$weights
    model
  })
}

#' The number of pixels whose labels the model explains
#' `labels`, `fixed` lists of fields, and of logical arrays or NULL.
#' @noRd
count_free <- function(labels, fixed) {
  sum(vapply(seq_along(labels), function(i) {
    Z <- labels[[i]]
    if (is.null(fixed[[i]]) && !anyNA(Z)) length(Z) else sum(free_pixels(Z, fixed[[i]]))
  }, 0L))
}

#' `Z` a checked field; `fixed` logical array or NULL.
#' @noRd
free_pixels <- function(Z, fixed) {
  if (is.null(fixed)) !is.na(Z) else !is.na(Z) & !as.vector(fixed)
}

#' The pixels that one cycle of all chains visits
#' `design` a design.
#' @noRd
count_pixels <- function(design) {
  sum(lengths(design$sample$labels))
}

#' Information on the parameters as information on the coefficients
#' `design` a design; `information` numeric square matrix.
#' @noRd
coefficient_information <- function(design, information) {
  coefficient_statistics(design, t(coefficient_statistics(design, information)))
}

#' The size of each coefficient that stands for a working one of 1, named by coefficient
#' `design` a design.
#' @noRd
coefficient_scales <- function(design) {
  terms <- terms_of(design)$term
  scales <- if (is.null(design$to_coef)) 1 else sqrt(rowSums(design$to_coef^2))
  stats::setNames(rep_len(replace(scales, scales == 0, 1), length(terms)), terms)
}

#' A value for each coefficient, from one for all, one for each, or some by name
#' `x` numeric, as given; `name` character(1); `defaults` numeric, named by coefficient.
#' @noRd
by_coefficient <- function(x, name, defaults) {
  x <- c(x)
  terms <- names(defaults)
  is_plain <- is.null(names(x)) || identical(names(x), terms)
  at <- if (is_plain) seq_along(terms) else match(names(x), terms)
  if (!length(x) %in% c(1L, length(at)) || anyNA(at) || anyDuplicated(at)) {
    fail(
      "`", name, "` does not match the coefficients: it ",
      if (is_plain) "is " else "has the names ", describe_value(if (is_plain) x else names(x)),
      ". Give one number, or ", length(terms), ", or name them from ",
      list_values(dQuote(terms, FALSE), 8L), "."
    )
  }
  replace(defaults, at, x)
}

#' The names of the layers that a design's formulas use
#' `design` a design.
#' @noRd
layer_names <- function(design) {
  unique(unlist(lapply(design$sample$parts, function(part) names(part$layers[[1L]]))))
}

#' The same design with other pixels that are neighbours only
#' `design` a design; `fixed` list with a logical array or NULL per field, or one for all.
#' @noRd
with_fixed <- function(design, fixed) {
  fixed <- rep_len(fixed, length(design$fields))
  for (i in seq_along(fixed)) design$fields[[i]]["fixed"] <- fixed[i]
  design$sample$fixed <- fixed
  design
}

#' `a`, `b` logical arrays or NULL. Gives their union, or NULL.
#' @noRd
either_mask <- function(a, b) {
  if (is.null(a) || is.null(b)) a %||% b else a | b
}

#' Labels with the place, the classes and the row and column names of a field
#' `labels`, `Z` arrays.
#' @noRd
dressed_like <- function(labels, Z) {
  if (identical(dim(labels), dim(Z))) dimnames(labels) <- dimnames(Z)
  with_geometry(with_classes(labels, Z), attr(Z, "geometry", exact = TRUE))
}

#' A design less the pixels whose covariates are harmless outliers
#' `design` a design.
#' @noRd
without_harmless <- function(design) {
  outliers <- design$sample$outliers
  if (!isTRUE(outliers$are_harmless)) {
    return(design)
  }
  design$sample$outliers <- NULL
  with_labels(design, Map(replace, design$sample$labels, outliers$pixels, NA))
}
