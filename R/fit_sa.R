#' Fit by stochastic approximation
#'
#' Moves towards the maximum likelihood estimate, at which the expected sufficient statistics
#' \eqn{S} equal the observed ones. Step \eqn{t} takes the statistics of a simulated field
#' \eqn{z_t}, sets
#' \deqn{\theta_{t+1} = \theta_t + \gamma_t (S(Z) - S(z_t)) / n,}
#' where \eqn{n} is [nobs()], and runs the sampler on. The first field is uniform noise after
#' `cycles` cycles. With covariates, the steps are taken for uncorrelated ones of unit size.
#'
#' A warning says when the steps have ended several standard errors from the maximum. Look at
#' `autoplot(fit, type = "trace")` too. [fit_ml()] finds the same estimate with nothing to tune.
#'
#' @inheritSection fit_pl Covariates
#' @inheritParams fit_pl
#' @inheritParams rmrf2d
#' @param gamma_seq A numeric vector: the size of each step, such as
#'   `seq(1, 0, length.out = 300)`.
#' @param cycles A whole number: the sampler's cycles between steps.
#' @param refresh_each A whole number: the field restarts from noise after so many steps.
#' @param refresh_cycles A whole number: the cycles to run after a restart.
#' @param sampler A string, as for [rmrf2d()]. `"cluster"` needs the family `"onepar"` or
#'   `"oneeach"`, and hands any step with a positive parameter to `"blocks"`.
#' @return An [mrfout] with the elements `theta`, `mrfi`, `family`, `method`, `metrics` (for each
#'   step `t`, the Euclidean `distance` between simulated and observed statistics), `Zseq` and
#'   `thetaseq` (a row of statistics and of parameters per step), `Z` and `ncycles` (the number of
#'   steps).
#' @export
#' @examples
#' set.seed(1)
#' fit <- fit_sa(field1, mrfi(1) + c(4, 4), "oneeach",
#'   gamma_seq = seq(1, 0, length.out = 300), sampler = "blocks"
#' )
#' summary(fit)
#' autoplot(fit, type = "trace")
fit_sa <- function(Z, mrfi, family = "onepar", gamma_seq, init = 0, cycles = 5,
                   refresh_each = length(gamma_seq) + 1, refresh_cycles = 60,
                   verbose = interactive(), C = NULL, sampler = "gibbs", alpha = NULL, data = NULL,
                   interaction = NULL, fixed_region = NULL, boundary = "free") {
  design <- fitting_design(Z, mrfi, family, C, given_terms(environment()))
  if (missing(gamma_seq) || length(gamma_seq) == 0L) {
    fail("`gamma_seq` is missing. Give step sizes, such as `seq(1, 0, length.out = 300)`.")
  }
  check_result_size(length(gamma_seq) * max(1, design$space$size), "Shorten `gamma_seq`.")
  if (any(abs(check_finite(gamma_seq, "gamma_seq")) > 1e6)) {
    fail_with(gamma_seq, "gamma_seq", "has steps beyond a million", "Start it between 0.5 and 2.")
  }
  check_fitting_sampler(sampler, family)
  gains <- as.vector(gamma_seq) / count_free(design$sample$labels, design$sample$fixed)
  start <- initial_parameters(init, design)
  plan <- approximation_plan(gains, start, cycles, refresh_each, refresh_cycles)
  steps <- with_progress(verbose, "Fitting", function(report) {
    cpp_approximate(chain_run(NULL, sampler, progress = report), design$fields, design$space, plan)
  })
  n_steps <- length(gamma_seq)
  design$par <- steps$parameters[n_steps, ]
  if (length(with_idle_intercepts(design)$tested) > 0L) tested_estimate(design)
  is_settled <- check_settled(design)

  gaps <- coefficient_statistics(design, sweep(steps$statistics, 2L, statistics_of(design)))
  origin <- fit_origin(
    "sa", "fit_sa", match.call(),
    gamma_seq = gamma_seq, cycles = cycles, refresh_cycles = refresh_cycles, verbose = verbose,
    C = C, sampler = sampler
  )
  origin$converged <- is_settled
  if (!missing(refresh_each)) origin$settings$refresh_each <- refresh_each
  if (!missing(init)) origin$settings$init <- init
  new_mrfout(
    design$par, design, origin, "Stochastic Approximation",
    metrics = data.frame(t = seq_len(n_steps), distance = sqrt(rowSums(gaps^2))),
    Zseq = coefficient_statistics(design, steps$statistics),
    thetaseq = t(coefficients_at(design, t(steps$parameters))), Z = Z, ncycles = n_steps
  )
}

#' The list that `cpp_approximate()` reads
#' `gains`, `start` numeric, the size of each step, and the first parameters; `cycles`,
#' `refresh_each`, `refresh_cycles` as given.
#' @noRd
approximation_plan <- function(gains, start, cycles, refresh_each, refresh_cycles) {
  if (identical(refresh_each, Inf)) refresh_each <- max_count
  list(
    gains = gains, start = start, cycles = check_count(cycles, "cycles"),
    refresh_each = check_count(refresh_each, "refresh_each", 1),
    refresh_cycles = check_count(refresh_cycles, "refresh_cycles")
  )
}
