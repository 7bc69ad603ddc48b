#' Simulate fields from a fit
#'
#' Each field comes from its own chain at the estimate, on the region of the data. The chains
#' start at the data, and by default run for ten times the autocorrelation time of the sufficient
#' statistics, as measured in a pilot run, and for at least 60 cycles. They run again, up to 64
#' times as long, if the data's pattern is still to be seen. Pixels that the fit did not count keep
#' their labels, and labels that were not observed are drawn too.
#'
#' A warning says when the fields have not forgotten the data. Another says when they are unlike the
#' data: far off in the shares of the labels or of the model's own kinds of pair, or from a fit by
#' [fit_pl()] that is far from the maximum of the likelihood. Labels that the model treats alike may
#' change places. A model can pass and still miss the data's shapes: see [gof_mrf2d()], and
#' [rmrf2d_like()] to draw a real texture.
#'
#' Replicates, here and in [confint.mrfout()], [gof_mrf2d()], [logz_mrf2d()] and [select_mrfi()],
#' run on the workers of any [future::plan()] that is set, if future.apply is installed. One seed
#' gives the same results with or without a plan.
#'
#' @param object An [mrfout].
#' @param nsim A whole number: how many fields.
#' @param seed A whole number that seeds this call alone, or `NULL` to use R's generator as it is.
#' @param cycles A whole number: the length of each chain. `NULL` chooses it.
#' @param newdata A named list of layers, like `data` in [fit_pl()], or `NULL` for those of the fit.
#'   Layers of another size give fields of that size.
#' @param fixed_region A logical array, or a list of them: further pixels that keep the data's
#'   labels, so that the others are drawn given them.
#' @inheritParams rmrf2d
#' @param ... Not used.
#' @return A list of `nsim` integer arrays, or of lists of them for a fit to several fields. They
#'   have the geometry and the classes of the data. The list's attribute `seed` is as
#'   [stats::simulate()] describes.
#' @importFrom stats simulate
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
#' fields <- simulate(fit, nsim = 2, seed = 1)
#' dplot(fields[[1]])
simulate.mrfout <- function(object, nsim = 1, seed = NULL, cycles = NULL, sampler = "auto",
                            verbose = interactive(), newdata = NULL, fixed_region = NULL, ...) {
  report_unused(...)
  object <- check_converged(object)
  nsim <- check_count(nsim, "nsim", 0, max_jobs)
  fitted <- design_of_fit(object)
  draw <- function(state) {
    force(state)
    design <- simulated_design(fitted, newdata, fixed_region)
    check_result_size(nsim * count_pixels(design), "Lower `nsim`.")
    fields <- map_simulations(design, nsim, verbose, identity, cycles, sampler)
    if (nsim > 0) {
      # Fields under other covariates may well differ from the data.
      warn_of_poor_simulations(fitted, object, if (is.null(newdata)) design, fields[[1L]], sampler)
    }
    fields <- lapply(fields, function(labels) Map(dressed_like, labels, design$sample$labels))
    structure(lapply(fields, as_given, design), seed = state)
  }
  if (is.null(seed)) {
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1L)
    return(draw(get(".Random.seed", globalenv())))
  }
  keeping_seed({
    set.seed(check_count(seed, "seed", -.Machine$integer.max, .Machine$integer.max))
    draw(structure(seed, kind = as.list(RNGkind())))
  })
}

#' The design under other covariates, and with more pixels that keep their labels
#' `design` from `design_of_fit()`; `newdata`, `fixed_region` as given.
#' @noRd
simulated_design <- function(design, newdata, fixed_region) {
  sample <- design$sample
  fixed <- sample$fixed
  regions <- check_regions(fixed_region, "fixed_region", sample$labels)
  seen_part <- function(mask, Z) if (!is.null(mask)) mask & !is.na(Z)
  regions <- Map(seen_part, regions %||% list(NULL), sample$labels)
  design <- imputed(design)
  if (!is.null(newdata)) {
    Z <- start_for_layers(design, newdata)
    if (!is.null(Z) && !is.null(fixed_region)) {
      fail("`fixed_region` has no labels to keep on the lattice of `newdata`. Give one of the two.")
    }
    design <- design_for_new_data(design, Z, newdata, FALSE, NULL)
    fixed <- unknown_pixels(design)
    if (is.null(Z)) {
      fixed <- Map(either_mask, fixed, sample$fixed_region %||% list(NULL))
    } else {
      labels <- Map(function(Z, unknown) replace(Z, unknown, NA), design$sample$labels, fixed)
      design <- with_labels(design, labels)
    }
  }
  with_fixed(design, Map(either_mask, fixed %||% list(NULL), regions))
}

