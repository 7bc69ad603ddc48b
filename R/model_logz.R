#' The normalising constant and the likelihood
#'
#' `logz_mrf2d()` gives \eqn{\log \sum_z \exp H(z)}, over all fields on a lattice with free edges.
#' `logLik()` gives the true log-likelihood \eqn{H(Z) - \log \zeta} of a fit at its estimate,
#' whatever the method of the fit, so [AIC()] and [BIC()] work too.
#'
#' The exact method adds one pixel at a time, and remembers the labels of the last \eqn{m}, where
#' \eqn{m} is the furthest that a position reaches back. For `mrfi(1)` that is the shorter side. It
#' serves any potentials while \eqn{(C + 1)^m \le 2^{22}}, in time proportional to that number
#' times the pixels.
#'
#' Path sampling estimates \eqn{n \log(C + 1) + \int_0^1 E_{t\theta}[H] \, dt} from 32 independent
#' pairs of chains. In one, \eqn{t} goes from 0 to 1, starting from noise; in the other it goes
#' back, starting from an ordered field. Going both ways cancels most of the lag of a chain, and the
#' spread between the pairs gives the standard error.
#'
#' @section Where it fails:
#' The two directions bound the truth, and their lags never cancel in full, so a twentieth of the
#' gap between them counts towards the standard error. Across a phase transition they lag unevenly.
#' If they differ by more than their spread explains, half of the excess counts too, with a
#' warning. That error is only a rough guide.
#'
#' For a fit from [fit_pl()], the likelihood at the estimate is a little below its maximum.
#' `logLik()` uses a fixed seed, so it gives one value for one fit and leaves your random numbers
#' alone. Compare AICs with their Monte Carlo error in mind: it is twice `se`.
#'
#' @inheritParams rmrf2d
#' @param dim A vector of two or three whole numbers: the sides of the lattice.
#' @param method A string: `"exact"`, `"path"`, or `"auto"` for the exact method where it fits.
#' @param steps A whole number: the cycles of each chain in each direction. The standard error
#'   falls with its square root. `NULL` starts from 100 for large lattices to 500 for small ones,
#'   and takes up to 16 times as many while the chains lag.
#' @param object An [mrfout].
#' @param ... `method`, `steps` and `verbose`, for `logz_mrf2d()`.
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
                       verbose = interactive()) {
  model <- law_model(check_sides(dim, "dim"), mrfi, theta)
  method <- check_choice(method, "method", c("auto", "exact", "path"))
  inside <- if (!is.null(sub_region)) check_mask(sub_region, "sub_region", model$dim)
  if (!is.null(steps)) steps <- check_count(steps, "steps", 2, 1e8)
  if (sum(abs(model$theta)) * prod(model$dim) > 1e150) {
    fail("`theta` is so large that the energy is out of range. Use smaller potentials.")
  }
  if (model$n_labels == 1L) {
    return(sum(cpp_count_pairs(blank_field(inside), model) * model$theta))
  }
  plan <- plan_transfer(model, inside)
  fits <- model$n_labels^plan$memory <= max_states
  if (method == "exact" && !fits) {
    fail(
      "`method = \"exact\"` would need ", model$n_labels, "^", plan$memory, " states, past the ",
      "limit of 2^22. Use `method = \"path\"`, or a narrower lattice."
    )
  }
  if (method == "path" || !fits) {
    return(path_log_constant(model, inside, steps, verbose))
  }
  if (plan$memory == 0L) {
    return(count_inside(model, inside) * log(model$n_labels))
  }
  with_progress(verbose, "Summing", function(report) {
    cpp_exact_log_constant(plan$model, plan$inside, plan$memory, report)
  })
}

#' @param model `list`.
#' @param inside `logical` array, or `NULL` for all pixels.
#' @noRd
count_inside <- function(model, inside) {
  if (is.null(inside)) prod(model$dim) else sum(inside)
}

#' Crop, turn and mirror a lattice so that the recursion remembers the fewest pixels
#' @param model,inside As above.
#' @return A `list` with the new `model` and `inside`, and `memory`, which is 0 if no pair counts.
#' @noRd
plan_transfer <- function(model, inside) {
  sides <- c(model$dim, 1L)[1:3]
  spans <- lapply(sides, seq_len)
  if (!is.null(inside)) {
    dim(inside) <- sides
    spans <- lapply(1:3, function(axis) {
      used <- which(apply(inside, axis, any))
      if (length(used) > 0L) min(used):max(used) else 1L
    })
  }
  sides <- lengths(spans)
  rows <- widen_positions(model$positions, 3L)
  acting <- colSums(t(abs(rows)) >= sides) == 0L & apply(model$theta != 0, 3L, any)
  if (!any(acting)) {
    return(list(memory = 0L))
  }

  turns <- list(1:3, c(2L, 1L, 3L), c(1L, 3L, 2L), c(3L, 1L, 2L), c(2L, 3L, 1L), 3:1)
  mirrors <- list(c(1L, 1L, 1L), c(-1L, 1L, 1L), c(1L, -1L, 1L), c(1L, 1L, -1L))
  options <- expand.grid(turn = turns, mirror = mirrors)
  move <- function(turn, mirror) t(t(rows[acting, , drop = FALSE]) * mirror)[, turn, drop = FALSE]
  memories <- mapply(
    function(turn, mirror) max(abs(move(turn, mirror) %*% cumprod(c(1, sides[turn][1:2])))),
    options$turn, options$mirror
  )
  turn <- options$turn[[which.min(memories)]]
  mirror <- options$mirror[[which.min(memories)]]
  spans[mirror < 0L] <- lapply(spans[mirror < 0L], rev)
  model$dim <- sides[turn]
  model$positions <- move(turn, mirror)
  model$theta <- model$theta[, , acting, drop = FALSE]
  if (!is.null(inside)) inside <- aperm(take_pixels(inside, spans), turn)
  list(model = model, inside = inside, memory = min(memories))
}
