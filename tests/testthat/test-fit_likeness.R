test_that("fields far from the data in the model's own shares bring a warning with the remedies", {
  set.seed(1)
  at <- rep(1:8, each = 6)
  Z <- replace(matrix(sample(0:2, 64, TRUE), 8)[at, at], sample(2304, 30), 0:2)
  fit <- fit_pl(Z, mrfi(1), alpha = ~1)
  said <- capture_warnings(simulate(fit))
  expect_length(said, 1)
  expect_match(said, "unlike the data: their shares.*fit_ml.*rmrf2d_like")

  # The maximum of the likelihood matches the pairs, but has no term for the labels' shares.
  skewed <- matrix(rbinom(900, 1, 0.25), 30)
  expect_caution(simulate(suppressWarnings(fit_ml(skewed, mrfi(1)))), "rmrf2d_like")
  expect_no_warning(simulate(fit_ml(skewed, mrfi(1), alpha = ~1)))
})

test_that("labels that change places, and wide swings near a change of phase, bring none", {
  set.seed(2)
  for (phi in c(-0.95, -1, -1.05, -1.3)) {
    for (replicate in 1:3) {
      Z <- rmrf2d(c(24, 24), mrfi(1), potts(phi, 2), 100, sampler = "cluster")
      expect_no_warning(simulate(suppressWarnings(fit_ml(Z, mrfi(1), C = 2))))
    }
  }
})
