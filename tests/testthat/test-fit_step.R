test_that("on a narrow lattice the tables hold AIC() and anova() of the refits", {
  set.seed(1)
  fit <- site_fit(c(4, 100), 2)
  table <- drop1(fit, test = "Chisq")
  refits <- list(update(fit, ~ . - x), update(fit, ~ . - soil))
  expect_named(table, c("Df", "AIC", "Chisq", "Pr(>Chisq)"))
  expect_equal(table$Df, c(NA, 2, 4))
  expect_equal(table$AIC, c(AIC(fit), vapply(refits, AIC, 0)))
  expect_equal(table$Chisq[3], anova(refits[[2]], fit)$Chisq[2])
  expect_gt(abs(table$Chisq[2] / (2 * (fit$value - refits[[1]]$value)) - 1), 0.01)
  layers <- attr(fit, "layers")
  expect_equal(add1(refits[[2]], ~ . + soil, test = "LRT")["soil", -2], table["soil", -2],
    ignore_attr = TRUE
  )
  expect_equal(extractAIC(fit, k = log(400)), c(9, BIC(fit)))
})

test_that("step() needs no workspace, goes both ways, and keeps its pixels", {
  set.seed(2)
  layers <- smooth_layers(c(4, 100))
  layers$x <- 4 * layers$x
  Z <- covariate_field(layers, phi = -0.3)
  layers$y[1:20] <- NA
  fit <- fit_pl(Z, mrfi(1), alpha = ~ y + soil, data = layers)
  Z <- NULL
  found <- step(fit, ~ x + y + soil, k = log(400), trace = 0)
  expect_identical(labels(terms(found)), "x")
  expect_identical(nobs(found), 380L)
  expect_refused(add1(fit_pl(fit$Z, mrfi(1), alpha = ~x, data = layers), ~ . + y), "20 more pixels")
  expect_equal(coef(update(fit, "~ . - soil")), coef(update(fit, ~y)))
})

test_that("simulated differences of AIC are within their errors of the exact ones", {
  set.seed(3)
  fit <- site_fit(c(5, 80))
  exact <- logLik(fit)
  for (formula in list(~x, ~soil, ~ x * soil)) {
    other <- update(fit, formula)
    found <- likelihood_gain(fit, other, structure(exact, se = 1))
    expect_near(found[["gain"]], c(logLik(other) - exact), 4 * found[["se"]])
  }
})

test_that("on a wide lattice step() follows its table, and a close call is reported", {
  set.seed(4)
  fit <- site_fit(c(25, 25), fitter = fit_ml)
  seed <- .Random.seed
  table <- drop1(fit, k = 5)
  found <- step(fit, k = 5, trace = 0)
  expect_identical(.Random.seed, seed)
  expect_identical(labels(terms(found)), "x")
  expect_equal(found$anova$AIC, table$AIC[c(1, 3)])
  expect_lt(table["soil", "AIC.se"], 2 * attr(logLik(fit), "se"))
  even <- 5 + diff(table$AIC[c(1, 3)]) / 2
  expect_warning(drop1(fit, "soil", k = even), "Monte Carlo error may", class = "mrf2d_close_call")
  found$theta <- found$theta / 2
  expect_equal(extractAIC(found)[2], AIC(found))
})

test_that("positions that were selected stay as they are", {
  set.seed(5)
  fit <- site_fit(c(4, 100), fitter = select_mrfi)
  found <- step(fit, k = 6, trace = 0)
  expect_identical(found$mrfi, fit$mrfi)
  expect_identical(getCall(found)[[1]], quote(fit_pl))
})
