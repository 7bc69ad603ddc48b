set.seed(1)
layers <- smooth_layers(c(30, 24))
Z <- replace(covariate_field(layers), 1:5, NA)

test_that("fitted values and residuals are those of the regression", {
  layers$x[100:110] <- NA
  fixed <- col(Z) == 24
  fit <- fit_pl(Z, mrfi(1), alpha = ~ x + soil, data = layers, fixed_region = fixed)
  truth <- plain_logistic(z ~ near + x + soil, Z, layers, !fixed)
  counted <- !is.na(Z + layers$x) & !fixed
  expect_identical(dimnames(fitted(fit)), list(NULL, NULL, c("0", "1")))
  expect_identical(is.na(fitted(fit)[, , 1]), is.na(Z + layers$x))
  expect_equal(fitted(fit)[, , 2][counted], unname(fitted(truth)))
  for (type in c("response", "pearson")) {
    expect_identical(is.na(residuals(fit, type)[, , 1]), !counted)
    expect_equal(residuals(fit, type)[, , 2][counted], unname(residuals(truth, type)))
  }
  expect_equal(drawn_layer(autoplot(fit, "fitted"))$x, c(row(Z)))
  expect_equal(autoplot(fit, "residuals")$data$value, c(residuals(fit)[, , 2]))
})

test_that("new data get the bases and levels of the fit", {
  formula <- ~ splines::ns(x, 3) + soil
  fit <- fit_pl(Z, mrfi(1), alpha = formula, data = layers)
  truth <- plain_logistic(update(formula, z ~ . + near), Z, lapply(layers, replace, 1:5, NA))
  other <- random_field(c(6, 5), 2)
  new <- list(x = matrix(1:30 / 30, 6), soil = "sand")
  table <- data.frame(x = c(new$x), soil = "sand", near = plain_autocovariate(other))
  expect_equal(c(predict(fit, new, other)[, , 2]), unname(predict(truth, table, "response")))
  expect_refused(predict(fit, Z = other), "`x` is not a layer")
  expect_refused(predict(fit, new["x"], other), "`newdata` has no `soil`")
  expect_refused(predict(fit, replace(new, "soil", "peat"), other), "new level")
  expect_refused(predict(fit, new, other + 1), "labels that the fit lacks")
})

test_that("a fit of pairs alone predicts as cp_mrf2d() does, on any fields", {
  fit <- fit_pl(Z_potts, mrfi(1), "absdif")
  expect_equal(fitted(fit), cp_mrf2d(Z_potts, mrfi(1), fit$theta))
  expect_equal(predict(fit, list(Z, Z_potts))[[1]], cp_mrf2d(Z, mrfi(1), fit$theta))
})

test_that("gaps get their exact law given the observed pixels", {
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, interaction = ~y, data = layers)
  law <- plain_law(coef(fit), layers, mrfi(1), 1)
  for (n_gaps in c(5, 3)) {
    gaps <- array(seq_along(Z) <= n_gaps, dim(Z))
    exact <- do.call(enumerate, c(list(replace(Z, gaps, 0), mrfi(1), fixed = !gaps), law))
    filled <- predict(fit, type = "marginal", sub_region = if (n_gaps == 3) gaps)
    expect_equal(c(filled[, , 2]), c(exact$p %*% exact$fields))
  }
})

test_that("errors of probabilities follow the delta method, and odds ratios the estimates", {
  set.seed(32)
  layers <- smooth_layers(c(20, 20))
  Z <- replace(covariate_field(layers), 1:3, NA)
  X <- cbind(plain_autocovariate(Z), 1, c(layers$x))
  for (fitter in c(fit_pl, fit_ml, fit_bayes)) {
    fit <- fitter(Z, mrfi(1), alpha = ~x, data = layers)
    found <- predict(fit, se.fit = TRUE)
    expect_identical(found$fit, fitted(fit))
    slopes <- c(found$fit[, , "1"] * found$fit[, , "0"]) * X
    errors <- sqrt(rowSums(slopes %*% vcov(fit) * slopes))
    expect_equal(c(found$se.fit), rep(errors, 2), tolerance = 1e-5)
    odds <- tidy(fit, TRUE, 0.8, exponentiate = TRUE)
    expect_equal(
      unname(as.matrix(odds[c("estimate", "conf.low", "conf.high")])),
      unname(exp(cbind(coef(fit), confint(fit, level = 0.8))))
    )
  }
})
