test_that("the autocorrelation time of an autoregression is (1 + r) / (1 - r)", {
  set.seed(1)
  expect_equal(autocorrelation_time(arima.sim(list(ar = 0.8), 1e5)), 9, tolerance = 0.1)
  expect_equal(autocorrelation_time(rnorm(1e4)), 1, tolerance = 0.1)
  expect_identical(autocorrelation_time(rep(3, 10)), 1)
})

test_that("a slow chain is thinned until its draws are worth enough", {
  set.seed(2)
  Z <- potts_field(c(24, 24), -0.88)
  chain <- draw_effective(chain_from(design_of_fit(fit_pl(Z, mrfi(1))), "gibbs"), -0.88, 100)
  expect_gt(chain$spacing, 1)
  expect_gte(nrow(chain$draws) / autocorrelation_time(chain$draws[, 1]), 100)
})
