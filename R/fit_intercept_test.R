# A fit without `alpha` explains unequal shares of labels by interactions. A score test finds that.

intercept_level <- 1e-6 # of the test; higher would warn of imbalances that bias little
tested_labels <- 15L # the commonest; the test costs their square, and rare ones add little

#' The design with an intercept per label, held at 0, so that one regression serves fit and test
#' `design` a design. Gives it, with the working coefficients `tested`; or unchanged if there is
#' nothing to test.
#' @noRd
with_idle_intercepts <- function(design) {
  favours_labels <- isTRUE(family_rules(design$family)$favours_labels) && design$n_pairs > 0L
  if (!is.null(design$sample$parts$alpha) || favours_labels || design$space$size > max_newton) {
    return(design)
  }
  for (i in seq_along(design$fields)) design$fields[[i]]$values$alpha <- matrix(1)
  labels <- seq_len(design$sample$n_labels - 1L)
  if (length(labels) > tested_labels) {
    counts <- Reduce(`+`, lapply(design$sample$labels, label_counts, design$sample$n_labels))
    labels <- sort(order(-counts[-1L])[seq_len(tested_labels)])
  }
  design$tested <- length(design$space$origin) + labels
  design$space$origin <- c(design$space$origin, numeric(design$sample$n_labels - 1L))
  design
}

#' `design` from `with_idle_intercepts()`; `regression` from `with_regression()` of that; `par`
#' numeric, the maximum of the pseudo-likelihood.
#' @noRd
warn_of_missing_intercept <- function(design, regression, par) {
  if (lacks_intercept(design, regression, par)) {
    caution(
      "The labels of `Z` are not as equally common as this model makes them, so its interactions ",
      "are biased. Give the labels an intercept with `alpha = ~ 1`, or insist on none with ",
      "`alpha = ~ 0`.",
      class = "mrf2d_missing_intercept"
    )
  }
}

#' The score test. Its sandwich visits every pixel, so the Hessian alone must reject first
#' `design`, `regression`, `par` as for `warn_of_missing_intercept()`; `level` numeric(1).
#' @noRd
lacks_intercept <- function(design, regression, par, level = intercept_level) {
  n_tested <- length(design$tested)
  if (n_tested == 0L) {
    return(FALSE)
  }
  space <- design$space
  basis <- if (!is.null(space$basis)) {
    rbind(
      cbind(space$basis, matrix(0, nrow(space$basis), n_tested)),
      cbind(matrix(0, n_tested, space$size), diag(n_tested))
    )
  }
  design$space <- parameter_space(space$origin, c(space$active, design$tested), basis)
  regression$space <- design$space
  at <- c(par, numeric(n_tested))
  found <- derivatives_at(regression, at)

  # What the intercepts' scores hold beyond those of the fitted parameters.
  own <- seq_along(par)
  root <- inverse_root(found$information[own, own, drop = FALSE])$root
  cross <- found$information[length(par) + seq_len(n_tested), own, drop = FALSE]
  beyond <- cbind(-cross %*% root %*% t(root), diag(n_tested))
  rejects <- function(variance) {
    root <- inverse_root(beyond %*% variance %*% t(beyond), floor = 1e-3)$root
    statistic <- sum(crossprod(root, beyond %*% found$gradient)^2)
    statistic > stats::qchisq(level, max(1L, ncol(root)), lower.tail = FALSE)
  }
  rejects(found$information) && rejects(score_covariance(design, at))
}

#' The pseudo-likelihood estimate that another fitter starts from, with the test
#' `design` a design; `...` passed to `maximise_by_newton()`.
#' @noRd
tested_estimate <- function(design, ...) {
  design <- with_idle_intercepts(design)
  with_regression(design, function(regression) {
    found <- maximise_by_newton(regression, ...)
    if (!found$unbounded) warn_of_missing_intercept(design, regression, found$par)
    found
  })
}
