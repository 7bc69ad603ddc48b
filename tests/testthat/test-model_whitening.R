test_that("white columns are uncorrelated and of unit size, and the inverse undoes them", {
  set.seed(1)
  x <- rnorm(300)
  columns <- cbind(1, 1e6 + x, 0.1, 1e-9 * (x + rnorm(300)), 3 - 2 * x)
  found <- find_whitening(columns, 1:300, TRUE)
  expect_identical(found$kept, c(1L, 2L, 4L))
  white <- columns[, found$kept] %*% found$rotation
  expect_near(crossprod(white) / 300, diag(3), 1e-8)
  expect_equal(white %*% found$inverse, columns[, found$kept])
})

test_that("a level too rare for a sample of the rows is kept", {
  expect_identical(find_whitening(cbind(1, 1:1e5 == 2), 1:1e5, TRUE)$kept, 1:2)
})

test_that("the units and origins of covariates do not matter to any fitter", {
  set.seed(2)
  layers <- smooth_layers(c(30, 30))
  Z <- covariate_field(layers, C = 2)
  moved <- list(x = 5e6 + 1e3 * layers$x, y = 1e-12 * layers$y - 7e-10)
  steps <- function(...) fit_sa(..., gamma_seq = seq(1, 0, length.out = 200))
  quasi_newton <- function(...) fit_pl(..., optim_args = list(method = "L-BFGS-B"))
  for (fitter in list(fit_pl, fit_ml, steps, quasi_newton)) {
    fits <- lapply(list(layers, moved), function(data) {
      set.seed(3)
      fitter(Z, mrfi(1), alpha = ~ x + I(x^2), interaction = ~y, data = data)
    })
    expect_near(fitted(fits[[2]]), fitted(fits[[1]]), 0.02)
    errors <- lapply(fits, function(fit) sqrt(diag(vcov(fit)))[c(2, 5)])
    expect_near(errors[[2]] * c(1e-12, 1e6) / errors[[1]], 1, 0.15)
  }
})
