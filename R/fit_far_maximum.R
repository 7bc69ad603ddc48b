# Whether an estimate is far from the maximum of the likelihood.

#' Whether the likelihood still rises some standard errors away from an estimate
#'
#' The log-likelihood is concave, so its slope there proves it, even where simulations at the
#' estimate are nothing like the data. Short chains stay near the data, which errs towards silence.
#' @param design A design, with `par`.
#' @param covariance `numeric` matrix: roughly, that of the pseudo-likelihood estimate.
#' @param share `function(ratio)`: how many of those standard errors make one of the gap, if the
#'   variance is `ratio` times that of the maximum.
#' @param level `numeric(1)`.
#' @noRd
is_far_from_maximum <- function(design, covariance, share, level = 1e-4) {
  observed <- statistics_of(design)
  gaps_at <- function(par) {
    drawn <- draw_statistics(design, par, draw_schedule(40, 25, 1))$statistics
    rep(observed, each = nrow(drawn)) - drawn
  }
  gaps <- gaps_at(design$par)
  direction <- as.vector(covariance %*% colMeans(gaps))
  direction <- direction / sqrt(sum(direction * colMeans(gaps)))
  if (!all(is.finite(direction))) {
    return(FALSE)
  }
  slopes <- gaps %*% direction
  ratio <- stats::var(slopes)[1L]
  reach <- share(ratio) * sqrt(stats::qchisq(level, length(direction), lower.tail = FALSE))
  if (mean(slopes) < ratio * reach / 2) {
    return(FALSE)
  }
  slopes <- gaps_at(design$par + reach * direction) %*% direction
  mean(slopes) > stats::sd(slopes) / 3
}

#' @param design `list`, from `design_of_fit()`.
#' @param fit The fit that it came from.
#' @param consequence `character(1)`. What goes wrong.
#' @noRd
warn_of_poor_pseudo_fit <- function(design, fit, consequence) {
  if (design$estimator != "pl" || !design$space$size %in% seq_len(max_parameters)) {
    return()
  }
  found <- pl_derivatives(design, design$par)
  is_estimate <- isTRUE(abs(found$value - fit$value) < 1e-6 * abs(found$value))
  # The two estimates differ by what the pseudo-likelihood's variance has above the other's.
  share <- function(ratio) sqrt(max(0.16, 1 - 1 / ratio))
  root <- if (is_estimate) sandwich_root(found$information, score_covariance(design, design$par))
  if (is_estimate && repeatably(is_far_from_maximum(design, tcrossprod(root$root), share))) {
    caution(
      "This pseudo-likelihood estimate is far from the maximum of the likelihood, so ", consequence,
      ". The model suits the data poorly. Refit with `fit_ml()`, or add positions or terms.",
      class = "mrf2d_far_from_maximum"
    )
  }
}

#' Whether `fit_sa()` has ended near the maximum, with a warning if not
#' @param design A design, with its last `par`.
#' @noRd
check_settled <- function(design) {
  if (!design$space$size %in% seq_len(max_parameters)) {
    return(TRUE)
  }
  found <- pl_derivatives(design, design$par)
  # Pairs count twice in the Hessian. The 1 bounds the steps in directions without information.
  covariance <- 2 * chol2inv(chol(found$information + diag(design$space$size)))
  # An estimate that the pseudo-likelihood agrees with needs no simulation.
  distance <- sum(found$gradient * covariance %*% found$gradient) / 4
  share <- function(ratio) 1 / sqrt(max(1, ratio))
  is_suspect <- distance > stats::qchisq(0.9, design$space$size)
  is_far <- is_suspect && repeatably(is_far_from_maximum(design, covariance, share))
  if (is_far) {
    caution(
      "`fit_sa()` has not settled: its estimate is several standard errors from the maximum. Use ",
      "`fit_ml()`, or a longer `gamma_seq` with `sampler = \"auto\"`.",
      class = "mrf2d_far_from_maximum"
    )
  }
  !is_far
}
