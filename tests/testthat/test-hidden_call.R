test_that("update() fits again with some arguments changed", {
  set.seed(1)
  Y <- noisy_potts(c(30, 30), 3, -0.8)$Y
  expect_identical(update(segment_image(Y, 2), classes = 3), segment_image(Y, 3))
  fit <- fit_ghm(Y, mrfi(1), theta_potts)
  want <- fit_ghm(Y, mrfi(1), theta_potts, equal_vars = TRUE)
  expect_identical(update(fit, equal_vars = TRUE), want)
})

test_that("a fit that was saved without its call is updated from what it shows", {
  set.seed(2)
  Y <- noisy_potts(c(30, 30), 3, -0.8)$Y
  fits <- list(
    segment_image(Y, 3, row(Y) > 3, trend = 2, equal_vars = TRUE),
    fit_ghm(Y, mrfi(1), theta_potts, polynomial_2d(c(1, 1), dim(Y)), method = "meanfield")
  )
  for (fit in fits) expect_identical(update(structure(fit, call = NULL))$par, fit$par)
})
