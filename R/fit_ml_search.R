# The search for the maximum of the likelihood: stochastic approximation, preconditioned by the
# covariance of the statistics, and averaged. ?fit_ml gives the method.
#
# It runs in stages. While the parameters still wander, each stage is twice as long as the last,
# with half its gain. Once they rest, stages are pooled until their mean is precise.
#
# A `search` has the present `par`; the preconditioner's `root`; the `penalty`, under which
# `offset + slopes %*% par` is standard normal; the designs whose labels the `model`'s chains and
# the `data`'s have reached; the pooled `draws` and their `spacing` in cycles; the `cost` of a
# cycle, and the work that is `left`.

separation_penalty <- 0.1 # keeps estimates finite; more would shrink those that the data bound
first_stage <- 32 # cycles; fewer tell nothing of the covariance, more slow the largest fields
stage_gain <- 8 # Newton steps in a stage; more forget its start sooner, but wander more
largest_rate <- 0.3 # of a Newton step in one update; more overshoots if the covariance is low
update_counts <- c(16, 400) # in a stage; more follow the chains closely, but each sets up a law
update_cycles <- 8 # between updates, within those counts
largest_move <- 0.25 # of a parameter in one update, lest a rare label's be thrown far
saturated_size <- 10 # of a parameter; past it little changes, so steps may grow in proportion
covariance_change <- c(0.5, 4) # by stage; a wider range swings as the chains change phase
resting_wander <- 1 # squared standard errors; more would bias the mean
least_information <- 0.01 # share of the complete data's; less is lost in noise
search_work <- 4e10 # rough nanoseconds for 10,000 pixels; more serves slower chains
# Effective draws: those wanted, those that will do after `patient_updates`, and at the very end.
search_sizes <- c(wanted = 400, patient = 60, least = 30)
draws_per_parameter <- 10 # effective ones of a typical statistic, for their covariance
patient_updates <- 4e8

#' `design` a design; `sampler` character(1); `report` function(fraction) or NULL; `first_estimate`
#' `estimate_by_newton` or `tested_estimate`. Gives the list of `climb()`, with `unbounded`.
#' @noRd
maximise_likelihood <- function(design, sampler = "auto", report = NULL,
                                first_estimate = estimate_by_newton) {
  first <- first_estimate(design, ridge = separation_penalty)
  n <- length(first$par)
  penalty <- list(offset = numeric(n), slopes = diag(sqrt(first$unbounded * separation_penalty), n))
  information <- pl_derivatives(design, first$par)$information
  root <- penalised_root(information, penalty)
  c(climb(design, first$par, root, penalty, sampler, report), unbounded = first$unbounded)
}

#' A root of the inverse of the information plus a penalty's curvature
#' `information` numeric square matrix; `penalty` as in a search.
#' @noRd
penalised_root <- function(information, penalty) {
  n <- nrow(information)
  if (n == 0L) {
    return(information)
  }
  # Priors of very different widths would be lost in the rounding of a sum of squares.
  stacked <- rbind(chol(information + diag(unseen_variance(0), n)), penalty$slopes)
  backsolve(qr.R(qr(stacked, tol = 0)), diag(n))
}

#' Statistics are counts, so one that did not vary in `size` draws may have this variance
#' `size` numeric(1).
#' @noRd
unseen_variance <- function(size) {
  1 / max(10, size)
}

