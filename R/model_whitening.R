# Fitters work with covariates that are uncorrelated and of unit size, so that neither their units
# nor their origins matter.

whitening_sample <- c(2000, 20) # rows, and more per column; more are whiter, and slower

#' Find the combinations of columns that are white, in the order of the columns
#' `columns` numeric matrix; `counted` integer, the rows that inform the fit; `has_intercept`
#' logical(1), whether the first column is one; `needed` integer, rows that a sample of those must
#' not miss. Gives a list with the columns `kept`, which the earlier ones do not explain, and
#' triangular matrices: `rotation` makes those white, and `inverse` undoes it.
#' @noRd
find_whitening <- function(columns, counted, has_intercept, needed = NULL) {
  # A sample will do, unless it lacks something.
  size <- sum(whitening_sample * c(1, ncol(columns)))
  if (length(counted) > 2 * size) {
    found <- find_whitening(columns, c(spread_indices(counted, size), needed), has_intercept)
    if (length(found$kept) == ncol(columns)) {
      return(found)
    }
  }
  x <- columns[counted, , drop = FALSE]
  scales <- pmax(apply(abs(x), 2L, max), .Machine$double.xmin)
  x <- x / rep(scales, each = nrow(x))
  centres <- colMeans(x) * has_intercept * (seq_len(ncol(x)) > 1L)
  x <- x - rep(centres, each = nrow(x))
  x[, colMeans(x^2) < 1e-28] <- 0 # rounding is all that is left of a constant
  parts <- qr(x / sqrt(nrow(x)), tol = 1e-8)
  kept <- parts$pivot[seq_len(parts$rank)]
  if (length(kept) == 0L) {
    return(list(kept = kept, rotation = diag(0), inverse = diag(0)))
  }
  root <- qr.R(parts)[seq_along(kept), seq_along(kept), drop = FALSE]
  root <- unname(root * sign(diag(root)))
  if (has_intercept) root[1L, ] <- c(1, centres[kept][-1L])
  list(
    kept = kept, rotation = backsolve(root, diag(length(kept))) / scales[kept],
    inverse = root * rep(unname(scales[kept]), each = length(kept))
  )
}

#' The matrices that C++ reads: white columns and then the offset, with a row per pixel
#' `read` from `model_rows()`; `whitening` from `find_whitening()`; `sizes` numeric, the pixels of
#' each field. Gives a list with a matrix per field.
#' @noRd
working_values <- function(read, whitening, sizes) {
  kind <- term_kinds[[read$recipe$name]]
  rotation <- matrix(0, ncol(read$columns), length(whitening$kept))
  rotation[whitening$kept, ] <- whitening$rotation
  if (kind$follows_pairs) rotation <- rotation[, -1L, drop = FALSE]
  white <- cpp_rotate_columns(read$columns, rotation)
  if (!is.null(read$offset)) white <- cbind(white, read$offset)
  if (is.null(read$rows)) {
    return(rep(list(white), length(sizes)))
  }
  if (length(sizes) == 1L && length(read$rows) == sizes) {
    return(list(white))
  }
  ends <- cumsum(sizes)
  field <- factor(findInterval(read$rows - 1, ends), seq_along(sizes) - 1L)
  unname(Map(function(own, size, end) {
    values <- matrix(kind$unknown, size, ncol(white))
    values[read$rows[own] - (end - size), ] <- white[own, ]
    values
  }, split(seq_along(field), field), sizes, ends))
}
