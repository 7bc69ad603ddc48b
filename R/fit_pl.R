#' Fit by maximum pseudo-likelihood
#'
#' Maximises [pl_mrf2d()] over a family. The estimate is consistent and very quick to find, but
#' less precise than that of [fit_ml()] when interactions are strong.
#'
#' The log pseudo-likelihood is concave. With the default `optim_args`, Newton's method finds its
#' maximum from the analytic gradient and Hessian. Any other `optim_args` go to [stats::optim()],
#' with the analytic gradient; so does a model with more than 1,000 parameters, by `"L-BFGS-B"`.
#'
#' If neighbours or covariates predict some labels perfectly, no finite maximum exists. A warning
#' says so, and Newton's method returns the maximum under the penalty \eqn{0.0005 \|\theta\|^2}.
#' In the families `"dif"`, `"symmetric"` and `"free"` with several positions, a few corner pixels
#' can be enough for that; the law of the inner pixels is still well estimated.
#'
#' @section Covariates:
#' `alpha = ~ water + soil` gives each label but 0 a potential at each pixel that is linear in the
#' formula's columns, as in a multinomial [glm()]. Factors, [poly()], splines, interactions and
#' [offset()] work; an offset is added for every label but 0. `interaction = ~ x` adds to each Potts
#' parameter a slope in the mean of `x` over the pair's two pixels. A pixel that lacks a covariate
#' stays a neighbour, but is not counted. The units and origins of covariates do not matter.
#'
#' With either formula, with `fixed_region`, or with a periodic boundary, a coefficient that the
#' data cannot separate from earlier ones is held at 0 and named in a warning. Its standard error is
#' `NA`. The families `"symmetric"` and `"free"` can favour a label by themselves, so there the
#' intercept is held, and covariates are measured from their means. Combinations of pair parameters
#' that act only through the edge are set so that each slice of `theta` varies least.
#'
#' Without `alpha`, a model explains unequal shares of labels by its interactions. The fit warns if
#' a score test for an intercept rejects at the level 1e-6. See `vignette("covariates")`.
#'
#' @section Labels that were not observed:
#' An `NA` lies outside the region, so its neighbours have no partner there. If it is a label that
#' exists but was not seen, such as a plot that nobody visited, that biases the interactions.
#' Say so with `unobserved`; a warning asks for it when `NA` are scattered. Whether a label was seen
#' must not depend on the label itself.
#'
#' [fit_pl()] then counts only pixels whose neighbours were all seen. [fit_ml()] sums over the
#' unobserved labels, so it uses every pixel, and is much more precise where many are missing. It
#' needs their covariates: around an unobserved pixel that lacks one, or lies in `fixed_region`, the
#' neighbours are not counted. `logLik()` is that of the observed labels, `simulate()` gives whole
#' fields, and `fitted()` is `NA` beside an unobserved pixel.
#'
#' @inheritParams cohist
#' @inheritParams expand_array
#' @param Z A matrix, or a three-dimensional array, of labels from 0 up, with `NA` outside the
#'   region; [as_field()] converts other codings. A list of them, of any sizes, is one sample.
#' @param init The start: 0, a numeric vector of parameters, or an array of potentials.
#' @param optim_args A named list of arguments for [stats::optim()], such as `method`, `lower` or
#'   `control`.
#' @param return_optim `TRUE` or `FALSE`: whether to add the optimiser's results.
#' @param C A whole number: the largest label. With `NULL` it is the largest in `Z`, and every
#'   lower label must occur.
#' @param alpha A one-sided formula for the single-site terms, such as `~ 1` or `~ water + leaf`, or
#'   `NULL` for none.
#' @param data A named list of the layers that the formulas use: arrays of the size of `Z`, factors
#'   with a `dim`, or rasters. [as_layers()] makes one from a table. For a list of fields, a list
#'   with such a list for each; there a single value may stand for a whole field.
#' @param interaction A one-sided formula for terms that the parameters of `"onepar"` or `"oneeach"`
#'   follow, or `NULL` for none.
#' @param fixed_region A logical array of the size of `Z`, or a list of them: pixels that serve as
#'   neighbours only, so that the fit is conditional on them.
#' @param unobserved `TRUE` if `NA` in `Z` are labels that were not seen, or a logical array of such
#'   pixels, or a list of those. Other `NA` lie outside the region. `FALSE` says that all do, and
#'   so does `NULL`, but with a warning if they are scattered.
#' @return An [mrfout] with the elements `theta`, `mrfi`, `family`, `method`, `value` (the log
#'   pseudo-likelihood at the estimate) and `Z`. `return_optim` adds `opt.par`, `opt.value`,
#'   `opt.counts`, `opt.convergence`, `opt.message` and `opt.hessian`. The inverse of that Hessian
#'   understates the variance: use [vcov.mrfout()].
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
#' summary(fit)
#' confint(fit)
#'
#' # A trend in the share of each label.
#' fit_pl(Z_potts, mrfi(1), alpha = ~x, data = list(x = row(Z_potts)))
fit_pl <- function(Z, mrfi, family = "onepar", init = 0, optim_args = list(method = "BFGS"),
                   return_optim = FALSE, C = NULL, alpha = NULL, data = NULL, interaction = NULL,
                   fixed_region = NULL, boundary = "free", unobserved = NULL) {
  design <- fitting_design(Z, mrfi, family, C, given_terms(environment(), is_pseudo = TRUE))
  origin <- fit_origin(
    "pl", "fit_pl", match.call(),
    optim_args = optim_args, return_optim = return_optim, C = C, unobserved = unobserved
  )
  fit_design_by_pl(design, origin, initial_parameters(init, design), optim_args, return_optim)
}

