# The fixed effect of a hidden-field model: basis functions and covariates, as a design matrix.

#' @param fixed_fn The user's value.
#' @noRd
check_basis <- function(fixed_fn) {
  basis <- if (is.function(fixed_fn)) list(fixed_fn) else fixed_fn %||% list()
  if (!is.list(basis) || !all(vapply(basis, is.function, NA))) {
    fail("`fixed_fn` is not a list of functions. Make one with `polynomial_2d()`.")
  }
  basis
}

#' @param covariates The user's value.
#' @param image `list`, from `check_image()`.
#' @return A `list` of arrays.
#' @noRd
check_covariates <- function(covariates, image) {
  if (is.null(covariates) || identical(covariates, list())) {
    return(list())
  }
  covariates <- aligned_to(import_image(covariates, "covariates"), image, "covariates")
  covariates <- check_channels(covariates, "covariates")
  if (!identical(as.vector(dim(covariates[[1L]])), image$sides)) {
    fail("`covariates` has the wrong size. Give images of ", format_sides(image$sides), ".")
  }
  if (any(vapply(covariates, function(values) anyNA(values[image$pixels]), NA))) {
    fail("`covariates` has NA where the image has a value. Set the image to NA there too.")
  }
  covariates
}

#' Call a basis function with as many coordinates and sides as it takes
#' @param f A function.
#' @param at `list` of three `numeric` coordinates.
#' @param sides `integer(3)`.
#' @noRd
evaluate_basis <- function(f, at, sides) {
  formal <- names(formals(args(f)))
  arguments <- if (length(formal) >= 6L) {
    c(at, sides)
  } else if (length(formal) >= 4L || "..." %in% formal) {
    c(at[1:2], sides[1:2])
  } else {
    at[seq_len(max(2L, length(formal)))]
  }
  remedy <- "Each must be a vectorised `function(x, y, N, M)` or `function(x, y)`."
  values <- tryCatch(do.call(f, arguments), error = function(error) {
    fail("A function in `fixed_fn` failed (", conditionMessage(error), "). ", remedy)
  })
  n <- length(at[[1L]])
  is_numbers <- is.numeric(values) || is.logical(values)
  if (!is_numbers || !length(values) %in% c(1L, n) || !isTRUE(all(abs(values) < 1e150))) {
    fail("A function in `fixed_fn` did not give one finite number per pixel. ", remedy)
  }
  rep_len(as.double(values), n)
}

#' The terms of the fixed effect, as they are given
#' @param basis `list` of functions.
#' @param covariates `list` of arrays.
#' @param pixels `integer`.
#' @param sides `integer`.
#' @return A matrix with a row per pixel.
#' @noRd
effect_terms <- function(basis, covariates, pixels, sides) {
  n_terms <- length(basis) + length(covariates)
  if (n_terms > max_terms) {
    fail("`fixed_fn` and `covariates` pass the limit of ", max_terms, " terms. Use fewer.")
  }
  check_result_size(n_terms * as.double(length(pixels)), "Use fewer terms in the fixed effect.")
  sides <- c(sides, 1L)[1:3]
  at <- if (length(basis) > 0L) unname(as.list(as.data.frame(arrayInd(pixels, sides) + 0)))
  terms <- matrix(0, length(pixels), n_terms)
  for (j in seq_along(basis)) terms[, j] <- evaluate_basis(basis[[j]], at, sides)
  for (j in seq_along(covariates)) terms[, length(basis) + j] <- covariates[[j]][pixels]
  terms
}

#' The rows of a matrix in blocks. R cannot be interrupted within one call to BLAS or LINPACK.
#' @param terms `numeric` matrix.
#' @noRd
row_blocks <- function(terms) {
  size <- max(2 * ncol(terms), 2^22 %/% (ncol(terms) + 4)^2)
  lapply(seq(1, nrow(terms), by = size), function(first) first:min(nrow(terms), first + size - 1))
}

#' A small matrix with the same cross-products as `cbind(1, terms)`
#' @param terms `numeric` matrix.
#' @noRd
condensed_terms <- function(terms) {
  triangle <- NULL
  for (rows in row_blocks(terms)) {
    triangle <- qr.R(qr(rbind(triangle, cbind(1, terms[rows, , drop = FALSE])), tol = 0))
  }
  triangle
}

#' Centred, uncorrelated columns of variance 1 that span the terms
#' @param terms `numeric` matrix.
#' @noRd
orthogonal_design <- function(terms) {
  if (ncol(terms) == 0L) {
    return(terms)
  }
  # The column of ones goes first, so that constant terms count as collinear.
  decomposition <- qr(condensed_terms(terms), tol = 1e-9)
  kept <- seq_len(decomposition$rank)
  weights <- matrix(0, 1L + ncol(terms), length(kept))
  triangle <- qr.R(decomposition)[kept, kept, drop = FALSE]
  weights[decomposition$pivot[kept], ] <- backsolve(triangle, diag(sqrt(nrow(terms)), length(kept)))
  design <- matrix(0, nrow(terms), length(kept) - 1L)
  for (rows in row_blocks(terms)) {
    design[rows, ] <- cbind(1, terms[rows, , drop = FALSE]) %*% weights[, -1L, drop = FALSE]
  }
  design
}

#' The terms that a ready decomposition stands for
#' @param decomposition The user's `qr`.
#' @param n_pixels `integer(1)`.
#' @noRd
decomposed_terms <- function(decomposition, n_pixels) {
  if (!inherits(decomposition, "qr") || !identical(nrow(decomposition[["qr"]]), n_pixels)) {
    fail("`qr` is not a `qr()` of a design with a row per pixel that is not NA. Leave it out.")
  }
  qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
}

#' The coefficients of a fit's fixed effect on its terms as they were given
#' @param fit An `hmrfout`.
#' @return A matrix with a column per channel, and a row for the constant and for each term.
#' @noRd
effect_coefficients <- function(fit) {
  pixels <- region_pixels(fit$Z_pred)
  terms <- effect_terms(fit$covs, fit[["covariates"]], pixels, dim(fit$Z_pred))
  effect <- channel_values(as_channels(fit$fixed), pixels)
  both <- condensed_terms(cbind(terms, effect))
  own <- seq_len(1L + ncol(terms))
  coefficients <- qr.coef(qr(both[, own, drop = FALSE], tol = 1e-9), both[, -own, drop = FALSE])
  replace(coefficients, is.na(coefficients), 0)
}