#' Where `newdata` is for other lattices than the data's: the data repeated over those. Else NULL
#' `design` from `design_of_fit()`; `newdata` as given.
#' @noRd
start_for_layers <- function(design, newdata) {
  labels <- design$sample$labels
  given <- check_data(newdata, "newdata", design$sample)
  starts <- Map(function(layers, Z) {
    layers <- used_layers(layers, NULL, layer_names(design), "newdata")
    layer <- Find(function(layer) length(dim(layer)) == length(dim(Z)), layers)
    if (is.null(layer) || identical(unname(dim(layer)), unname(dim(Z)))) {
      return(Z)
    }
    start <- take_pixels(filled_in(Z, is.na(Z)), Map(rep_len, lapply(dim(Z), seq_len), dim(layer)))
    dressed_like(unname(start), `attr<-`(Z, "geometry", attr(layer, "geometry", exact = TRUE)))
  }, given, labels)
  if (!identical(starts, unname(labels))) as_given(starts, design)
}

#' Simulate from a fit, and keep a summary of each replicate
#' @param design `list`, from `design_of_fit()`.
#' @param nsim `numeric(1)`.
#' @param verbose,cycles,sampler The user's values.
#' @param summarise `function(labels)`, which takes a `list` with a field per field of the data.
#' @param n_chains `numeric(1)`. If fewer than `nsim`, and `cycles` is `NULL`, the replicates of a
#'   chain lie three autocorrelation times apart, and at least 30 cycles: the time is that of the
#'   model's statistics, and large patterns last longer.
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
  cycles <- check_count(cycles %||% max(60, ceiling(10 * time)), "cycles")
  if (is.null(time)) n_chains <- nsim
  replicates <- unname(split(seq_len(nsim), (seq_len(nsim) - 1L) %% as.integer(max(1, n_chains))))
  # A pattern can outlast the statistics' autocorrelation, so default chains grow until it is gone.
  longest <- if (is.null(time)) -1 else min(64 * cycles, 1e9 / count_pixels(design))
  repeat {
    run_from <- chain_runner(design, laws, sampler, cycles)
    job <- simulation_job(design$sample$labels, run_from, summarise, ceiling(3 * max(10, time)))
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

#' @param replicate `integer(1)`. Not used.
#' @param starts,laws `list`s with an element per field, for `exact_draws()`.
#' @param summarise As for `map_simulations()`.
#' @noRd
exact_replicate <- function(replicate, starts, laws, summarise) {
  summarise(lapply(seq_along(laws), function(i) exact_draws(starts[[i]], laws[[i]])[[1L]]))
}

#' @param design A design.
#' @param laws `list`, from `laws_at()`.
#' @param sampler `character(1)`.
#' @param full `numeric(1)`. The cycles that forget a start.
#' @return A `function(labels, cycles)` that moves a `list` of fields on.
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

#' @param start `list` of fields.
#' @param run_from `function`, from `chain_runner()`.
#' @param summarise As for `map_simulations()`.
#' @param spacing `numeric(1)`. The cycles between the replicates of one chain.
#' @return A `function(replicates)` that gives their `summaries`, and replicate 1 as `first`.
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
#' @param design `list`, from `design_of_fit()`.
#' @param sampler `character(1)`.
#' @noRd
mixing_time <- function(design, sampler) {
  chain <- draw_effective(chain_from(design, sampler), design$par, 30)
  if (!chain$enough) {
    caution("The chain mixes slowly, so simulated fields may resemble the data. Raise `cycles`.")
  }
  chain$time * chain$spacing
}
