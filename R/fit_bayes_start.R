# Where the chains of fit_bayes() start, and the coordinates in which they run.
#
# A `target` is a posterior in coordinates x that make it roughly standard normal. The parameters of
# its design are `centre + root %*% x`. Under the prior, `offset + slopes %*% x` is standard normal.
# `information` is the covariance of the statistics of x, near the mode.

#' `design` a design; `prior` a matrix from `check_prior()`. Gives the target whose coordinates are
#' the design's parameters.
#' @noRd
plain_target <- function(design, prior) {
  n <- design$space$size
  list(
    centre = numeric(n), root = diag(n), offset = -prior[, "mean"] / prior[, "sd"],
    slopes = coefficients_at(design, diag(n)) / prior[, "sd"], information = matrix(0, n, n)
  )
}

#' The same posterior in the coordinates y, where x is `centre + root %*% y`
#' `target` a target; `centre`, `root` numeric vector and square matrix.
#' @noRd
rescale_target <- function(target, centre, root) {
  list(
    centre = as.vector(target$centre + target$root %*% centre), root = target$root %*% root,
    offset = as.vector(target$offset + target$slopes %*% centre), slopes = target$slopes %*% root,
    information = crossprod(root, target$information %*% root)
  )
}

#' The design whose parameters are the coordinates of a target
#' `design` a design; `target` a target.
#' @noRd
design_in <- function(design, target) {
  space <- design$space
  basis <- if (is.null(space$basis)) target$root else space$basis %*% target$root
  design$space <- parameter_space(working_at(design, target$centre), space$active, basis)
  design
}

#' A normal law that fits the posterior at its mode
#' `design` a design; `prior` from `check_prior()`; `sampler` character(1); `report`
#' function(fraction) or NULL. Gives a list with the `target`; the `labels` of fields drawn there,
#' their autocorrelation `time`, whether that `is_known`, and the `cost` of a cycle; and whether the
#' pseudo-likelihood is `unbounded`.
#' @noRd
approximate_posterior <- function(design, prior, sampler, report) {
  target <- plain_target(design, prior)
  first <- tested_estimate(design, ridge = separation_penalty)
  # Pairs count twice in the pseudo-likelihood.
  root <- penalised_root(pl_derivatives(design, first$par)$information / 2, target)
  pull <- crossprod(target$slopes %*% root, target$offset + target$slopes %*% first$par)
  mode <- climb(design, first$par - as.vector(root %*% pull), root, target, sampler, report)
  target$information <- mode$information
  list(
    target = rescale_target(target, mode$par, mode$root), labels = mode$labels, time = mode$time,
    cost = mode$cost, is_known = mode$converged, unbounded = first$unbounded
  )
}
