#' Simulate a Markov random field
#'
#' `rmrf2d()` runs a Markov chain whose stationary law is the field with the given potentials, and
#' returns its last state. `rmrf2d_mc()` runs the same chain and returns sufficient statistics
#' along the way. [set.seed()] fixes the result, whatever the number of threads or the processor's
#' instruction set.
#'
#' @section Which sampler:
#' All draw from the same law, under any `alpha` and `weights`. The first three update every free
#' pixel once a cycle.
#'
#' * `"gibbs"` visits the pixels one by one, in a new random order each cycle. Pick it to follow
#'   the algorithm of Freguglia and Garcia (2022) to the letter.
#' * `"blocks"` colours the lattice so that no two pixels of a colour interact, and updates a
#'   colour at a time with vector instructions and threads. Pick it for speed on any model. It is
#'   fastest with up to 15 labels, or with Potts potentials for any number.
#' * `"cluster"` (Swendsen-Wang) relabels whole patches. It needs potentials of the family
#'   `"onepar"` or `"oneeach"`, none of them positive once multiplied by its weight. A cycle costs
#'   more, but pick it near or past the critical point, which for `mrfi(1)` is
#'   `-log(1 + sqrt(C + 1))`. There the other two need thousands of cycles to forget their start.
#' * `"auto"` takes `"blocks"`. For such potentials from nine tenths of the critical strength on,
#'   a cycle is a cluster update and up to five of blocks, unless `alpha` varies by pixel. Pick it
#'   if in doubt: with many labels, clusters alone are slow to grow patches out of noise. In
#'   strongly coupled fields of two labels it flips pixels nearly as often as Metropolis would,
#'   which mixes sooner.
#' * `"exact"` gives independent draws, and ignores `cycles` and `burnin`. It serves any law on a
#'   narrow lattice, by sampling backwards through the recursion of [logz_mrf2d()]. On a wide one it
#'   couples chains from the past, which needs pairs that attract: of two labels, or of a Potts
#'   model in which `alpha` and the fixed pixels single out one label at most. Otherwise it gives an
#'   error. A trial with its own random numbers decides whether coupling is too slow, so a refusal
#'   never biases the draws.
#'
#' @inheritParams cp_mrf2d
#' @inheritParams expand_array
#' @param init_Z The start: a matrix or three-dimensional array of labels, with `NA` outside the
#'   region; or a vector of two or three sides, for independent uniform labels.
#' @param cycles A whole number: the cycles to run, or to run between statistics.
#' @param sub_region A logical or 0/1 array: the pixels that are in the region. `NULL` for all.
#' @param fixed_region A logical or 0/1 array: the pixels that keep their starting label. `NULL`
#'   for none.
#' @param sampler A string: `"gibbs"`, `"blocks"`, `"cluster"`, `"auto"` or `"exact"`. See
#'   [rmrf2d()].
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
  is_bare <- is.null(sub_region) && is.null(fixed_region) && is.null(alpha) && is.null(weights)
  field <- if (is.array(init_Z)) init_Z
  shape <- if (is.null(field)) init_Z else dimnames(field)
  key <- list("rmrf2d", mrfi, cycles, sampler, boundary, shape, is_bare)
  labels <- .Call(`_mrf2d_cpp_sample_again`, key, field, theta, sampler, cycles)
  if (!is.null(labels)) {
    return(labels)
  }
  start <- chain_start(init_Z, sub_region, fixed_region)
  model <- starting_law(start, mrfi, theta, alpha, boundary, weights)
  is_plain <- is_bare && identical(field, start$labels) && is.null(dimnames(field)) &&
    !is.object(cycles)
  cycles <- check_count(cycles, "cycles")
  sampler <- check_sampler(sampler, model)
  if (is_plain && is_short_run(model, cycles, sampler)) remember_model(key, model, field, theta)
  with_progress(interactive(), "Sampling", function(report) {
    labels <- if (sampler == "exact") {
      exact_draws(start, model, 1, report)[[1L]]
    } else {
      run <- chain_run(start$labels, sampler, start$randomise, start$fixed, report)
      cpp_sample(run, model, cycles)
    }
    if (!is.null(dimnames(start$labels))) dimnames(labels) <- dimnames(init_Z)
    labels
  })
}

#' Whether checks would be much of a run, and say the same for any values of `theta`
#' `model` list; `cycles`, `sampler` checked.
#' @noRd
is_short_run <- function(model, cycles, sampler) {
  cycles * model$size <= small_work && cpp_samplers()[sampler] %in% "" # it has no refusal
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
  sampler <- check_sampler(sampler, model)
  with_progress(verbose, "Sampling", function(report) {
    if (sampler == "exact") {
      draws <- exact_draws(start, model, plan$nmc, report, function(Z) cpp_statistics(Z, model))
      return(matrix(as.double(unlist(draws)), plan$nmc, model$n_parameters, byrow = TRUE))
    }
    run <- chain_run(start$labels, sampler, start$randomise, start$fixed, report)
    cpp_sample_statistics(run, model, plan)
  })
}
