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
  expect_caution(predict(fit, fit$Y, covariates = list(a = terms$a, c = terms$b)), "names a, c")
  expect_refused(predict(fit, diag(2), covariates = list(diag(2), diag(2))), "30 x 30")
})

test_that("an edited fit is refused before it reaches the core", {
  fit <- fit_ghm(brain_phantom[1:60, 80:140], mrfi(1), potts(-1))
  edited <- function(...) predict(utils::modifyList(fit, list(...)), type = "prob")
  expect_refused(edited(Z_pred = diag(2)), "differ in size")
  expect_refused(edited(Z_pred = fit$Z_pred + 5), "label 6")
  expect_refused(edited(par = list(sigma = c(1, 0))), "positive sigma")
})

test_that("with its own image and marks, predict() gives a fit's labels and probabilities", {
  set.seed(4)
  Z <- disc_labels(c(70, 60))
  Y <- 6 + Z + sin(row(Z) / 5) * sin(col(Z) / 4) + rnorm(length(Z), sd = 0.05)
  train <- array(c("ground", "disc")[replace(Z, !row(Z) %in% c(3, 35), NA) + 1], dim(Z))
  for (more in list(list(), list(trend = 1), list(bias = TRUE), list(method = "meanfield"))) {
    fit <- suppressWarnings(do.call(segment_image, c(list(Y, train = train), more)))
    expect_identical(suppressWarnings(predict(fit, Y, train = train)), fit$Z_pred)
    expect_equal(suppressWarnings(predict(fit, Y, "prob", train = train)), fit$probabilities)
  }
  expect_identical(predict(fit, Y, train), fit$Z_pred)
  expect_refused(predict(fit, Y, train = sub("disc", "lake", train)), "has lake")

  prob <- plogis(Y - 6.5)
  marks <- some_labels(Z, 20)
  smoothed <- smooth_labels(prob, Z, train = marks)
  expect_identical(predict(smoothed, prob, covariates = Z, train = marks), smoothed$Z_pred)
})

test_that("without marks, predict() labels a fit's own image as the fit did, outliers too", {
  set.seed(5)
  Y <- replace(noisy_potts(c(50, 50), 3, -0.9, gap = 2)$Y, 7 * 1:20, 1e3)
  for (method in c("meanfield", "icm", "cut")) {
    fit <- segment_image(Y, 3, method = method)
    expect_gt(mean(predict(fit, Y) == fit$Z_pred), 0.998)
  }
})

test_that("named channels are matched by name, and other names are reported", {
  set.seed(6)
  Z <- disc_labels()
  Y <- list(red = 3 * Z + rnorm(length(Z)), nir = -3 * Z + rnorm(length(Z)))
  prob <- plogis(Y$red - 1.5)
  for (fit in list(segment_image(Y, 2), segment_image(Y, train = some_labels(Z)))) {
    expect_identical(predict(fit, rev(Y)), predict(fit, Y))
    expect_identical(predict(fit, unname(Y)), predict(fit, Y))
    expect_caution(predict(fit, list(a = Y$red, b = Y$nir)), "a, b.*red, nir")
  }
  Y$nir <- 0.1 * Y$nir
  fit <- smooth_labels(prob, Y)
  expect_identical(predict(fit, prob, covariates = rev(Y)), fit$Z_pred)
  starts <- cbind(nir = c(0, -0.3), red = c(0, 3))
  expect_near(fit_ghm(Y, mrfi(1), potts(-1), hold_mus = starts)$par$mu[2, ], c(3, -0.3), 1e-9)
})

test_that("every method names the arguments that it does not use", {
  fit <- segment_image(brain_phantom[1:40, 80:120], 2)
  methods <- list(print, summary, coef, fitted, residuals, nobs, tidy, glance, predict, autoplot)
  for (method in methods) expect_caution(printed(x <- method(fit, tpye = 1)), "`tpye`")
  expect_caution(predict(fit, covariates = list(fit$Y)), "`covariates` is not used")
  expect_caution(update(fit, features = TRUE), "`features` is not used")
  expect_caution(predict(fit, overwrite = TRUE), "`overwrite` is not used")
})
