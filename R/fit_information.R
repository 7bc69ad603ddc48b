# Covariances as roots of inverse information, which may lack some directions.

least_eigenvalue <- 1e-11 # of the largest; anything less is rounding
least_score_share <- 1e-3 # of the Hessian; a sandwich below it rests on too few pixels

#' Split an information matrix into the directions that it informs and the rest
#' `information` numeric square matrix; `floor` numeric(1), eigenvalues below this count as 0, as do
#' those lost in rounding. Gives a list with `root`, whose outer product is the pseudo-inverse, and
#' `null`, with a column per uninformed direction.
#' @noRd
inverse_root <- function(information, floor = least_eigenvalue) {
  if (length(information) == 0L) {
    return(list(root = diag(0), null = diag(0)))
  }
  parts <- eigen(information, symmetric = TRUE)
  informed <- parts$values > max(floor, least_eigenvalue * parts$values)
  scales <- rep(sqrt(parts$values[informed]), each = nrow(information))
  list(
    root = parts$vectors[, informed, drop = FALSE] / scales,
    null = parts$vectors[, !informed, drop = FALSE]
  )
}

#' As `inverse_root()`, for the sandwich; `lost` if the plain inverse stands in somewhere
#' `information`, `scores` numeric square matrices: H and J.
#' @noRd
sandwich_root <- function(information, scores) {
  inverse <- inverse_root(information)
  if (ncol(inverse$root) == 0L) {
    return(inverse)
  }
  middle <- eigen(crossprod(inverse$root, scores %*% inverse$root), symmetric = TRUE)
  lost <- middle$values < least_score_share
  scales <- rep(sqrt(replace(middle$values, lost, 1)), each = length(lost))
  list(root = inverse$root %*% (middle$vectors * scales), null = inverse$null, lost = any(lost))
}

#' The sandwich at a design's `par`, as from `sandwich_root()`
#' `design` a design.
#' @noRd
pseudo_covariance_root <- function(design) {
  information <- pl_derivatives(design, design$par)$information
  sandwich_root(information, score_covariance(design, design$par))
}

#' As `inverse_root()$null`, for a tenth of the work
#' `information` numeric square matrix.
#' @noRd
null_directions <- function(information) {
  n <- nrow(information)
  floor <- least_eigenvalue * max(1, diag(information))
  if (!any(diag(information) > floor)) {
    return(diag(n))
  }
  root <- suppressWarnings(chol(information, pivot = TRUE, tol = floor))
  is_kept <- seq_len(n) <= attr(root, "rank")
  if (all(is_kept)) {
    return(matrix(0, n, 0L))
  }
  solved <- backsolve(root, root[is_kept, !is_kept, drop = FALSE], sum(is_kept))
  directions <- rbind(-solved, diag(sum(!is_kept)))[order(attr(root, "pivot")), , drop = FALSE]
  qr.Q(qr(directions, LAPACK = TRUE))
}
