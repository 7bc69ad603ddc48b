# Whether an estimate is far from the maximum of the likelihood.

far_level <- 1e-4 # of the test; higher would warn of sound fits in a loop of hundreds
far_draws <- c(burnin = 25, kept = 40) # longer chains see more, but leave the data's phase
least_excess <- 0.16 # of the pseudo-likelihood's variance; a smaller share is lost in noise

#' Whether the likelihood still rises some standard errors away from an estimate
#'
#' The log-likelihood is concave, so its slope there proves it, even where simulations at the
#' estimate are nothing like the data. Short chains stay near the data, which errs towards silence.
#' `design` a design, with `par`; `covariance` numeric matrix: roughly, that of the
#' pseudo-likelihood estimate; `share` function(ratio): how many of those standard errors make one
#' of the gap, if the variance is `ratio` times that of the maximum.
#' @noRd
is_far_from_maximum <- function(design, covariance, share) {
  observed <- statistics_of(design)
  gaps_at <- function(par) {
    schedule <- draw_schedule(far_draws[["kept"]], far_draws[["burnin"]], 1)
    drawn <- draw_statistics(design, par, schedule)$statistics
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
  reach <- share(ratio) * sqrt(stats::qchisq(far_level, length(direction), lower.tail = FALSE))
  if (mean(slopes) < ratio * reach / 2) {
    return(FALSE)
  }
  slopes <- gaps_at(design$par + reach * direction) %*% direction
  mean(slopes) > stats::sd(slopes) / 3
}

#' Whether a fit is a pseudo-likelihood estimate that is far from the maximum of the likelihood
#' `design` from `design_of_fit()`; `fit` the mrfout that it came from.
#' @noRd
is_poor_pseudo_fit <- function(design, fit) {
  if (design$estimator != "pl" || !design$space$size %in% seq_len(max_parameters)) {
    return(FALSE)
  }
  if (!holds_estimate(design, fit)) {
    return(FALSE)
  }
  # The two estimates differ by what the pseudo-likelihood's variance has above the other's.
  share <- function(ratio) sqrt(max(least_excess, 1 - 1 / ratio))
  covariance <- tcrossprod(pseudo_covariance_root(design)$root)
  repeatably(is_far_from_maximum(imputed(design), covariance, share))
}

#' Whether a fit's `theta` is still its estimate, and not one that a script has assigned
#' `design`, `fit` as for `is_poor_pseudo_fit()`.
#' @noRd
holds_estimate <- function(design, fit) {
  if (design$estimator != "pl") {
    return(design$estimator != "none" && identical(kept_with(fit)$theta %||% fit$theta, fit$theta))
  }
  value <- pl_derivatives(design, design$par, FALSE)$value
  isTRUE(abs(value - fit$value) <= 1e-6 * abs(value))
}

#' `design`, `fit` as for `is_poor_pseudo_fit()`; `consequence`, `remedy` character(1).
#' @noRd
warn_of_poor_pseudo_fit <- function(design, fit, consequence, remedy = "") {
  if (is_poor_pseudo_fit(design, fit)) {
    caution(
      "This pseudo-likelihood estimate is far from the maximum of the likelihood, so ", consequence,
      ". The model suits the data poorly. Refit with `fit_ml()`, or add positions or terms.",
      remedy,
      class = "mrf2d_far_from_maximum"
    )
  }
}

#' Whether `fit_sa()` has ended near the maximum, with a warning if not
#' `design` a design, with its last `par`.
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
