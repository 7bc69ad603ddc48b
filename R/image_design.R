# Terms as centred, uncorrelated columns, on which EM fits a trend.

#' The rows of a matrix in blocks. R cannot be interrupted within one call to BLAS or LINPACK.
#' `terms` numeric matrix.
#' @noRd
row_blocks <- function(terms) {
  size <- max(2 * ncol(terms), 2^22 %/% (ncol(terms) + 4)^2)
  lapply(seq(1, nrow(terms), by = size), function(first) first:min(nrow(terms), first + size - 1))
}

#' A small matrix with the same cross-products as `cbind(1, terms)`
#' `terms` numeric matrix.
#' @noRd
condensed_terms <- function(terms) {
  triangle <- NULL
  for (rows in row_blocks(terms)) {
    triangle <- qr.R(qr(rbind(triangle, cbind(1, terms[rows, , drop = FALSE])), tol = 0))
  }
  triangle
}

#' Centred, uncorrelated columns of variance 1 that span the terms
#' `terms` numeric matrix. The attribute `weights` takes `cbind(1, terms)` to the result.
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
  weights <- weights[, -1L, drop = FALSE]
  design <- structure(matrix(0, nrow(terms), ncol(weights)), weights = weights)
  for (rows in row_blocks(terms)) {
    design[rows, ] <- cbind(1, terms[rows, , drop = FALSE]) %*% weights
  }
  design
}

#' The terms that a ready decomposition stands for
#' `decomposition` the user's `qr`; `n_pixels` integer(1).
#' @noRd
decomposed_terms <- function(decomposition, n_pixels) {
  if (!inherits(decomposition, "qr") || !identical(nrow(decomposition[["qr"]]), n_pixels)) {
    fail_with(
      decomposition, "qr", "is not a `qr()` of a design with a row per pixel that is not NA",
      "Leave it out."
    )
  }
  qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
}

#' The least-squares coefficients of some columns on a constant and the terms; 0 for collinear ones
#' `terms`, `values` numeric matrices.
#' @noRd
term_coefficients <- function(terms, values) {
  both <- condensed_terms(cbind(terms, values))
  own <- seq_len(1L + ncol(terms))
  coefficients <- qr.coef(qr(both[, own, drop = FALSE], tol = 1e-9), both[, -own, drop = FALSE])
  replace(coefficients, is.na(coefficients), 0)
}
