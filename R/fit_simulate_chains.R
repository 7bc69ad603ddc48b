# Chains that run from the data at a fit's estimate, for as long as it takes to forget them.

# In autocorrelation times of the statistics, and in cycles at least. Longer is safer, and slower.
forgetting <- c(times = 10, cycles = 60) # for a chain to forget its start
first_spacing <- c(times = 1, cycles = 30) # between the replicates of one chain
longest_run <- c(factor = 64, updates = 1e9) # to which a chain grows while the data still show
pilot_size <- 30 # effective draws; they give the autocorrelation time to about a third
# Correlations of successive replicates. At the first, a test at 5% rejects about 5.4%.
successive_limits <- c(aimed = 0.25, warned = 0.6)
most_thinnings <- 2 # each doubles the spacing, and the time

#' `rule` numeric with `times` and `cycles`; `time` numeric(1) or NULL.
#' @noRd
cycles_for <- function(rule, time) {
  max(rule[["cycles"]], ceiling(rule[["times"]] * time))
}

#' Simulate from a fit, and keep a summary of each replicate
#' `design` from `design_of_fit()`; `nsim` numeric(1); `verbose`, `cycles`, `sampler` as given;
#' `summarise` function(list of fields); `n_chains` numeric(1), heeded if `cycles` is NULL: with
#' fewer than `nsim`, summaries must be numeric.
#' @noRd
map_simulations <- function(design, nsim, verbose, summarise, cycles = NULL, sampler = "auto",
                            n_chains = nsim) {
  if (has_unobserved(design)) {
    summarise <- hiding(design$sample$unobserved, summarise)
    design <- imputed(design)
  }
  laws <- laws_at(design, design$par)
  for (law in laws) sampler <- check_sampler(sampler, law)
  if (sampler == "exact") {
    starts <- Map(function(labels, field) {
      list(labels = labels, fixed = field$fixed, randomise = FALSE)
    }, design$sample$labels, design$fields)
    return(map_jobs(seq_len(nsim), exact_replicate,
      starts = starts, laws = laws, summarise = summarise, label = "Simulating", verbose = verbose
    ))
  }
  time <- if (is.null(cycles)) mixing_time(design, sampler)
  cycles <- check_count(cycles %||% cycles_for(forgetting, time), "cycles")
  is_chained <- !is.null(time) && n_chains < nsim
  # A pattern can outlast the statistics' autocorrelation, so default chains grow until it is gone.
  longest <- if (is.null(time)) -1 else min(longest_run * c(cycles, 1 / count_pixels(design)))
  repeat {
    run_from <- chain_runner(design, laws, sampler, cycles)
    chains <- map_jobs(seq_len(if (is_chained) n_chains else nsim), simulate_replicate,
      start = design$sample$labels, run_from = run_from,
      summarise = if (is_chained) identity else summarise, label = "Simulating", verbose = verbose
    )
    remembers <- nsim > 0 && remembers_data(design, chains[[1L]]$first, run_from)
    cycles <- 4 * cycles
    if (!remembers || cycles > longest) break
  }
  if (remembers) warn_of_memory()
  found <- lapply(chains, `[[`, "summary")
  if (is_chained) spaced_summaries(found, nsim, run_from, summarise, time, verbose) else found
}

#' A summary of fields that sees no more of them than was seen of the data
#' `unobserved` list of masks; `summarise` as for `map_simulations()`.
#' @noRd
hiding <- function(unobserved, summarise) {
  list(unobserved, summarise) # as promises, they would take the caller to the workers
  function(labels) summarise(Map(replace, labels, unobserved, NA))
}

#' `replicate` integer(1), not used; `starts`, `laws` lists with an element per field, for
#' `exact_draws()`; `summarise` as for `map_simulations()`.
#' @noRd
exact_replicate <- function(replicate, starts, laws, summarise) {
  summarise(lapply(seq_along(laws), function(i) exact_draws(starts[[i]], laws[[i]])[[1L]]))
}

