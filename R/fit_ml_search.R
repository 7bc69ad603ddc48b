# The search for the maximum of the likelihood. ?fit_ml gives the method.

#' @param design A design.
#' @param sampler `character(1)`.
#' @param report `function(fraction)` or `NULL`.
#' @param first_estimate `estimate_by_newton` or `tested_estimate`.
#' @return A `list` with `par`, `information`, `mc_root` (whose outer product is the Monte Carlo
#'   covariance), `iterations`, `converged`, `unbounded` and `degenerate`.
#' @noRd
maximise_likelihood <- function(design, sampler = "auto", report = NULL,
                                first_estimate = estimate_by_newton) {
  penalty <- 0.1
  start <- first_estimate(design, ridge = penalty)
  observed <- statistics_of(design)
  shape_at <- function(par, chain) local_likelihood(par, chain, observed, start$unbounded * penalty)
  near <- approach_maximum(start$par, chain_from(design, sampler), shape_at, report)
  found <- if (near$is_close) settle_at_maximum(near$here, near$chain, shape_at, report) else near
  converged <- isTRUE(found$converged)
  here <- found$here
  list(
    par = here$par + converged * here$step, mc_root = here$mc_root, information = here$information,
    iterations = near$steps + near$is_close * found$steps, converged = converged,
    unbounded = start$unbounded, degenerate = here$degenerate
  )
}

#' Newton steps in a trust region, from small samples, until the maximum is a step away
#' @param par `numeric`. The start.
#' @param chain `list`, from `chain_from()`.
#' @param shape_at `function(par, chain)`, which gives `local_likelihood()`.
#' @param report As above.
#' @return A `list` with the last shape (`here`), the `chain`, `is_close` and `steps`.
#' @noRd
approach_maximum <- function(par, chain, shape_at, report) {
  n <- length(par)
  data <- chain$design
  explore <- function(par) {
    chain <<- draw_effective(chain, par, max(30, 4 * n), report, least = max(8, 3 * n))
    shape_at(par, chain)
  }
  here <- explore(par)
  radius <- 4 + 2 * sqrt(n)
  # Under strong ties a small site term hands the whole field to one label, and steps from there
  # only hand it to another. Without site terms the labels take turns, which shows the way.
  if (here$distance > 4 * radius && length(data$space$origin) > data$n_pairs) {
    first <- chain
    chain$design <- data
    even <- explore(pairs_alone(data, par))
    if (chain$enough && even$distance < here$distance) {
      here <- even
    } else {
      chain <- replace(first, "allowance", chain$allowance)
    }
  }
  walls <- matrix(0, n, 0L)
  for (steps in seq_len(40L)) {
    is_close <- chain$enough && here$distance^2 < 4 + n / here$size
    if (is_close || !chain$enough) break
    there <- explore(here$par + step_within(here, walls, radius))
    wall <- wall_between(here, there)
    walls <- if (is.null(wall)) walls / 2 else cbind(walls, wall)
    radius <- if (is.null(wall)) 2 * radius else min(radius, here$distance) / 2
    if (is.null(wall)) here <- there else chain$design <- data
  }
  list(here = here, chain = chain, is_close = is_close, steps = steps)
}

#' Newton's step, held back in the directions in which earlier ones overshot
#' @param here `list`, from `local_likelihood()`.
#' @param walls `numeric` matrix. Its outer product is curvature that those steps met.
#' @param radius `numeric(1)`. The most standard errors to go.
#' @noRd
step_within <- function(here, walls, radius) {
  scores <- crossprod(here$root, here$gradient)
  if (ncol(walls) > 0L) {
    met <- svd(crossprod(here$root, walls), nv = 0L)
    scores <- scores - met$u %*% (crossprod(met$u, scores) * met$d^2 / (1 + met$d^2))
  }
  step <- as.vector(here$root %*% scores)
  step * min(1, radius / sqrt(sum(scores^2)), 0.5 / max(abs(step), 0))
}

#' The curvature that a step met, if it lowered the likelihood; else `NULL`
#' @param here,there `list`s, from `local_likelihood()`.
#' @noRd
wall_between <- function(here, there) {
  step <- there$par - here$par
  slopes <- c(sum(step * here$gradient), sum(step * there$gradient))
  # The mean slope estimates the gain, unless the step crossed a ridge.
  has_fallen <- mean(slopes) < -1 || (slopes[2L] < -1 && there$distance > 2 * here$distance)
  if (has_fallen) (here$gradient - there$gradient) / sqrt(slopes[1L] - slopes[2L])
}

