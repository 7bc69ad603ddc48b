set.seed(1)
layers <- smooth_layers(c(30, 30))
Z <- covariate_field(list(x = 3 * layers$x))
with_value <- function(value, at) replace(layers, "x", list(replace(layers$x, at, value)))
fit_with <- function(data, fitter = fit_pl, ...) {
  fitter(Z, mrfi(1), alpha = ~ x + y, data = data, ...)
}

test_that("huge values that predict their labels change nothing", {
  at <- c(which(Z == 1)[5], which(Z == 0)[50])
  rest <- plain_logistic(z ~ near + x + y, Z, layers, counted = !seq_along(Z) %in% at)
  errors <- sqrt(diag(vcov(fit_with(layers, fixed_region = array(seq_along(Z) %in% at, dim(Z))))))
  for (value in c(1e5, 1e7, 1e12, 3e38)) {
    fit <- expect_no_warning(fit_with(with_value(c(value, -value / 3), at)))
    expect_same_coefficients(fit, rest, c(2, 1, 3, 4))
    expect_equal(sqrt(diag(vcov(fit))), errors, tolerance = 1e-5)
    expect_identical(nobs(fit), 900L)
  }
  data <- with_value(1e9, at[1])
  steps <- seq(1, 0, length.out = 200)
  expect_near(coef(expect_no_warning(fit_with(data, fit_ml))), coef(fit), 2 * errors)
  expect_near(coef(fit_with(data, fit_sa, gamma_seq = steps)), coef(fit), 2 * errors)
  chosen <- expect_no_warning(fit_with(data, select_mrfi, family = "onepar"))
  expect_near(coef(chosen), coef(fit), errors)
})

test_that("a huge value that decides the slope gives glm()'s fit, and is named", {
  for (value in c(1e7, -9999)) {
    data <- with_value(value, which(Z == (value < 0))[5])
    said <- capture_warnings(fit <- fit_with(data))
    expect_length(said, 1)
    expect_match(said, "`x` has extreme values")
    regression <- suppressWarnings(plain_logistic(z ~ near + x + y, Z, data))
    expect_near(coef(fit), coef(regression)[c(2, 1, 3, 4)], 1e-3)
  }
})

test_that("an outlier is found in a large field, and true separation is still told", {
  x <- array(rnorm(22500), dim(Z_potts))
  Z <- 1L * (Z_potts + x > 1)
  fit_at <- function(value) {
    fit_pl(Z, mrfi(1), alpha = ~x, data = list(x = replace(x, which(Z == 1)[777], value)))
  }
  expect_equal(coef(fit_at(1e9)), coef(fit_at(100)), tolerance = 1e-6)
  x <- Z + runif(22500) / 2
  expect_caution(fit_at(1e9), "separation")
})

test_that("heavy tails, dummies and bumps hold no outliers", {
  distances <- as.vector(outer((-15:15)^2, (-15:15)^2, "+"))
  columns <- cbind(exp(2 * rnorm(961)), 1:961 == 3, exp(-distances), pmax(0, rnorm(961) - 2), 1)
  expect_null(find_outliers(columns, 1:961))
})
