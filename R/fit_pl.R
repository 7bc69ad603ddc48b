#' Fit by maximum pseudo-likelihood
#'
#' Maximises [pl_mrf2d()] over a family. The estimate is consistent and very quick to find, but
#' less precise than that of [fit_ml()] when interactions are strong.
#'
#' The log pseudo-likelihood is concave. With the default `optim_args`, Newton's method finds its
#' maximum from the analytic gradient and Hessian. Any other `optim_args` go to [stats::optim()],
#' with the analytic gradient; so does a model with more than 1,000 parameters, by `"L-BFGS-B"`.
#'
#' If neighbours predict some labels perfectly, no finite maximum exists. A warning then says so,
#' and Newton's method returns the maximum under the slight penalty \eqn{0.0005 \|\theta\|^2}.
#' In the families `"dif"`, `"symmetric"` and `"free"` with several positions, a few corner pixels
#' can be enough for that; the law of the inner pixels is still well estimated.
#'
#' @inheritParams cohist
#' @inheritParams expand_array
#' @param init The start: 0, a numeric vector of parameters, or an array of potentials.
#' @param optim_args A named list of arguments for [stats::optim()], such as `method`, `lower` or
#'   `control`.
#' @param return_optim `TRUE` or `FALSE`: whether to add the optimiser's results.
#' @param C A whole number: the largest label. With `NULL` it is the largest in `Z`, and every
#'   lower label must occur.
#' @return An [mrfout] with the elements `theta`, `mrfi`, `family`, `method`, `value` (the log
#'   pseudo-likelihood at the estimate) and `Z`. `return_optim` adds `opt.par`, `opt.value`,
#'   `opt.counts`, `opt.convergence`, `opt.message` and `opt.hessian`. The inverse of that Hessian
#'   understates the variance: use [vcov.mrfout()].
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
#' summary(fit)
#' confint(fit)
fit_pl <- function(Z, mrfi, family = "onepar", init = 0, optim_args = list(method = "BFGS"),
                   return_optim = FALSE, C = NULL) {
  model <- fitting_model(Z, mrfi, family, C)
  start <- initial_parameters(init, model)
  return_optim <- check_flag(return_optim, "return_optim")
  if (return_optim) check_parameter_count(model$n_parameters)
  regression <- cpp_regression(Z, model)
  on.exit(cpp_release_regression(regression))

  small <- model$n_parameters <= 1000L
  standard <- identical(optim_args, list(method = "BFGS"))
  if (standard && !small) optim_args <- list(method = "L-BFGS-B")
  found <- with_progress(interactive(), "Fitting", function(report) {
    if (standard && small) {
      return(maximise_by_newton(regression, start, report))
    }
    result <- maximise_by_optim(regression, start, optim_args, model$n_pixels)
    result$unbounded <- small && maximise_by_newton(regression, 0 * start, report)$unbounded
    result
  })
  warn_of_failed_maximum(found)

  fit <- new_mrfout(found$par, model, mrfi, family, "Pseudolikelihood", value = found$value, Z = Z)
  if (return_optim) {
    information <- cpp_pl_derivatives(regression, found$par, TRUE)$information
    found$hessian <- -matrix(information, length(start))
    kept <- c("par", "value", "counts", "convergence", "message", "hessian")
    fit[paste0("opt.", kept)] <- found[kept]
  }
  fit
}

#' @param found `list`, shaped like a result of `optim()`, with `unbounded`.
#' @noRd
warn_of_failed_maximum <- function(found) {
  if (found$unbounded) {
    caution(
      "The pseudo-likelihood has no finite maximum: neighbours predict some labels of `Z` ",
      "perfectly, so the size of some estimates is arbitrary. A smaller `family` may have one."
    )
  } else if (found$convergence != 0L) {
    caution(
      "The fit did not converge. Leave `optim_args` and `init` at their defaults, or raise ",
      "`optim_args$control$maxit`."
    )
  }
}

#' @param regression An external pointer, from `cpp_regression()`.
#' @param start `numeric`.
#' @param report `function(fraction)` or `NULL`.
#' @param ridge `numeric(1)`. The penalty for when there is no finite maximum.
#' @return A `list` shaped like a result of `optim()`, with `unbounded`.
#' @noRd
maximise_by_newton <- function(regression, start, report = NULL, ridge = 1e-3) {
  found <- cpp_pl_newton(regression, start, 0, report)
  unbounded <- found$unbounded
  if (unbounded) found <- cpp_pl_newton(regression, 0 * start, ridge, report)
  list(
    par = found$par, value = found$value,
    counts = c("function" = found$evaluations, gradient = found$evaluations),
    convergence = as.integer(!found$converged), message = NULL, unbounded = unbounded
  )
}

#' The maximum pseudo-likelihood estimate, without checks or warnings
#' @param Z A checked field.
#' @param model `list` with a family's table.
#' @param ... Passed to `maximise_by_newton()`.
#' @noRd
estimate_by_newton <- function(Z, model, ...) {
  regression <- cpp_regression(Z, model)
  on.exit(cpp_release_regression(regression))
  maximise_by_newton(regression, numeric(model$n_parameters), ...)
}

#' @param regression,start As for `maximise_by_newton()`.
#' @param optim_args The user's value.
#' @param n_pixels `numeric(1)`. The scale of the objective.
#' @noRd
maximise_by_optim <- function(regression, start, optim_args, n_pixels) {
  allowed <- c("method", "lower", "upper", "control", "hessian")
  if (!is.list(optim_args) || sum(names(optim_args) %in% allowed) < length(optim_args)) {
    fail("`optim_args` is not a list of arguments for `optim()`. Use ", toString(allowed), ".")
  }
  last <- NULL
  evaluate <- function(par) {
    if (!identical(par, last$par)) {
      last <<- c(list(par = par), cpp_pl_derivatives(regression, par, FALSE))
    }
    last
  }
  arguments <- list(par = start, fn = function(par) evaluate(par)$value, method = "BFGS")
  # Simulated annealing takes `gr` for its proposal.
  if (!identical(optim_args$method, "SANN")) arguments$gr <- function(par) evaluate(par)$gradient
  tryCatch(
    {
      arguments <- utils::modifyList(arguments, optim_args)
      ours <- list(fnscale = n_pixels, maxit = 1000L)
      arguments$control <- utils::modifyList(ours, as.list(optim_args$control))
      arguments$control$fnscale <- -abs(arguments$control$fnscale)
      do.call(stats::optim, arguments)
    },
    error = function(error) {
      fail("`optim()` failed with these `optim_args` (", conditionMessage(error), "). See ?optim.")
    }
  )
}
