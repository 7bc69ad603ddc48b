# Where the chains of fit_bayes() start, and the coordinates in which they run.
#
# A `target` is a posterior in coordinates x that make it roughly standard normal. The parameters of
# its design are `centre + root %*% x`. Under the prior, `offset + slopes %*% x` is standard normal.
# `information` is the covariance of the statistics of x, near the mode.

#' @param design A design.
#' @param prior A matrix from `check_prior()`.
#' @return The target whose coordinates are the design's parameters.
#' @noRd
plain_target <- function(design, prior) {
  n <- design$space$size
  list(
    centre = numeric(n), root = diag(n), offset = -prior[, "mean"] / prior[, "sd"],
    slopes = coefficients_at(design, diag(n)) / prior[, "sd"], information = matrix(0, n, n)
  )
}

#' The same posterior in the coordinates y, where x is `centre + root %*% y`
#' @param target A target.
#' @param centre,root `numeric` vector and square matrix.
#' @noRd
rescale_target <- function(target, centre, root) {
  list(
    centre = as.vector(target$centre + target$root %*% centre), root = target$root %*% root,
    offset = as.vector(target$offset + target$slopes %*% centre), slopes = target$slopes %*% root,
    information = crossprod(root, target$information %*% root)
  )
}

#' The design whose parameters are the coordinates of a target
#' @param design A design.
#' @param target A target.
#' @noRd
design_in <- function(design, target) {
  space <- design$space
  basis <- if (is.null(space$basis)) target$root else space$basis %*% target$root
  design$space <- parameter_space(working_at(design, target$centre), space$active, basis)
  design
}

#' Add the prior to the shape of a log-likelihood
#' @param shape `list` with `par`, `gradient`, `information` and `size`: see `local_likelihood()`.
#' @param target `list`, from `plain_target()`.
#' @return It, with the posterior's `gradient`, Newton `step` and `distance`, and the `root` of its
#'   covariance.
#' @noRd
with_prior <- function(shape, target) {
  n <- length(shape$par)
  # Priors of very different widths would be lost in the rounding of a sum of squares.
  stacked <- rbind(chol(shape$information + diag(1 / shape$size, n)), target$slopes)
  shape$root <- backsolve(qr.R(qr(stacked, tol = 0)), diag(n))
  pull <- crossprod(target$slopes, target$offset + target$slopes %*% shape$par)
  shape$gradient <- shape$gradient - as.vector(pull)
  scores <- crossprod(shape$root, shape$gradient)
  replace(shape, c("step", "distance"), list(as.vector(shape$root %*% scores), sqrt(sum(scores^2))))
}

#' A normal law that fits the posterior at its mode
#' @param design A design.
#' @param prior A matrix from `check_prior()`.
#' @param sampler `character(1)`.
#' @param report `function(fraction)` or `NULL`.
#' @return A `list` with the `target`; the `labels` of fields drawn there, and their autocorrelation
#'   `time`, whether that `is_known`, and the `cost` of a cycle; and whether
#'   the pseudo-likelihood is `unbounded`.
#' @noRd
approximate_posterior <- function(design, prior, sampler, report) {
  target <- plain_target(design, prior)
  first <- tested_estimate(design, ridge = 0.1)
  # Pairs count twice in the pseudo-likelihood.
  information <- pl_derivatives(design, first$par)$information / 2
  shape <- list(par = first$par, gradient = 0 * first$par, information = information, size = 10)
  start <- first$par + with_prior(shape, target)$step

  observed <- statistics_of(design)
  shape_at <- function(par, chain) with_prior(local_likelihood(par, chain, observed, 0), target)
  near <- approach_maximum(start, chain_from(design, sampler), shape_at, report)
  par <- near$here$par + near$is_close * near$here$step
  size <- precise_size(design)
  chain <- draw_effective(near$chain, par, size, report, least = size / 4)
  here <- shape_at(par, chain)
  target$information <- here$information
  list(
    target = rescale_target(target, par + here$step * min(1, 2 / here$distance), here$root),
    labels = chain$design$sample$labels, time = chain$time * chain$spacing, cost = chain$cost,
    is_known = chain$enough, unbounded = first$unbounded
  )
}
