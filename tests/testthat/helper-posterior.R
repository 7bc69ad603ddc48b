# Exact posteriors of small models, in plain R.

# The statistics of every field like `Z`, and of `Z`. `law(coefficients)` gives the arguments of
# plain_energies() from `theta` on, and is linear in its `n` coefficients.
plain_statistics <- function(Z, R, law, n, fixed = FALSE) {
  fields <- rbind(c(Z), enumerate(Z, R, law(numeric(n))$theta, fixed)$fields)
  energies <- function(at) do.call(plain_energies, c(list(fields, Z, R), law(at)))
  statistics <- apply(diag(n), 2, energies)
  list(observed = statistics[1, ], all = statistics[-1, , drop = FALSE])
}

# Posterior means and deviations by importance sampling, given a `plain_statistics()` per field.
plain_posterior <- function(samples, mean = 0, sd = 10, size = 6000) {
  log_density <- function(points) {
    likelihoods <- lapply(samples, function(sample) {
      energies <- crossprod(points, t(sample$all) - sample$observed)
      top <- energies[cbind(seq_len(ncol(points)), max.col(energies, "first"))]
      -top - log(rowSums(exp(energies - top)))
    })
    Reduce(`+`, likelihoods) + colSums(dnorm(points, mean, sd, log = TRUE))
  }
  n <- length(samples[[1]]$observed)
  mode <- optim(numeric(n), function(x) -log_density(cbind(x)), method = "BFGS", hessian = TRUE)
  moments <- list(center = mode$par, cov = 2 * solve(mode$hessian))
  for (count in c(size / 4, size)) {
    white <- matrix(rnorm(n * count), n) * rep(sqrt(5 / rchisq(count, 5)), each = n)
    points <- moments$center + crossprod(chol(moments$cov), white)
    logs <- log_density(points) + (5 + n) / 2 * log1p(colSums(white^2) / 5)
    moments <- cov.wt(t(points), exp(logs - max(logs)))
  }
  list(mean = moments$center, sd = sqrt(diag(moments$cov)), size = 1 / sum(moments$wt^2))
}

# Within 4.2 Monte Carlo errors: the level 1e-4 for a few coefficients. The error of a deviation
# allows for tails like an exponential law's.
expect_posterior <- function(fit, truth, which = seq_along(coef(fit))) {
  error <- 4.2 * sqrt(1 / fit$ess[which] + 1 / truth$size)
  testthat::expect_true(fit$converged)
  expect_near(coef(fit)[which], truth$mean, error * truth$sd)
  expect_near(log(sqrt(diag(vcov(fit)))[which] / truth$sd), 0, 1.2 * error)
}
