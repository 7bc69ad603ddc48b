autoregressive <- function(n, rho) replicate(4, c(stats::filter(rnorm(n), rho, "recursive")))

test_that("the effective size is that of an autoregression, and chains that differ are noticed", {
  set.seed(1)
  x <- autoregressive(5000, 0.6)
  draws <- array(c(x, x + (col(x) == 1), x * (1 + (col(x) == 1)), 0 * x), c(5000, 4, 4))
  found <- diagnose_chains(draws)
  expect_near(found[1, "ess"], 20000 / 4, 600)
  expect_identical(found[, "rhat"] < 1.01, c(TRUE, FALSE, FALSE, NA))
  expect_true(have_converged(found[c(1, 4), ]) && shortfall(found[c(1, 4), ]) < 1)
  expect_true(!have_converged(found) && shortfall(found) > 1)
})

test_that("they agree with those of the package posterior", {
  skip_if_not_installed("posterior")
  set.seed(2)
  x <- exp(autoregressive(600, 0.8))
  found <- diagnose_chains(array(x, c(dim(x), 1)))
  expect_equal(unname(found[, "rhat"]), posterior::rhat(x))
  expect_near(found[, "ess"] / min(posterior::ess_bulk(x), posterior::ess_tail(x)), 1, 0.05)
})
