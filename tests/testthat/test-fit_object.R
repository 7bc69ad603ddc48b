test_that("theta and Z stay the truth when a script assigns to them", {
  set.seed(1)
  layers <- smooth_layers(c(20, 20))
  fit <- fit_pl(covariate_field(layers), mrfi(1), alpha = ~x, data = layers)
  fit$theta <- potts(0.3)
  fit$Z <- 1 - fit$Z
  alpha <- array(c(0 * layers$x, coef(fit)[2] + coef(fit)[3] * layers$x), c(20, 20, 2))
  expect_equal(fitted(fit), cp_mrf2d(fit$Z, mrfi(1), potts(0.3), alpha = alpha))
  fit$Z <- fit$Z[-1, ]
  expect_refused(fitted(fit), "no longer matches")
})

test_that("potentials outside the family still give simulations and a likelihood", {
  set.seed(2)
  fit <- fit_pl(field1[1:6, 1:20], mrfi(1))
  fit$theta <- random_theta(2, mrfi(1))
  energy <- sum(cohist(fit$Z, mrfi(1)) * fit$theta)
  expect_equal(as.numeric(logLik(fit)), energy - strip_logz(c(6, 20), fit$theta))
  expect_identical(dim(simulate(fit)[[1]]), c(6L, 20L))
})

test_that("no method reads the name of the method", {
  fit <- fit_pl(Z_potts, mrfi(1))
  expect_identical(vcov(replace(fit, "method", "Mine")), vcov(fit))
  attr(fit, "design") <- NULL
  expect_identical(vcov(replace(fit, "method", "Mine")), vcov(fit))
})
