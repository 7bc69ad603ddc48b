# The chains of fit_bayes(). They run in stages, and are tuned in between from all their draws.
#
# A `run` has the `target`; the `stride` of its proposals; the autocorrelation `time` of the
# auxiliary fields, and whether that `is_known`; its `chains`, each with `point`, `labels` and
# `draws`; the `cost` of a step; and the work that is `left` of its `allowance`, both in the
# units of `chain_from()`.

posterior_work <- 2e11 # rough nanoseconds for 10,000 pixels; more serves slower chains
round_work <- 4e9 # between reports of progress; less sends more traffic to the workers
n_posterior_chains <- 4L # more show disagreement better, but each must warm up
# Of a chain. Longer stages tune later, and fewer than `least` tell their own ESS badly.
posterior_steps <- c(first = 60, restart = 2000, least = 250, most = 5e4)
auxiliary_times <- 3 # of autocorrelation, for each proposal; fewer would bias the posterior
wanted_acceptance <- 0.25 # higher takes shorter strides
pool_draws <- 32 # more are more efficient, but hide their correlation from the ESS
coefficients_per_field <- 3 # add a field to each draw of a pool; more leave its draws correlated
most_pooled <- 8 # coefficients; with more, proposals lie too far apart to exchange without bridges

# In working units. The chains widen a few times a stage, so they would never fill a flat prior.
flat_prior_sd <- 1000 # below it they do so in seconds
adrift_sd <- 10 # of the draws; data that bound a coefficient hold it far closer

#' `design` a design; `prior` a matrix from `check_prior()`; `sampler` character(1); `report`
#' function(fraction) or NULL; `allowance` numeric(1); `least` numeric(1), the fewest draws to keep
#' of each chain. Gives a list with the mean `par`; the `draws` of the coefficients and their
#' `diagnostics`; the names of those that are `adrift`; and the flags `converged`, `is_slow` and
#' `unbounded`.
#' @noRd
sample_posterior <- function(design, prior, sampler = "auto", report = NULL,
                             allowance = posterior_work * sqrt(max(1, count_pixels(design) / 1e4)),
                             least = posterior_steps[["least"]]) {
  tick <- if (!is.null(report)) function(fraction) report(0)
  start <- approximate_posterior(design, prior, sampler, tick)
  run <- start_chains(start, allowance)
  scales <- coefficient_scales(design)
  is_flat <- prior[, "sd"] > flat_prior_sd * scales
  is_warm <- FALSE
  more <- if (pool_size(run) > 0) pool_size(run) else posterior_steps[["first"]]
  repeat {
    run <- run_stage(run, more, design, sampler, report)
    draws <- coefficient_draws(run, design)
    diagnostics <- diagnose_chains(draws)
    n <- nrow(draws)
    short <- max(shortfall(diagnostics), least / n)
    is_spent <- run$left < least_draws * length(run$chains) * run$cost ||
      n >= max(least, posterior_steps[["most"]])
    adrift <- names(which(is_flat & apply(draws, 3L, stats::sd) > adrift_sd * scales))
    if ((is_warm && short <= 1) || is_spent || length(adrift) > 0L) break
    run <- retune(run)
    more <- ceiling(n * min(0.6, max(0.15, short - 1)))
    # Draws go if they were made on the way to the posterior, unless too little work is left.
    if ((!is_warm || run$has_moved) && run$left > run$allowance / 2) {
      run <- start_over(run, design, sampler, tick)
      more <- min(3 * n, posterior_steps[["restart"]])
    }
    is_warm <- TRUE
  }
  list(
    par = as.vector(run$target$centre + run$target$root %*% colMeans(pooled_draws(run))),
    draws = draws, diagnostics = diagnostics, is_slow = !run$is_known, unbounded = start$unbounded,
    adrift = adrift, converged = length(adrift) == 0L && run$is_known && have_converged(diagnostics)
  )
}

#' Chains, spread more widely than the posterior
#' `start` from `approximate_posterior()`; `allowance` numeric(1). Gives a run.
#' @noRd
start_chains <- function(start, allowance) {
  n <- length(start$target$centre)
  chains <- lapply(seq_len(n_posterior_chains), function(chain) {
    list(point = stats::rnorm(n, sd = 1.5), labels = start$labels)
  })
  list(
    target = start$target, stride = 1, time = start$time, is_known = start$is_known,
    chains = chains, cost = start$cost * start$time * (auxiliary_times + n),
    allowance = allowance, left = allowance
  )
}

#' The list that `ExchangePlan` reads in C++
#' `run` a run; `design` a design, from `design_in()`.
#' @noRd
exchange_plan <- function(run, design) {
  target <- run$target
  n <- length(target$centre)
  list(
    slope = statistics_of(design) - as.vector(crossprod(target$slopes, target$offset)),
    precision = crossprod(target$slopes), information = target$information, stride = run$stride,
    cycles = ceiling(auxiliary_times * run$time), bridge_cycles = round(run$time),
    pool = pool_size(run), fields_per_draw = 1 + ceiling(n / coefficients_per_field)
  )
}

#' The draws that a pool gives, or 0 if the chains take bridges alone
#' `run` a run.
#' @noRd
pool_size <- function(run) {
  if (run$stride == 1 && length(run$target$centre) <= most_pooled) pool_draws else 0
}

