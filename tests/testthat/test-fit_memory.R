test_that("chains too short to forget the data are flagged", {
  set.seed(1)
  fit <- fit_pl(potts_field(c(60, 60), -0.8), mrfi(1))
  expect_caution(simulate(fit, cycles = 1, sampler = "gibbs"), "not forgotten.*cycles")
  expect_no_warning(simulate(fit))
})

test_that("fields that resemble the data through covariates or their phase are not", {
  set.seed(2)
  layers <- list(x = 8 * sin(row(diag(50)) / 4))
  Z <- covariate_field(layers)
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers)
  expect_gt(mean(expect_no_warning(simulate(fit))[[1]] == Z), 0.8)
  Z <- rmrf2d((row(Z) + col(Z)) %% 2, mrfi(1), potts(1.1), 100)
  expect_gt(mean(expect_no_warning(simulate(fit_pl(Z, mrfi(1))))[[1]] == Z), 0.8)
})