#' `design` a design; `origin` from `fit_origin()`; `start` numeric; `optim_args`, `return_optim` as
#' given.
#' @noRd
fit_design_by_pl <- function(design, origin, start, optim_args = list(method = "BFGS"),
                             return_optim = FALSE) {
  return_optim <- check_flag(return_optim, "return_optim")
  if (return_optim) check_parameter_count(length(start))
  small <- length(start) <= max_newton
  standard <- identical(optim_args, list(method = "BFGS"))
  if (standard && !small) optim_args <- list(method = "L-BFGS-B")
  tested <- with_idle_intercepts(design)
  with_regression(tested, function(regression) {
    found <- with_progress(interactive(), "Fitting", function(report) {
      own <- if (!standard || !small) maximise_by_optim(regression, start, optim_args, design)
      newton <- if (small) maximise_by_newton(regression, standard * start, report)
      if (isFALSE(newton$unbounded)) warn_of_missing_intercept(tested, regression, newton$par)
      replace(own %||% newton, "unbounded", isTRUE(newton$unbounded))
    })
    warn_of_failed_maximum(found)
    origin$converged <- found$unbounded || found$convergence == 0L
    fit <- new_mrfout(
      found$par, design, origin, "Pseudolikelihood",
      value = found$value, Z = as_given(design$sample$labels, design)
    )
    if (return_optim) {
      information <- derivatives_at(regression, found$par)$information
      found$hessian <- -coefficient_information(design, information)
      found$par <- as.vector(coefficients_at(design, found$par))
      kept <- c("par", "value", "counts", "convergence", "message", "hessian")
      fit[paste0("opt.", kept)] <- found[kept]
    }
    fit
  })
}

#' `found` list, shaped like a result of `optim()`, with `unbounded`.
#' @noRd
warn_of_failed_maximum <- function(found) {
  if (found$unbounded) {
    caution(
      "The pseudo-likelihood has no finite maximum: neighbours or covariates predict some labels ",
      "of `Z` perfectly (separation), so the size of some estimates is arbitrary. A smaller ",
      "`family`, or fewer terms, may have one."
    )
  } else if (found$convergence != 0L) {
    caution(
      "The fit did not converge. Leave `optim_args` and `init` at their defaults, or raise ",
      "`optim_args$control$maxit`."
    )
  }
}
