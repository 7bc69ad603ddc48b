# Chains that run from the data at a fit's estimate, for as long as it takes to forget them.

# In autocorrelation times of the statistics, and in cycles at least. Longer is safer, and slower.
forgetting <- c(times = 10, cycles = 60) # for a chain to forget its start
spacing_of_replicates <- c(times = 3, cycles = 30) # within one chain; large patterns last longer
longest_run <- c(factor = 64, updates = 1e9) # to which a chain grows while the data still show
pilot_size <- 30 # effective draws; they give the autocorrelation time to about a third

#' `rule` numeric with `times` and `cycles`; `time` numeric(1) or NULL.
#' @noRd
cycles_for <- function(rule, time) {
  max(rule[["cycles"]], ceiling(rule[["times"]] * time))
}

#' Simulate from a fit, and keep a summary of each replicate
#' `design` from `design_of_fit()`; `nsim` numeric(1); `verbose`, `cycles`, `sampler` as given;
#' `summarise` function(list of fields); `n_chains` numeric(1), heeded if `cycles` is NULL.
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
  if (is.null(time)) n_chains <- nsim
  replicates <- unname(split(seq_len(nsim), (seq_len(nsim) - 1L) %% as.integer(max(1, n_chains))))
  # A pattern can outlast the statistics' autocorrelation, so default chains grow until it is gone.
  longest <- if (is.null(time)) -1 else min(longest_run * c(cycles, 1 / count_pixels(design)))
  spacing <- cycles_for(spacing_of_replicates, time)
  repeat {
    run_from <- chain_runner(design, laws, sampler, cycles)
    job <- simulation_job(design$sample$labels, run_from, summarise, spacing)
    chains <- map_jobs(replicates, job, label = "Simulating", verbose = verbose)
    remembers <- nsim > 0 && remembers_data(design, chains[[1L]]$first, run_from)
    cycles <- 4 * cycles
    if (!remembers || cycles > longest) break
  }
  if (remembers) warn_of_memory()
  as.list(unlist(lapply(chains, `[[`, "summaries"), recursive = FALSE))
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

#' `start` list of fields; `run_from` function, from `chain_runner()`; `summarise` as for
#' `map_simulations()`; `spacing` numeric(1), the cycles between the replicates of one chain. Gives
#' a `function(replicates)` that gives their `summaries`, and replicate 1 as `first`.
#' @noRd
simulation_job <- function(start, run_from, summarise, spacing) {
  list(start, run_from, summarise, spacing) # as promises, they would take the caller to the workers
  function(replicates) {
    labels <- first <- run_from(start)
    summaries <- lapply(replicates, function(replicate) {
      if (replicate != replicates[1L]) labels <<- run_from(labels, spacing)
      summarise(labels)
    })
    list(summaries = summaries, first = if (replicates[1L] == 1L) first)
  }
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
