test_that("a pseudo-likelihood fit far from the likelihood's maximum is flagged where it matters", {
  set.seed(1)
  # Smooth blobs: neighbours predict well, but no label takes over.
  Z <- 1L * (kronecker(matrix(rnorm(144), 12), matrix(1, 4, 4)) > 0)
  Z[sample(length(Z), 30)] <- 0:1
  fit <- fit_pl(Z, mrfi(1))
  expect_caution(simulate(fit), "fit_ml")
  expect_caution(AIC(fit), "AIC may mislead")
  expect_caution(predict(fit, Z = replace(Z, 100, NA), type = "marginal"), "filled gaps")
  expect_no_warning(simulate(fit_ml(Z, mrfi(1))))
  fit$theta <- potts(-0.2)
  expect_no_warning(simulate(fit))
})

test_that("fields that follow their model are not flagged, ordered phases included", {
  set.seed(2)
  for (phi in c(0.5, -0.4, -0.88, -1.1)) {
    for (replicate in 1:8) {
      Z <- rmrf2d(c(40, 40), mrfi(1), potts(phi), 100, sampler = if (phi > 0) "blocks" else "auto")
      fit <- fit_pl(Z, mrfi(1), "oneeach")
      expect_false(is_poor_pseudo_fit(design_of_fit(fit), fit))
    }
  }
})

test_that("fit_sa() says when it has not settled", {
  set.seed(3)
  Z <- rmrf2d(c(100, 100), mrfi(1), potts(-1.2, 2), 100, sampler = "auto")
  steps <- seq(1, 0, length.out = 100)
  expect_caution(fit <- fit_sa(Z, mrfi(1), gamma_seq = steps), "has not settled")
  expect_caution(estimate <- coef(fit), "did not converge")
  expect_gt(abs(estimate + 1.2), 0.05)
  fit <- expect_no_warning(fit_sa(Z, mrfi(1), "onepar", steps / 2, -1.1, sampler = "auto"))
  expect_near(coef(fit), -1.2, 0.05)
})
