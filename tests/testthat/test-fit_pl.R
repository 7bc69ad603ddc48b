test_that("the Ising estimate is that of logistic regression", {
  Z <- replace(field1[1:40, 1:30], 1:50 * 7, NA)
  padded <- rbind(NA, cbind(NA, 2 * Z - 1, NA), NA)
  padded[is.na(padded)] <- 0
  rows <- padded[1:40, 2:31] + padded[3:42, 2:31]
  columns <- padded[2:41, 1:30] + padded[2:41, 3:32]
  logistic <- glm(c(Z) ~ 0 + c(-rows) + c(-columns), binomial, epsilon = 1e-12)
  fit <- fit_pl(Z, mrfi(1), "oneeach")
  expect_named(fit, c("theta", "mrfi", "family", "method", "value", "Z"))
  expect_equal(unname(coef(fit)), unname(coef(logistic)), tolerance = 1e-7)
  expect_equal(fit$value, as.numeric(logLik(logistic)))
})

test_that("the gradient vanishes, and the Hessian matches finite differences, in every family", {
  set.seed(1)
  R <- mrfi(1) + c(-2, 1)
  Z <- replace(potts_field(c(30, 25), -0.4, 2), sample(750, 60), NA)
  for (family in all_families) {
    fit <- fit_pl(Z, R, family, return_optim = TRUE)
    gradient <- function(par) pl_gradient(Z, R, expand_array(par, family, R, 2), family)
    expect_near(gradient(fit$opt.par), 0, 1e-6)
    expect_equal(drop(fit$opt.hessian), slopes(gradient, fit$opt.par), tolerance = 1e-7)
    expect_equal(fit$opt.value, pl_mrf2d(Z, R, fit$theta))
  }
  extras <- c("par", "value", "counts", "convergence", "message", "hessian")
  expect_identical(names(fit)[-(1:6)], paste0("opt.", extras))
})

test_that("large neighbourhoods and volumes are fitted too", {
  set.seed(2)
  wide <- mrfi(5, "m")
  fit <- fit_pl(field1[1:60, 1:60], wide, "oneeach")
  expect_near(pl_gradient(fit$Z, wide, fit$theta, "oneeach"), 0, 1e-6)
  volume <- fit_pl(potts_field(c(25, 25, 25), -0.3), mrfi(1, dims = 3), "oneeach")
  expect_near(coef(volume), -0.3, 4 * sqrt(diag(vcov(volume))))
})

test_that("any start and any optimiser reach one maximum", {
  best <- fit_pl(Z_potts, mrfi(1), "absdif")$theta
  for (init in list(c(30, -30, 5, 0), theta_potts)) {
    expect_equal(fit_pl(Z_potts, mrfi(1), "absdif", init)$theta, best, tolerance = 1e-7)
  }
  for (method in c("BFGS", "L-BFGS-B", "Nelder-Mead")) {
    arguments <- list(method = method, control = list(maxit = 2000))
    expect_near(fit_pl(Z_potts, mrfi(1), "absdif", optim_args = arguments)$theta, best, 0.01)
  }
  bounded <- fit_pl(Z_potts, mrfi(1), optim_args = list(method = "L-BFGS-B", lower = -0.5))
  expect_equal(unname(coef(bounded)), -0.5)
})

test_that("more than a thousand parameters go to a quasi-Newton method", {
  set.seed(3)
  Z <- random_field(c(150, 150), 24)
  fit <- fit_pl(Z, mrfi(1), "free")
  expect_near(pl_gradient(Z, mrfi(1), fit$theta, "free"), 0, 0.5)
})

test_that("a maximum at infinity and a stop short of it give warnings", {
  stripes <- matrix(0:1, 10, 10)
  expect_caution(fit <- fit_pl(stripes, mrfi(1), "oneeach"), "no finite maximum")
  expect_identical(unname(sign(coef(fit))), c(1, -1))
  expect_near(coef(fit), 0, 20)
  short <- list(control = list(maxit = 1))
  expect_caution(fit_pl(Z_potts, mrfi(1), "dif", optim_args = short), "did not converge")
})

test_that("unseen labels need C, and bad settings are refused", {
  expect_refused(fit_pl(field1 + 1, mrfi(1)), "lacks the labels 0.*as_field")
  expect_identical(dim(fit_pl(field1 + 1, mrfi(1), C = 3, alpha = ~0)$theta), c(4L, 4L, 2L))
  expect_refused(fit_pl(0 * field1, mrfi(1)), "label 0 alone")
  expect_refused(fit_pl(NA * field1, mrfi(1)), "NA everywhere")
  expect_refused(fit_pl(field1, mrfi(1), init = 1:3), "`init` has the wrong size")
  expect_refused(fit_pl(field1, mrfi(1), init = 1e9), "`init`")
  expect_refused(fit_pl(field1, mrfi(1), optim_args = list(fn = sum)), "`optim_args`")
  expect_refused(fit_pl(field1, mrfi(1), optim_args = list(method = "x")), "`optim\\(\\)` failed")
})

test_that("a large sample, which starts from a part of itself, ends at the maximum of all", {
  set.seed(30)
  x <- matrix(rnorm(300^2), 300)
  for (C in 1:2) {
    Z <- matrix(rbinom(300^2, C, plogis(x / 2)), 300)
    fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = list(x = x))
    site <- cbind(1, c(x)) %*% cbind(0, matrix(coef(fit)[-1], 2))
    alpha <- array(site, c(dim(Z), C + 1))
    expect_equal(fit$value, pl_mrf2d(Z, mrfi(1), fit$theta, alpha = alpha), tolerance = 1e-12)
    expect_near(crossprod(cbind(1, c(x)), matrix(residuals(fit), 300^2)), 0, 1e-4)
  }
})

test_that("a wide model ends at its maximum, and one separated direction in it is seen", {
  set.seed(31)
  R <- mrfi(5, "m")
  for (replicate in 1:4) {
    Z <- rmrf2d(c(60, 60), mrfi(1), potts(-0.7))
    fit <- expect_no_warning(fit_pl(Z, R, "oneeach"))
    expect_near(pl_gradient(Z, R, fit$theta, "oneeach"), 0, 1e-5)
    x <- replace(0 * Z, sample(which(Z == 1), replicate), 1)
    expect_caution(fit_pl(Z, R, "oneeach", alpha = ~x, data = list(x = x)), "no finite maximum")
  }
})

test_that("a wide fit that lacks a kind of pair goes straight to the penalised maximum", {
  set.seed(1)
  Z <- matrix(sample(0:10, 3600, TRUE), 60)
  lacks <- function(Z, R) {
    design <- fitting_design(Z, R, "free", NULL, list(boundary = "free"))
    with_regression(design, lacks_a_pair)
  }
  expect_false(lacks(Z, mrfi(1)))
  expect_false(lacks(Z, mrfi(1) + c(70, 0))) # no pair lies so far apart, whatever its labels
  Z[-1, ][Z[-1, ] == 3 & Z[-60, ] == 5] <- 4
  expect_true(lacks(Z, mrfi(1)))
  expect_caution(fit <- fit_pl(Z, mrfi(1), "free"), "no finite maximum")
  slopes <- pl_gradient(Z, mrfi(1), fit$theta, "free")
  expect_near(slopes, 1e-3 * coef(fit), 1e-4)
  expect_identical(names(which.min(coef(fit))), "(1,0):5,3")
})
