#' Simulate fields from a fit
#'
#' Each field comes from its own chain at the estimate, on the region of the data. The chains
#' start at the data, and by default run for ten times the autocorrelation time of the sufficient
#' statistics, as measured in a pilot run, and for at least 60 cycles.
#'
#' Replicates, here and in [confint.mrfout()], [gof_mrf2d()], [logz_mrf2d()] and [select_mrfi()],
#' run on the workers of any [future::plan()] that is set, if future.apply is installed. One seed
#' gives the same results with or without a plan.
#'
#' @param object An [mrfout].
#' @param nsim A whole number: how many fields.
#' @param seed A whole number that seeds this call alone, or `NULL` to use R's generator as it is.
#' @param cycles A whole number: the length of each chain. `NULL` chooses it.
#' @inheritParams rmrf2d
#' @param ... Not used.
#' @return A list of `nsim` integer arrays.
#' @importFrom stats simulate
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
#' fields <- simulate(fit, nsim = 2, seed = 1)
#' dplot(fields[[1]])
simulate.mrfout <- function(object, nsim = 1, seed = NULL, cycles = NULL, sampler = "auto",
                            verbose = interactive(), ...) {
  nsim <- check_count(nsim, "nsim", 0, max_jobs)
  check_result_size(nsim * length(object$Z), "Lower `nsim`.")
  draw <- function() map_simulations(object, nsim, verbose, identity, cycles, sampler)
  if (is.null(seed)) {
    return(draw())
  }
  keeping_seed({
    set.seed(check_count(seed, "seed", -.Machine$integer.max, .Machine$integer.max))
    draw()
  })
}

#' Simulate from a fit, and keep a summary of each field
#' @param fit An `mrfout`.
#' @param nsim `numeric(1)`.
#' @param verbose,cycles,sampler The user's values.
#' @param summarise `function(Z)`.
#' @noRd
map_simulations <- function(fit, nsim, verbose, summarise, cycles = NULL, sampler = "auto") {
  model <- model_of_fit(fit)
  check_sampler(sampler, model)
  cycles <- if (is.null(cycles)) mixing_cycles(fit, sampler) else check_count(cycles, "cycles")
  job <- function(replicate) summarise(cpp_sample(chain_run(fit$Z, sampler), model, cycles))
  map_jobs(seq_len(nsim), job, label = "Simulating", verbose = verbose)
}

#' Cycles after which a chain has forgotten the data
#' @param fit An `mrfout`.
#' @param sampler `character(1)`.
#' @noRd
mixing_cycles <- function(fit, sampler) {
  chain <- draw_effective(chain_from(fit$Z, sampler), model_of_fit(fit), 30)
  if (!chain$enough) {
    caution("The chain mixes slowly, so simulated fields may resemble the data. Raise `cycles`.")
  }
  max(60, ceiling(10 * chain$time * chain$spacing))
}