#' `design` a design; `laws` from `laws_at()`; `sampler` character(1); `full` numeric(1), the cycles
#' that forget a start. Gives a `function(labels, cycles)` that moves a list of fields on.
#' @noRd
chain_runner <- function(design, laws, sampler, full) {
  fixed <- lapply(design$fields, `[[`, "fixed")
  rm(design) # the function goes to every worker
  function(labels, cycles = full) {
    lapply(seq_along(laws), function(i) {
      cpp_sample(chain_run(labels[[i]], sampler, fixed = fixed[[i]]), laws[[i]], cycles)
    })
  }
}

#' `replicate` integer(1); `start` list of fields; `run_from` function, from `chain_runner()`;
#' `summarise` as for `map_simulations()`. Gives its `summary`, and replicate 1 itself as `first`.
#' @noRd
simulate_replicate <- function(replicate, start, run_from, summarise) {
  labels <- run_from(start)
  list(summary = summarise(labels), first = if (replicate == 1L) labels)
}

#' Summaries of fields along a few chains, thinned until successive ones are little alike
#'
#' The pilot is too short to see slow patterns, so it gives only the first spacing.
#' `starts` list with the fields of each chain; `nsim`, `time` numeric(1); `run_from` from
#' `chain_runner()`; `summarise`, `verbose` as for `map_simulations()`. Gives a list of numerics.
#' @noRd
spaced_summaries <- function(starts, nsim, run_from, summarise, time, verbose) {
  chains <- Map(list, labels = starts, size = tabulate(rep_len(seq_along(starts), nsim)))
  for (spacing in cycles_for(first_spacing, time) * 2^(0:most_thinnings)) {
    chains <- map_jobs(chains, refill_chain,
      run_from = run_from, summarise = summarise, spacing = spacing, label = "Simulating",
      verbose = verbose
    )
    series <- lapply(chains, `[[`, "summaries")
    correlation <- successive_correlation(lapply(series, do.call, what = rbind))
    if (correlation <= successive_limits[["aimed"]]) break
  }
  if (correlation > successive_limits[["warned"]]) {
    caution(
      "The chain mixes slowly, so the simulated fields are too like each other. Give `cycles`, ",
      "above ", format_count(spacing), ", to draw each from a chain of its own.",
      class = "mrf2d_slow_chain"
    )
  }
  unlist(series, recursive = FALSE)
}

#' Keep every other summary of a chain, and run on until it has enough
#' `chain` list with `labels`, the `size` wanted, and any `summaries`; `run_from`, `summarise` as
#' for `spaced_summaries()`; `spacing` numeric(1), in cycles.
#' @noRd
refill_chain <- function(chain, run_from, summarise, spacing) {
  kept <- chain$summaries %||% list(summarise(chain$labels))
  kept <- kept[every_other(length(kept))]
  added <- lapply(seq_len(chain$size - length(kept)), function(i) {
    chain$labels <<- run_from(chain$labels, spacing)
    summarise(chain$labels)
  })
  replace(chain, "summaries", list(c(kept, added)))
}

#' The correlation of successive rows, averaged over the columns that vary
#' `series` list of numeric matrices, one per chain. Chains that disagree count as correlated.
#' @noRd
successive_correlation <- function(series) {
  variances <- row_variances(t(do.call(rbind, series)))
  steps <- colMeans(do.call(rbind, lapply(series, diff))^2)
  varies <- variances > 0
  if (any(varies)) 1 - mean(steps[varies] / variances[varies]) / 2 else 0
}

#' The autocorrelation time of the statistics, in cycles
#' `design` from `design_of_fit()`; `sampler` character(1).
#' @noRd
mixing_time <- function(design, sampler) {
  chain <- draw_effective(chain_from(design, sampler), design$par, pilot_size)
  if (!chain$enough) {
    caution("The chain mixes slowly, so simulated fields may resemble the data. Raise `cycles`.")
  }
  chain$time * chain$spacing
}