#' The parameters nearest to `par` with no other terms than the pairs'
#' @param design A design.
#' @param par `numeric`.
#' @noRd
pairs_alone <- function(design, par) {
  moves <- working_at(design, par) - design$space$origin
  as.vector(project_working(design, moves * (seq_along(moves) <= design$n_pairs)))
}

#' Pool the draws of ever shorter steps, each moved to the present point along the information
#' @param here `list`, from `local_likelihood()`.
#' @param chain,shape_at,report As for `approach_maximum()`.
#' @return A `list` with the last shape (`here`), `converged` and `steps`.
#' @noRd
settle_at_maximum <- function(here, chain, shape_at, report) {
  n <- length(here$par)
  wanted <- precise_size(chain$design)
  patience <- patient_cycles(chain$design, wanted)
  least <- max(60, 10 * n)
  draws <- points <- matrix(0, 0L, n)
  walls <- matrix(0, n, 0L)
  size <- 0
  for (steps in seq_len(40L)) {
    time <- chain$time * chain$spacing
    goal <- min(wanted, max(least, patience / time))
    par <- here$par + step_within(here, walls, 1.5)
    if (nrow(draws) == 0L) chain$spacing <- max(1, floor(time / 8))
    more <- max(goal / 8, min(goal - size, max(size, goal / 4))) * time / chain$spacing
    chain <- advance_chain(chain, par, ceiling(more), ceiling(time * min(2, here$distance)), report)
    draws <- rbind(draws, chain$drawn)
    points <- rbind(points, matrix(rep(par, each = nrow(chain$drawn)), nrow(chain$drawn)))

    moves <- rep(par, each = nrow(points)) - points
    shifts <- moves %*% here$information
    reach <- max(0.25, 60 / goal) + stats::qchisq(0.99, n) / goal
    kept <- which(rev(cummax(rev(rowSums(moves * shifts)))) <= reach)
    if (length(kept) > 16 * wanted) {
      kept <- kept[every_other(length(kept))]
      chain$spacing <- 2 * chain$spacing
    }
    draws <- draws[kept, , drop = FALSE]
    points <- points[kept, , drop = FALSE]
    chain$draws <- draws + shifts[kept, , drop = FALSE]
    chain$time <- slowest_time(chain$draws)
    there <- shape_at(par, chain)
    wall <- wall_between(here, there)
    walls <- if (is.null(wall)) walls / 2 else cbind(walls, wall)
    if (is.null(wall)) here <- there else draws <- points <- matrix(0, 0L, n)
    size <- if (is.null(wall)) here$size else 0
    is_enough <- size >= if (nrow(draws) * chain$spacing >= patience) least else wanted
    converged <- is_enough && here$distance^2 <= reach
    if (converged || chain$allowance <= 0) break
  }
  list(here = here, converged = converged, steps = steps)
}

#' The log-likelihood's shape around a point, from a sample of statistics
#' @param par `numeric`. The point.
#' @param chain `list`, from `draw_effective()`.
#' @param observed `numeric`. The statistics of the data.
#' @param ridge `numeric(1)`. The penalty.
#' @noRd
local_likelihood <- function(par, chain, observed, ridge) {
  draws <- chain$draws
  size <- nrow(draws) / chain$time
  information <- stats::cov(draws)
  # Statistics are counts, so one that did not vary has a variance of up to about 1 / size.
  damped <- information + diag(ridge + 1 / size, length(par))
  root <- if (length(par) > 0L) backsolve(chol(damped), diag(length(par))) else damped
  gradient <- observed - colMeans(draws) - ridge * par
  step <- as.vector(root %*% crossprod(root, gradient))

  # In a degenerate model the data lie in a gap between the simulated fields.
  spread <- rep(sqrt(diag(information)), each = nrow(draws))
  near <- abs(sweep(draws, 2L, observed)) <= spread / 2 + 2
  list(
    par = par, gradient = gradient, information = information, step = step, size = size,
    distance = sqrt(sum(step * gradient)), root = root, mc_root = root / sqrt(size),
    degenerate = any(colMeans(near) < 0.05)
  )
}
