set.seed(1)
layers <- smooth_layers(c(30, 30))
Z <- covariate_field(layers)

test_that("update() changes what it is told to, and keeps the rest", {
  border <- col(Z) == 1
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers, fixed_region = border, boundary = "periodic")
  direct <- function(...) {
    coef(fit_pl(Z, mrfi(1), ..., data = layers, fixed_region = border, boundary = "periodic"))
  }
  expect_equal(coef(update(fit, family = "oneeach")), direct("oneeach", alpha = ~x))
  expect_equal(coef(update(fit, alpha = ~ . + soil)), direct(alpha = ~ x + soil))
  expect_equal(coef(update(update(fit, . ~ . - x), ~ . + y)), direct(alpha = ~y))
  expect_equal(coef(update(fit, interaction = ~x)), direct(alpha = ~x, interaction = ~x))
  expect_length(coef(suppressWarnings(update(fit, alpha = NULL))), 1)
  call <- update(fit, ~ . + y, evaluate = FALSE)
  expect_identical(deparse(call$alpha), "~x + y")
  expect_equal(coef(eval(call)), direct(alpha = ~ x + y))
  expect_identical(getCall(update(fit, family = "oneeach"))$Z, quote(Z))
  expect_caution(update(fit, famly = "free"), "arguments of `fit_pl\\(\\)`")
})

test_that("every fitter's result is updated, wherever it was made", {
  steps <- seq(1, 0, length.out = 120)
  fits <- list(
    fit_ml(Z, mrfi(1), alpha = ~1), fit_sa(Z, mrfi(1), gamma_seq = steps, alpha = ~1),
    select_mrfi(Z, mrfi(2), alpha = ~1), lapply(list(Z), fit_pl, mrfi(1), alpha = ~1)[[1]]
  )
  for (fit in fits) {
    again <- update(fit, Z = Z[1:25, ])
    expect_identical(names(again), names(fit))
    expect_identical(nobs(again), 750L)
  }
})
