# Whether chains have run long enough, after Vehtari et al. (2021), doi:10.1214/20-BA1221.

wanted_draws <- 400 # effective ones
highest_rhat <- 1.01
# Other programs estimate both a little differently, so chains run on to these.
aimed_draws <- 1.1 * wanted_draws
aimed_rhat_excess <- 0.009

#' R-hat and the effective sample size of each variable
#' `draws` numeric array of iterations by chains by variables, with 4 iterations or more. Gives a
#' matrix with a row per variable. `ess` is the less of the bulk's and the tails'. A variable that
#' is constant has `NA`.
#' @noRd
diagnose_chains <- function(draws) {
  half <- nrow(draws) %/% 2L
  rows <- c(seq_len(half), nrow(draws) - half + seq_len(half))
  t(apply(draws[rows, , , drop = FALSE], 3L, function(x) {
    x <- matrix(x, half)
    if (all(x == x[1L])) {
      return(c(rhat = NA_real_, ess = NA_real_))
    }
    bulk <- normal_scores(x)
    tails <- lapply(stats::quantile(x, c(0.05, 0.95), names = FALSE), function(end) x <= end)
    c(
      rhat = max(scale_reduction(bulk), scale_reduction(normal_scores(abs(x - stats::median(x))))),
      ess = min(vapply(c(list(bulk), tails), effective_size, 0))
    )
  }))
}

#' `x` numeric matrix with a column per chain.
#' @noRd
normal_scores <- function(x) {
  array(stats::qnorm((rank(x) - 3 / 8) / (length(x) + 1 / 4)), dim(x))
}

#' `x` numeric matrix with a column per chain.
#' @noRd
scale_reduction <- function(x) {
  within <- max(mean(apply(x, 2L, stats::var)), .Machine$double.eps)
  sqrt(1 - 1 / nrow(x) + stats::var(colMeans(x)) / within)
}

#' Chains that disagree count as correlated at every lag
#' `x` numeric matrix with a column per chain, of two or more.
#' @noRd
effective_size <- function(x) {
  covariances <- rowMeans(apply(x, 2L, autocovariances)) + stats::var(colMeans(x))
  length(x) / time_of_covariances(covariances)
}

#' By what factor the draws fall short, so that they will do at 1 or less
#' `diagnostics` a matrix from `diagnose_chains()`.
#' @noRd
shortfall <- function(diagnostics) {
  short <- c(aimed_draws / diagnostics[, "ess"], (diagnostics[, "rhat"] - 1) / aimed_rhat_excess)
  max(0, short, na.rm = TRUE)
}

#' `diagnostics` a matrix from `diagnose_chains()`.
#' @noRd
have_converged <- function(diagnostics) {
  all(diagnostics[, "rhat"] < highest_rhat, diagnostics[, "ess"] >= wanted_draws, na.rm = TRUE)
}

#' `diagnostics` a matrix from `diagnose_chains()`.
#' @noRd
describe_diagnostics <- function(diagnostics) {
  rhat <- max(1, diagnostics[, "rhat"], na.rm = TRUE)
  size <- format_count(floor(min(Inf, diagnostics[, "ess"], na.rm = TRUE)))
  sprintf("R-hat is at most %.3f, with at least %s effective draws", rhat, size)
}
