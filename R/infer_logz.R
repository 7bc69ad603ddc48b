#' The normalising constant and the likelihood
#'
#' `logz_mrf2d()` gives \eqn{\log \sum_z \exp H(z)}, over all fields on a lattice.
#' `logLik()` gives the true log-likelihood \eqn{H(Z) - \log \zeta} of a fit at its estimate,
#' whatever the method of the fit, so [AIC()] and [BIC()] work too.
#'
#' The exact method adds one pixel at a time, and remembers the labels of the last \eqn{m}, where
#' \eqn{m} is the furthest that a position reaches back. For `mrfi(1)` that is the shorter side. It
#' serves any potentials while \eqn{(C + 1)^m \le 2^{22}}, in time proportional to that number
#' times the pixels.
#'
#' Path sampling starts from independent pixels, whose constant is known, and adds
#' \eqn{\int_0^1 E_{t\theta}[H_\theta] \, dt}, where \eqn{H_\theta} is the energy of the pairs. It
#' runs independent pairs of chains. In one, \eqn{t} goes from 0 to 1, starting from noise; in the
#' other it goes back, starting from an ordered field. Going both ways cancels most of the lag of a
#' chain, and the spread between the pairs gives the standard error. A short trial finds where the
#' chains are noisy or slow, and most steps are then spent there. Potts potentials with free edges
#' and no `weights` are the quickest, since their energy is counted within the sweeps.
#'
#' @section Where it fails:
#' The two directions bound the truth, and their lags never cancel in full, so a twentieth of the
#' gap between them counts towards the standard error, or more if the gap per pixel is wide. Across
#' a phase transition they lag unevenly. If they differ by more than their spread explains, half of
#' the excess counts too. A warning tells of that, and of a gap above 0.3 a pixel: the error is then
#' only a rough guide.
#'
#' The likelihood of a fit is that of the pixels that it counted, given the others. That of several
#' fields is the sum of theirs. From [fit_pl()], it is a little below its maximum.
#' `logLik()` uses a fixed seed, so it gives one value for one fit and leaves your random numbers
#' alone. Compare AICs with their Monte Carlo error in mind: it is twice `se`.
#'
#' @inheritParams rmrf2d
#' @param dim A vector of two or three whole numbers: the sides of the lattice.
#' @param method A string: `"exact"`, `"path"`, or `"auto"` for the exact method where it fits.
#' @param steps A whole number: the cycles in each direction, for 32 pairs of chains. The standard
#'   error falls with its square root. `NULL` takes 8 pairs of longer chains, which lag less. They
#'   aim at an error of 0.25 or less, within a few seconds' work, or more on a large lattice.
#' @param object An [mrfout].
#' @param ... Not used.
#' @return A number; from `logLik()`, one of class `logLik`. If it is a Monte Carlo estimate, the
#'   attribute `se` holds its standard error.
#' @export
#' @examples
#' theta <- expand_array(-0.5, "onepar", mrfi(1), C = 1)
#' logz_mrf2d(c(10, 40), mrfi(1), theta)
#' set.seed(1)
#' logz_mrf2d(c(10, 40), mrfi(1), theta, method = "path")
#'
#' Z <- rmrf2d(c(10, 40), mrfi(1), theta)
#' AIC(fit_ml(Z, mrfi(1)), fit_ml(Z, mrfi(1), "oneeach"))
logz_mrf2d <- function(dim, mrfi, theta, method = "auto", sub_region = NULL, steps = NULL,
                       verbose = interactive(), alpha = NULL, boundary = "free", weights = NULL) {
  sides <- check_sides(dim, "dim")
  inside <- if (!is.null(sub_region)) check_mask(sub_region, "sub_region", sides)
  labels <- with_memory(blank_field(inside))
  model <- law_model(sides, mrfi, theta, alpha, boundary, labels, weights = weights)
  log_constant(model, labels, NULL, method, steps, verbose)
}

#' The log of the sum, over the labels of the free pixels, of exp(the whole energy)
#' `model` list with potentials; `labels` a checked field, or NULL for a whole lattice, only its
#' `NA` and its fixed pixels matter; `fixed` logical array or NULL; `method`, `steps`, `verbose` as
#' given. Gives `numeric(1)`. An estimate has its standard error in the attribute `se`.
#' @noRd
log_constant <- function(model, labels = NULL, fixed = NULL, method = "auto", steps = NULL,
                         verbose = interactive()) {
  method <- check_choice(method, "method", c("auto", "exact", "path"))
  if (!is.null(steps)) steps <- check_count(steps, "steps", 2, 1e8)
  n_pairs <- prod(model$dim) * nrow(model$positions)
  check_energy(model$theta, "theta", n_pairs * largest_abs(model$weights %||% 1))
  check_energy(model$alpha, "alpha", prod(model$dim))
  if (method == "exact") {
    check_transfer(model, labels, fixed, "path")
  } else if (model$n_labels > 1L) {
    if (method == "path" || transfer_states(model, labels, fixed) > max_states) {
      return(with_memory(path_log_constant(model, labels, fixed, steps, verbose)))
    }
  }
  with_progress(verbose, "Summing", function(report) {
    exact_log_constant(model, labels, fixed, report)
  })
}
