#' Simulate a Markov random field
#'
#' `rmrf2d()` runs a Markov chain whose stationary law is the field with the given potentials, and
#' returns its last state. `rmrf2d_mc()` runs the same chain and returns sufficient statistics
#' along the way. [set.seed()] fixes the result, whatever the number of threads or the processor's
#' instruction set.
#'
#' @section Which sampler:
#' All have the same stationary law, and update every free pixel once a cycle.
#'
#' * `"gibbs"` visits the pixels one by one, in a new random order each cycle. Pick it to follow
#'   the algorithm of Freguglia and Garcia (2022) to the letter.
#' * `"blocks"` colours the lattice so that no two pixels of a colour interact, and updates a
#'   colour at a time with vector instructions and threads. Pick it for speed on any model. It is
#'   fastest with up to 15 labels.
#' * `"cluster"` (Swendsen-Wang) relabels whole patches. It needs potentials of the family
#'   `"onepar"` or `"oneeach"`, none of them positive. A cycle costs more, but pick it near or
#'   past the critical point, which for `mrfi(1)` is `-log(1 + sqrt(C + 1))`. There the other two
#'   need thousands of cycles to forget their start.
#' * `"auto"` takes `"blocks"`. For such potentials from nine tenths of the critical strength on,
#'   it puts a cluster update before each cycle, unless `alpha` varies by pixel. Pick it if in
#'   doubt: with many labels, clusters alone are slow to grow patches out of noise. In other
#'   strongly tied fields of two labels it flips pixels nearly as often as Metropolis would, which
#'   mixes sooner.
#'
#' @inheritParams cp_mrf2d
#' @inheritParams expand_array
#' @param init_Z The start: a matrix or three-dimensional array of labels, with `NA` outside the
#'   region; or a vector of two or three sides, for independent uniform labels.
#' @param cycles A whole number: the cycles to run, or to run between statistics.
#' @param sub_region A logical or 0/1 array: the pixels that are in the region. `NULL` for all.
#' @param fixed_region A logical or 0/1 array: the pixels that keep their starting label. `NULL`
#'   for none.
#' @param sampler A string: `"gibbs"`, `"blocks"`, `"cluster"` or `"auto"`. See [rmrf2d()].
#' @param nmc A whole number: how many vectors of statistics to return.
#' @param burnin A whole number: further cycles to run before the first of them.
#' @param verbose `TRUE` or `FALSE`: whether long work shows a progress bar.
#' @return `rmrf2d()` gives an integer array of labels, with `NA` outside the region.
#'   `rmrf2d_mc()` gives a matrix with `nmc` rows, each as from [smr_stat()].
#' @references Freguglia, V. and Garcia, N. L. (2022). Inference tools for Markov random fields on
#'   lattices: the R package mrf2d. *Journal of Statistical Software*, 101(8).
#'   \doi{10.18637/jss.v101.i08}
#' @export
#' @examples
#' set.seed(1)
#' theta <- expand_array(-1, "onepar", mrfi(1), C = 2)
#' dplot(rmrf2d(c(100, 100), mrfi(1), theta))
#'
#' # A disc in which label 2 is favoured
#' disc <- outer(-50:50, -50:50, function(x, y) x^2 + y^2 <= 50^2)
#' Z <- rmrf2d(dim(disc), mrfi(1), theta,
#'   sub_region = disc, sampler = "blocks", alpha = c(0, 0, 0.02)
#' )
#' dplot(Z, legend = TRUE)
#'
#' # Unequal pairs on a torus
#' draws <- rmrf2d_mc(c(50, 50), mrfi(1), theta, "oneeach",
#'   sampler = "cluster", boundary = "periodic"
#' )
#' colMeans(draws)
rmrf2d <- function(init_Z, mrfi, theta, cycles = 60, sub_region = NULL, fixed_region = NULL,
                   sampler = "gibbs", alpha = NULL, boundary = "free", weights = NULL) {
  start <- chain_start(init_Z, sub_region, fixed_region)
  model <- starting_law(start, mrfi, theta, alpha, boundary, weights)
  cycles <- check_count(cycles, "cycles")
  check_sampler(sampler, model)
  with_progress(interactive(), "Sampling", function(report) {
    run <- chain_run(start$labels, sampler, start$randomise, start$fixed, report)
    labels <- cpp_sample(run, model, cycles)
    if (!is.null(dimnames(start$labels))) dimnames(labels) <- dimnames(init_Z)
    labels
  })
}

#' @rdname rmrf2d
#' @export
rmrf2d_mc <- function(init_Z, mrfi, theta, family, nmc = 100, burnin = 100, cycles = 4,
                      verbose = interactive(), sub_region = NULL, fixed_region = NULL,
                      sampler = "gibbs", alpha = NULL, boundary = "free", weights = NULL) {
  start <- chain_start(init_Z, sub_region, fixed_region)
  model <- starting_law(start, mrfi, theta, alpha, boundary, weights)
  model <- with_family(model, family)
  plan <- draw_schedule(nmc, burnin, cycles)
  check_result_size(plan$nmc * model$n_parameters, "Lower `nmc`.")
  check_sampler(sampler, model)
  with_progress(verbose, "Sampling", function(report) {
    run <- chain_run(start$labels, sampler, start$randomise, start$fixed, report)
    cpp_sample_statistics(run, model, plan)
  })
}
