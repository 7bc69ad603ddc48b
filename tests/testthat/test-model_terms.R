test_that("pair parameters come first, then their interaction terms, then site terms by label", {
  set.seed(1)
  layers <- smooth_layers(c(30, 30))
  Z <- covariate_field(layers, C = 2)
  fit <- fit_pl(Z, mrfi(1), "oneeach", alpha = ~x, interaction = ~y, data = layers)
  pairs <- c("(1,0):different", "(0,1):different")
  names <- c(pairs, paste0(pairs, ":y"), "1:(Intercept)", "1:x", "2:(Intercept)", "2:x")
  expect_named(coef(fit), names)
  expect_identical(tidy(fit)$term, names)
  expect_identical(dimnames(vcov(fit)), list(names, names))
  expect_identical(rownames(confint(fit)), names)
  expect_named(fit, c("theta", "mrfi", "family", "method", "value", "Z"))
})

test_that("an interaction term is a regressor of pair means, from one pixel if the other is NA", {
  set.seed(2)
  layers <- smooth_layers(c(30, 30))
  Z <- covariate_field(layers)
  layers$y[sample(900, 15)] <- NA
  fit <- fit_pl(Z, mrfi(1), alpha = ~1, interaction = ~ y + offset(x / 4), data = layers)
  x <- replace(layers$x / 4, is.na(layers$y), NA)
  regressors <- lapply(list(by_y = layers$y, by_x = x), plain_autocovariate, Z = Z, R = mrfi(1))
  truth <- plain_logistic(z ~ near + by_y + offset(by_x), Z, regressors, !is.na(layers$y))
  expect_same_coefficients(fit, truth, c(2, 3, 1))
})

test_that("every fitter finds site and interaction terms, in a volume", {
  set.seed(3)
  layers <- smooth_layers(c(16, 16, 12))
  R <- mrfi(1, dims = 3)
  truth <- c(-0.3, 0.15, -0.2, 0.5, 0.1, -0.4)
  law <- plain_law(truth, layers, R, 2)
  Z <- do.call(rmrf2d, c(list(dim(layers$x), R, sampler = "blocks"), law))
  steps <- function(...) fit_sa(..., gamma_seq = seq(1, 0, length.out = 200), sampler = "blocks")
  for (fitter in list(fit_pl, fit_ml, steps)) {
    fit <- fitter(Z, R, alpha = ~x, interaction = ~y, data = layers)
    expect_near(coef(fit), truth, 4 * sqrt(diag(vcov(fit))))
  }
  expect_equal(fit$thetaseq[200, ], unname(coef(fit)))
})

test_that("without pairs, the likelihood fit is glm()'s, errors included", {
  set.seed(4)
  layers <- smooth_layers(c(30, 30))
  Z <- covariate_field(layers, phi = 0)
  truth <- summary(plain_logistic(z ~ x + soil, Z, layers))$coefficients
  fit <- fit_ml(Z, mrfi(0), "oneeach", alpha = ~ x + soil, data = layers)
  expect_near(coef(fit), truth[, 1], 4 * fit$mc_error)
  expect_near(sqrt(diag(vcov(fit))) / truth[, 2], 1, 0.15)
  expect_equal(solve(fit$information), unname(vcov(fit)))
})

test_that("the start, the bounds and the Hessian are in the units of the coefficients", {
  set.seed(5)
  layers <- lapply(smooth_layers(c(30, 30))["x"], `+`, 10)
  Z <- covariate_field(list(x = layers$x - 10))
  run <- function(...) fit_pl(Z, mrfi(1), alpha = ~x, data = layers, ...)
  fit <- run(return_optim = TRUE)
  order <- c(2, 1, 3)
  truth <- unname(vcov(plain_logistic(z ~ near + x, Z, layers))[order, order])
  expect_equal(solve(-fit$opt.hessian), truth, tolerance = 1e-5)
  expect_equal(fit$opt.par, unname(coef(fit)))
  still <- fit_sa(Z, mrfi(1), gamma_seq = 0, init = coef(fit), alpha = ~x, data = layers)
  expect_equal(coef(still), coef(fit))
  bounded <- run(optim_args = list(method = "L-BFGS-B", upper = c(Inf, Inf, 0.1)))
  expect_equal(coef(bounded)[[3]], 0.1)
  expect_refused(run(init = 1:2), "vector of 3")
})