#' Find the maximum of the penalised likelihood
#' `design` a design; `par`, `root`, `penalty` as in a search; `sampler`, `report` as for
#' `maximise_likelihood()`. Gives the last `likelihood_shape()`, with `converged`, `iterations`, the
#' model's last `labels`, and the `cost` of a cycle.
#' @noRd
climb <- function(design, par, root, penalty, sampler, report) {
  if (length(par) == 0L) {
    return(list(
      par = par, root = root, information = root, size = 1, iterations = 0L, converged = TRUE,
      degenerate = FALSE
    ))
  }
  search <- list(
    par = par, root = root, penalty = penalty, model = completed(design), data = clamped(design),
    has_gaps = has_unobserved(design), sampler = sampler, spacing = 1,
    left = search_work * max(1, count_pixels(design) / 1e4)
  )
  patience <- patient_updates / count_pixels(design)
  cycles <- max(first_stage, 2 * length(par)) # fewer draws would leave directions unseen
  here <- list(time = 1)
  iterations <- 0L
  repeat {
    search <- run_ascent(space_draws(search, cycles, here$time), cycles, report)
    here <- likelihood_shape(search)
    iterations <- iterations + 1L
    pooled <- pooled_cycles(search)
    lacking <- search_sizes / here$size
    short <- max(
      min(lacking[["wanted"]], max(lacking[["patient"]], patience / pooled)),
      draws_per_parameter * length(par) / here$typical_size
    )
    affordable <- search$left / search$cost
    if ((here$is_at_rest && short <= 1) || affordable < pooled / 4) break
    search$root <- here$next_root
    if (here$is_at_rest) {
      search$par <- here$par
      cycles <- min(affordable, pooled * min(2, max(0.15, 1.05 * short - 1)))
    } else {
      search$draws <- NULL
      # One long last stage has a better chance than two short ones.
      cycles <- if (affordable < 6 * pooled) affordable else 2 * pooled
    }
  }
  c(here, list(
    converged = here$is_at_rest && here$size >= search_sizes[["least"]], iterations = iterations,
    labels = search$model$sample$labels, cost = search$cycle_cost
  ))
}

#' `search` a search.
#' @noRd
pooled_cycles <- function(search) {
  NROW(search$draws$simulated) * search$spacing
}

#' Take draws about four times per autocorrelation time, but neither too few nor too many
#' `search` a search; `cycles`, `time` numeric(1), those of the next stage, and of autocorrelation.
#' @noRd
space_draws <- function(search, cycles, time) {
  total <- pooled_cycles(search) + cycles
  enough <- max(search_sizes[["wanted"]] / 2, draws_per_parameter * length(search$par))
  spacing <- 2^floor(log2(max(1, min(time / 4, total / enough), total / enough / 16)))
  if (is.null(search$draws)) search$spacing <- spacing
  while (search$spacing < spacing) {
    search$draws <- lapply(search$draws, function(x) x[every_other(nrow(x)), , drop = FALSE])
    search$spacing <- 2 * search$spacing
  }
  search
}

#' The list that `AscentPlan` reads in C++
#' `search` a search; `cycles` numeric(1).
#' @noRd
ascent_plan <- function(search, cycles) {
  rows <- max(8, ceiling(cycles / search$spacing))
  n_updates <- min(rows, update_counts[2L], max(update_counts[1L], cycles %/% update_cycles))
  gain <- stage_gain * cycles / (pooled_cycles(search) + cycles)
  penalty <- penalty_at(search, search$par)
  reach <- max(1, abs(search$par) / saturated_size)
  list(
    start = search$par, root = search$root, pull = penalty$pull, precision = penalty$precision,
    rate = min(largest_rate, gain / n_updates), largest_move = reach * largest_move,
    radius = reach * (4 + 2 * sqrt(length(search$par))), # well beyond the noise of one draw
    n_updates = n_updates, n_draws = round(rows / n_updates), cycles = search$spacing
  )
}

#' The penalty's slope (`pull`) and curvature (`precision`), along the columns of the search's root
#' `search` a search; `par` numeric.
#' @noRd
penalty_at <- function(search, par) {
  slopes <- search$penalty$slopes %*% search$root
  scores <- search$penalty$offset + search$penalty$slopes %*% par
  list(pull = as.vector(crossprod(slopes, scores)), precision = crossprod(slopes))
}

