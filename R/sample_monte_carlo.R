# Sufficient statistics from a chain that runs until it has enough independent draws.

chain_work <- 2e10 # rough nanoseconds for 10,000 pixels; more serves slower chains
least_burnin <- 30 # cycles; fewer leave a quick chain near its start
burnin_times <- 3 # autocorrelation times; each leaves about an eighth of the start
least_draws <- 8 # even with no work left; fewer give no autocorrelation
widest_spacing <- 256 # cycles between draws; past it, a chain is called slow
updates_per_draw <- 1e6 # after these a smaller sample will do; more is more precise, and slower
most_draws <- 6 # per effective one wanted; more are thinned, to save memory

#' The integrated autocorrelation time
#' `x` numeric, a series.
#' @noRd
autocorrelation_time <- function(x) {
  time_of_covariances(autocovariances(x))
}

#' `x` numeric. Gives those at an even number of lags, from 0.
#' @noRd
autocovariances <- function(x) {
  n <- length(x)
  power <- Mod(stats::fft(c(x - mean(x), numeric(stats::nextn(2L * n) - n))))^2
  Re(stats::fft(power, inverse = TRUE))[seq_len(n %/% 2L * 2L)] / length(power) / n
}

#' Geyer's initial positive sequence
#' `covariances` numeric, from `autocovariances()`.
#' @noRd
time_of_covariances <- function(covariances) {
  if (!covariances[1L] > 0) {
    return(1)
  }
  pairs <- colSums(matrix(covariances / covariances[1L], 2L))
  max(1, 2 * sum(cummin(pairs[cumsum(pairs <= 0) == 0L])) - 1)
}

#' The longest autocorrelation time of some statistics and of their leading combination
#' `draws` numeric matrix with a row per draw.
#' @noRd
slowest_time <- function(draws) {
  max(1, apply(cbind(draws, rowSums(draws)), 2L, autocorrelation_time))
}

#' The list that says when C++ takes the statistics of a chain
#' `nmc`, `burnin`, `cycles` the user's values, as in `rmrf2d_mc()`.
#' @noRd
draw_schedule <- function(nmc, burnin, cycles) {
  list(
    nmc = check_count(nmc, "nmc", 0, max_values), burnin = check_count(burnin, "burnin"),
    cycles = check_count(cycles, "cycles")
  )
}

#' Run chains from the labels of a design
#' `design` a design; `par` numeric; `schedule` from `draw_schedule()`; `sampler` character(1);
#' `report` function(fraction) or NULL. Gives a list with `statistics`, a row per draw; the last
#' `labels`; and the `cost`.
#' @noRd
draw_statistics <- function(design, par, schedule, sampler = "auto", report = NULL) {
  run <- chain_run(NULL, sampler, progress = report)
  cpp_draw_statistics(run, design$fields, design$space, par, schedule)
}

#' A chain that starts at the data, which are typical of a model that fits them
#' `design` a design; `sampler` character(1). Gives a list. Its `spacing` is the cycles between
#' draws. Its `allowance` is the work that is left to it, in rough nanoseconds that depend on the
#' input alone, and `cost` that of a cycle.
#' @noRd
chain_from <- function(design, sampler = "auto") {
  allowance <- chain_work * max(1, count_pixels(design) / 1e4)
  list(design = design, sampler = sampler, spacing = 1, time = 1, allowance = allowance, cost = 0)
}

#' The rough nanoseconds that R spends on a draw, in transforms and covariances
#' `n` numeric(1), the number of statistics.
#' @noRd
handling_cost <- function(n) {
  n * (1000 + 5 * n)
}

#' Run a chain on, as far as its allowance goes
#' `chain` from `chain_from()`; `par` numeric, the parameters; `n`, `burnin` numeric(1), the draws,
#' and the cycles before them; `report` function(fraction) or NULL. Gives `chain`, with the new
#' statistics as `drawn`.
#' @noRd
advance_chain <- function(chain, par, n, burnin, report) {
  handling <- handling_cost(length(par))
  left <- max(0, chain$allowance)
  n <- min(n, max(least_draws, floor(left / max(1, chain$spacing * chain$cost + handling))))
  burnin <- min(burnin, max(least_burnin, floor(left / max(1, chain$cost) / 4)))
  schedule <- draw_schedule(n, burnin, chain$spacing)
  found <- draw_statistics(chain$design, par, schedule, chain$sampler, report)
  chain$design <- with_labels(chain$design, found$labels)
  chain$drawn <- found$statistics
  chain$cost <- found$cost / (burnin + n * chain$spacing)
  chain$allowance <- chain$allowance - found$cost - n * handling
  chain
}

#' The rows of a series that stay when its spacing is doubled
#' `n` integer(1), its length.
#' @noRd
every_other <- function(n) {
  rev(seq(n, 1L, by = -2L))
}

#' The cycles after which a smaller sample will do
#' `design` a design; `size` numeric(1).
#' @noRd
patient_cycles <- function(design, size) {
  updates_per_draw * size / count_pixels(design)
}

#' Draw statistics, thinning more and more until the draws are nearly independent
#' `chain` from `chain_from()` or from an earlier call; `par` numeric, the parameters; `size`
#' numeric(1), the effective sample size wanted; `report` function(fraction) or NULL; `least`
#' numeric(1), the size that will do after `patient_cycles()`. Gives `chain` moved on, with `draws`,
#' their `time` (of autocorrelation), and `enough`.
#' @noRd
draw_effective <- function(chain, par, size, report = NULL, least = size) {
  budget <- patient_cycles(chain$design, size)
  burnin <- max(least_burnin, ceiling(burnin_times * chain$time * chain$spacing))
  chain$spacing <- min(chain$spacing, ceiling(budget / size / 4))
  chain <- advance_chain(chain, par, 2 * if (budget < 2 * size) least else size, burnin, report)
  draws <- chain$drawn
  repeat {
    time <- slowest_time(draws)
    enough <- nrow(draws) / time >= if (nrow(draws) * chain$spacing >= budget) least else size
    full <- nrow(draws) >= most_draws * size
    if (enough || (full && chain$spacing >= widest_spacing) || chain$allowance <= 0) break
    if (full) {
      draws <- draws[every_other(nrow(draws)), , drop = FALSE]
      chain$spacing <- 2 * chain$spacing
    }
    chain <- advance_chain(chain, par, ceiling(nrow(draws) / 4), 0, report)
    draws <- rbind(draws, chain$drawn)
  }
  chain[c("draws", "time", "enough")] <- list(draws, time, enough)
  chain
}

#' The effective sample size that estimates a covariance well, and a mean to 5% of its spread
#' `design` a design.
#' @noRd
precise_size <- function(design) {
  max(400, 20 * design$space$size)
}
