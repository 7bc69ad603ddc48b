test_that("a new image is labelled with the fitted parameters", {
  set.seed(1)
  first <- noisy_potts(c(40, 40), 3, -0.9, gap = 4)
  second <- noisy_potts(c(25, 30), 3, -0.9, gap = 4)
  for (method in c("icm", "meanfield")) {
    fit <- fit_ghm(first$Y, mrfi(1), theta_potts, method = method)
    expect_identical(predict(fit), fit$Z_pred)
    expect_identical(predict(fit, type = "response"), fitted(fit))
    labels <- predict(fit, second$Y)
    expect_gt(mean(labels == second$Z), 0.96)
    expect_equal(c(predict(fit, second$Y, "response")), fit$par$mu[labels + 1])
    expect_equal(c(apply(predict(fit, second$Y, "prob"), 1:2, which.max)) - 1L, c(labels))
    expect_identical(c(predict(fit, matrix(8, 3, 3))), rep(2L, 9))
  }
})

test_that("with no interaction the probabilities are those of Bayes' rule", {
  set.seed(2)
  Y <- list(u = matrix(rnorm(400), 20) + 5 * (1:400 > 200), v = matrix(rnorm(400), 20))
  fit <- fit_ghm(Y, mrfi(1), potts(0))
  density <- function(k) {
    covariance <- fit$covariances[, , k]
    exp(-mahalanobis(c(2.4, 1), fit$par$mu[k, ], covariance) / 2) / sqrt(det(covariance))
  }
  p <- predict(fit, list(matrix(2.4), matrix(1)), "prob")
  expect_equal(c(p), proportions(c(density(1), density(2))))
  expect_refused(predict(fit, Y$u), "1 channels. Give the 2")
})

test_that("the fixed effect carries over, with covariates matched by name", {
  set.seed(3)
  image <- noisy_potts(c(30, 30), 2, -0.7, gap = 12)
  terms <- list(a = matrix(rnorm(900), 30), b = matrix(rnorm(900), 30))
  Y <- image$Y + terms$a - 2 * terms$b
  fit <- fit_ghm(Y, mrfi(1), potts(-1), function(x, y) x, covariates = terms)
  expect_equal(predict(fit, fit$Y, "response", rev(terms)), fitted(fit))
  moved <- list(a = terms$a + 30, b = terms$b)
  expect_identical(predict(fit, fit$Y + 30, covariates = moved), image$Z)
  expect_refused(predict(fit, fit$Y), "Give 2 images")
  expect_refused(predict(fit, fit$Y, covariates = list(a = terms$a, c = terms$b)), "other names")
  expect_refused(predict(fit, diag(2), covariates = list(diag(2), diag(2))), "30 x 30")
})

test_that("an edited fit is refused before it reaches the core", {
  fit <- fit_ghm(brain_phantom[1:60, 80:140], mrfi(1), potts(-1))
  edited <- function(...) predict(utils::modifyList(fit, list(...)), type = "prob")
  expect_refused(edited(Z_pred = diag(2)), "differ in size")
  expect_refused(edited(Z_pred = fit$Z_pred + 5), "label 6")
  expect_refused(edited(par = list(sigma = c(1, 0))), "positive sigma")
})