#' Run one stage, and add its draws to the pool
#' `search` a search; `cycles` numeric(1); `report` function(fraction) or NULL.
#' @noRd
run_ascent <- function(search, cycles, report) {
  n <- length(search$par)
  found <- cpp_ascend(
    chain_run(NULL, search$sampler, progress = report), search$model$fields, search$data$fields,
    search$has_gaps, search$model$space, ascent_plan(search, cycles)
  )
  drawn <- lapply(found[c("parameters", "simulated", "observed")], matrix, ncol = n)
  search$draws <- if (is.null(search$draws)) drawn else Map(rbind, search$draws, drawn)
  search$par <- found$last
  search$model <- with_labels(search$model, found$labels)
  if (search$has_gaps) search$data <- with_labels(search$data, found$data)
  cycles <- nrow(drawn$simulated) * search$spacing
  work <- found$cost + nrow(drawn$simulated) * handling_cost(n)
  search[c("cost", "cycle_cost")] <- list(work / cycles, found$cost / cycles)
  search$left <- search$left - work - 5 * n^3 # for the algebra of its shape
  search
}

#' The log-likelihood's shape around the mean of the pooled parameters
#' `search` a search. Gives a list with the estimate `par`; the `information`, and the `root` of the
#' penalised one's inverse; the `next_root` to precondition with; the autocorrelation `time`; the
#' effective `size` of the slowest statistic, and the `typical_size`; `is_at_rest` and `degenerate`.
#' @noRd
likelihood_shape <- function(search) {
  draws <- search$draws
  n <- length(search$par)
  centre <- colMeans(draws$parameters)
  moves <- sweep(draws$parameters, 2L, centre)
  gaps <- draws$observed - draws$simulated
  information <- stats::cov(draws$simulated)
  if (search$has_gaps) information <- less_missing(information, stats::cov(draws$observed))

  # The gaps as they would have been at the centre.
  centred <- gaps + moves %*% information
  times <- apply(cbind(centred, rowSums(centred)), 2L, autocorrelation_time)
  excess <- apply(centred, 2L, stats::var) / (diag(information) + unseen_variance(0))
  size <- nrow(gaps) / max(times * pmax(1, c(excess, 1)))
  typical_size <- nrow(gaps) / stats::median(times)

  penalty <- penalty_at(search, centre)
  damped <- information + diag(unseen_variance(size), n)
  change <- eigen(crossprod(search$root, damped %*% search$root) + penalty$precision, TRUE)
  turned <- search$root %*% change$vectors
  curvatures <- pmax(change$values, .Machine$double.eps)
  slopes <- crossprod(change$vectors, crossprod(search$root, colMeans(gaps)) - penalty$pull)
  bounded <- pmin(pmax(curvatures, covariance_change[1L]), covariance_change[2L])

  wander <- sum(information * crossprod(moves)) / nrow(moves)
  is_near <- sum(slopes^2 / curvatures) < resting_wander / 4 + stats::qchisq(0.99, n) / size
  is_at_rest <- wander < resting_wander && is_near && typical_size > 2 * n + 5
  list(
    par = centre + is_at_rest * as.vector(turned %*% (slopes / curvatures)),
    information = information, root = turned / rep(sqrt(curvatures), each = n),
    next_root = turned / rep(sqrt(bounded), each = n), time = max(times) * search$spacing,
    size = size, typical_size = typical_size, is_at_rest = is_at_rest,
    degenerate = is_degenerate(gaps)
  )
}

#' The information in the observed labels: that in all, less that in the others (Louis, 1982)
#' `complete`, `missing` numeric square matrices, covariances of the statistics.
#' @noRd
less_missing <- function(complete, missing) {
  root <- chol(complete + diag(1e-9 * (1 + diag(complete)), nrow(complete)))
  half <- backsolve(root, complete - missing, transpose = TRUE)
  shares <- eigen(backsolve(root, t(half), transpose = TRUE), symmetric = TRUE)
  crossprod(sqrt(pmax(shares$values, least_information)) * crossprod(shares$vectors, root))
}

#' Whether the data lie in a gap between the simulated fields
#' `gaps` numeric matrix of observed less simulated statistics, with a row per draw.
#' @noRd
is_degenerate <- function(gaps) {
  # A normal law has 38% of its draws within half a deviation. The 2 allows for small counts.
  reach <- rep(apply(gaps, 2L, stats::sd) / 2 + 2, each = nrow(gaps))
  any(colMeans(abs(gaps) <= reach) < 0.05)
}
