set.seed(1)
layers <- smooth_layers(c(40, 40))

test_that("a term that earlier ones explain is held at 0, named, and changes nothing", {
  Z <- covariate_field(layers)
  plain <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers)
  twins <- list(2 - 3 * layers$x, 0 * Z + 0.1, matrix(plain_autocovariate(Z), 40) + layers$x)
  for (twin in twins) {
    expect_caution(fit <- update(plain, alpha = ~ x + twin), "separate 1:twin")
    expect_equal(coef(fit), c(coef(plain), "1:twin" = 0))
    expect_equal(vcov(fit)[1:3, 1:3], vcov(plain))
    expect_true(all(is.na(vcov(fit)[4, ])))
    expect_match(printed(summary(fit)), "Held at 0.*1:twin", all = FALSE)
  }
  checks <- (row(Z) + col(Z)) %% 2
  expect_caution(fit <- update(plain, interaction = ~checks), "separate all:different:checks")
  expect_equal(coef(fit)[-2], coef(plain))
  expect_caution(fit <- update(plain, mrfi = mrfi(1) + c(50, 0), family = "oneeach"), "\\(50,0\\)")
  expect_identical(unname(is.na(diag(vcov(fit)))), 1:5 == 3)
})

test_that("beside free potentials the intercept is held, and the rest have small errors", {
  Z <- covariate_field(layers, C = 2)
  for (fitter in list(fit_pl, fit_ml)) {
    expect_caution(
      fit <- fitter(Z, mrfi(1), "free", alpha = ~x, data = layers), "1:\\(Intercept\\), 2:"
    )
    errors <- sqrt(diag(vcov(fit)))
    expect_identical(unname(coef(fit)[is.na(errors)]), c(0, 0))
    expect_near(errors[!is.na(errors)], 0, 0.25)
    expect_near(coef(fit)[c("1:x", "2:x")], c(0.5, 1), 4 * errors[c("1:x", "2:x")])
  }
  expect_caution(near <- fit_pl(Z, mrfi(1), "free", alpha = ~x, data = layers), "held")
  expect_caution(far <- update(near, alpha = ~ I(x + 1000)), "held")
  expect_equal(unname(coef(far)), unname(coef(near)))
})

test_that("on a torus, holding the edge directions loses no pseudo-likelihood", {
  Z <- potts_field(c(30, 30), -0.5, 2)
  for (family in c("dif", "symmetric", "free")) {
    fit <- fit_pl(Z, mrfi(1), family, boundary = "periodic")
    expect_near(pl_gradient(Z, mrfi(1), fit$theta, family, boundary = "periodic"), 0, 1e-6)
    expect_near(sqrt(diag(vcov(fit))), 0, 0.25)
  }
})

test_that("many terms are held at once, and they are those that lm() would drop", {
  Z <- covariate_field(layers)
  extra <- replicate(30, matrix(rnorm(1600), 40), simplify = FALSE)
  for (i in c(4, 9, 10, 17:28)) extra[[i]] <- Reduce(`+`, Map(`*`, extra[sample(i - 1, 3)], 1:3))
  names(extra) <- paste0("x", 1:30)
  expect_caution(fit <- fit_pl(Z, mrfi(1), alpha = ~., data = extra), "cannot separate")
  aliased <- is.na(coef(lm(c(Z) ~ sapply(extra, c))))
  expect_identical(unname(coef(fit)[-1] == 0), unname(aliased))
})

test_that("null_directions() spans what the eigenvectors span", {
  for (rank in c(0, 1, 7, 12)) {
    information <- tcrossprod(matrix(rnorm(12 * rank), 12) * c(0, 100, rep(1, 10))^(rank < 12))
    expect_equal(
      tcrossprod(null_directions(information)), tcrossprod(inverse_root(information)$null)
    )
  }
})