#' Take about `n` steps with every chain, in rounds short enough to show progress
#' `run` a run; `n` numeric(1); `design`, `sampler`, `report` as for `sample_posterior()`.
#' @noRd
run_stage <- function(run, n, design, sampler, report) {
  design <- design_in(design, run$target)
  plan <- exchange_plan(run, design)
  unit <- max(1, plan$pool) # a part of a pool is less efficient
  n <- unit * ceiling(n / unit)
  repeat {
    step_cost <- length(run$chains) * max(run$cost, 1)
    in_round <- unit * ceiling(round_work / step_cost / unit)
    steps <- min(n, max(4, min(in_round, floor(run$left / step_cost))))
    found <- map_jobs(lapply(run$chains, `[`, c("point", "labels")), advance_exchange,
      design = design[c("fields", "space")], plan = plan, sampler = sampler, steps = steps,
      label = "Sampling", verbose = FALSE
    )
    run$chains <- Map(function(chain, new) {
      list(point = new$draws[steps, ], labels = new$labels, draws = rbind(chain$draws, new$draws))
    }, run$chains, found)
    costs <- vapply(found, `[[`, 0, "cost")
    run[c("cost", "left")] <- list(mean(costs) / steps, run$left - sum(costs))
    # Most fits end within 1,000 steps.
    done <- nrow(run$chains[[1L]]$draws)
    if (!is.null(report)) report(min(1, max(1 - run$left / run$allowance, done / (done + 300))))
    n <- n - steps
    if (n == 0 || run$left <= 0) break
  }
  run
}

#' `chain` list with `point` and `labels`; `design` list with `fields` and `space`; `plan` from
#' `exchange_plan()`; `sampler` character(1); `steps` numeric(1).
#' @noRd
advance_exchange <- function(chain, design, plan, sampler, steps) {
  fields <- with_labels(design, chain$labels)$fields
  cpp_exchange(chain_run(NULL, sampler), fields, design$space, plan, chain$point, steps)
}

#' The draws of all chains, one below the other
#' `run` a run.
#' @noRd
pooled_draws <- function(run) {
  do.call(rbind, lapply(run$chains, `[[`, "draws"))
}

#' `run` a run; `design` a design. Gives an array of iterations by chains by coefficients.
#' @noRd
coefficient_draws <- function(run, design) {
  par <- run$target$centre + tcrossprod(run$target$root, pooled_draws(run))
  terms <- terms_of(design)$term
  sides <- c(nrow(run$chains[[1L]]$draws), length(run$chains), length(terms))
  names <- list(iteration = NULL, chain = NULL, variable = terms)
  array(t(coefficients_at(design, par)), sides, names)
}

#' Drop the draws, and measure the fields' mixing again where the chains now are
#' `run` a run; `design`, `sampler`, `report` as for `sample_posterior()`.
#' @noRd
start_over <- function(run, design, sampler, report) {
  run$chains <- lapply(run$chains, `[`, c("point", "labels"))
  design <- design_in(design, run$target)
  share <- run$left / 40
  trials <- lapply(run$chains, function(chain) {
    trial <- chain_from(with_labels(design, chain$labels), sampler)
    trial[c("spacing", "allowance")] <- list(ceiling(run$time / 2), share)
    draw_effective(trial, chain$point, 100, report, least = 30)
  })
  time <- max(run$time, mean(vapply(trials, function(trial) trial$time * trial$spacing, 0)))
  run$left <- run$left - sum(share - vapply(trials, `[[`, 0, "allowance"))
  run$is_known <- sum(vapply(trials, `[[`, NA, "enough")) + run$is_known >= 3
  replace(run, c("time", "cost"), list(time, run$cost * time / run$time))
}

#' Fit the proposals to the draws so far
#' `run` a run. Gives the run in new coordinates, with `has_moved` if those are far from the old.
#' @noRd
retune <- function(run) {
  draws <- pooled_draws(run)
  n <- ncol(draws)
  size <- mean(apply(draws, 2L, function(x) effective_size(matrix(x, ncol = length(run$chains)))))
  # Each moment is taken up only as far as its change exceeds its noise (James and Stein).
  shrunk <- function(change, noise) change * min(0.95, max(0, 1 - noise / size / sum(change^2)))
  centre <- shrunk(colMeans(draws), n)
  covariance <- diag(n) + shrunk(stats::cov(draws) - diag(n), n * (n + 1))
  root <- t(chol(covariance))
  run$target <- rescale_target(run$target, centre, root)
  run$has_moved <- sum(centre^2) > n / 2 || any(abs(log(svd(root, 0L, 0L)$d)) > log(1.5))
  run$chains <- lapply(run$chains, function(chain) {
    chain$draws <- t(forwardsolve(root, t(chain$draws) - centre))
    replace(chain, "point", list(chain$draws[nrow(chain$draws), ]))
  })

  # The log of the ratio is roughly normal, with a deviation in proportion to the stride.
  recent <- lapply(run$chains, function(chain) diff(utils::tail(chain$draws[, 1L], 200L)) != 0)
  accepted <- min(max(mean(unlist(recent)), 0.02), 0.9)
  change <- stats::qnorm(wanted_acceptance / 2) / stats::qnorm(accepted / 2)
  run$stride <- min(1, run$stride * change)
  run
}
