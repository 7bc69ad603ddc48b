set.seed(1)
layers <- smooth_layers(c(16, 16))
Z <- covariate_field(layers)
fits <- list(
  ml = fit_ml(Z, mrfi(1), alpha = ~x, data = layers),
  bayes = fit_bayes(Z[1:8, ], mrfi(1))
)
methods <- list(
  coef = coef, vcov = vcov, confint = confint, tidy = tidy, logLik = logLik, glance = glance,
  simulate = simulate, predict = predict, fitted = fitted, residuals = residuals, plot = plot,
  estimates = function(fit, ...) autoplot(fit, "estimates", ...)
)
warnings_of <- function(code) capture_warnings(capture.output(invisible(code)))

test_that("every method names an argument that it does not use, once", {
  others <- list(print = print, summary = summary, nobs = nobs, getCall = getCall, update = update)
  for (fit in fits) {
    for (method in c(methods, others, autoplot)) {
      said <- warnings_of(method(fit, new_data = 1))
      expect_length(said, 1)
      expect_match(said, "`new_data`")
    }
  }
  expect_caution(anova(fits$ml, tset = "LRT"), "`tset`")
  expect_match(warnings_of(print(gof_mrf2d(fits$ml, mrfi(1), 19), digts = 2)), "`digts`")
})

test_that("arguments that serve only under another setting are named", {
  expect_caution(confint(fits$ml, nsim = 9), "`nsim` is used only with")
  expect_caution(tidy(fits$ml, conf.level = 0.9), "conf.int = TRUE")
  expect_caution(predict(fits$ml, sub_region = Z > 0), "`sub_region`")
  expect_caution(predict(fits$bayes, list(x = layers$x[1:8, ])), "`newdata`")
  expect_caution(autoplot(fits$ml, "fitted", level = 0.5), "`level`")
  expect_caution(autoplot(fits$bayes, "fitted", parm = 1), "`parm`")
})

test_that("what R's own functions pass to methods is used without a word", {
  for (fit in fits) {
    expect_length(warnings_of({
      print(list(fit), digits = 2)
      summary(fit, digits = 2)
      c(nobs(fit, use.fallback = TRUE), AIC(fit), BIC(fit), vcov(fit, complete = FALSE))
    }), 0)
  }
  expect_match(printed(print(fits$ml, digits = 9)), "[.][0-9]{9}",
    all = FALSE
  )
  held <- suppressWarnings(fit_pl(Z, mrfi(1), alpha = ~ x + I(2 * x), data = layers))
  expect_identical(coef(held, complete = FALSE), coef(held)[1:3])
  expect_identical(vcov(held, complete = FALSE), vcov(held)[1:3, 1:3])
})

test_that("every method of a fit that did not converge says so, once", {
  short <- list(control = list(maxit = 1))
  failed <- c(
    lapply(fits, replace, "converged", FALSE),
    list(suppressWarnings(fit_pl(Z, mrfi(1), "oneeach", init = c(-0.4, -0.3), optim_args = short)))
  )
  for (fit in failed) {
    for (method in methods) expect_length(grep("not converge", warnings_of(method(fit))), 1)
    for (method in c(print, summary)) {
      expect_match(expect_no_warning(printed(method(fit))), "converge", all = FALSE)
    }
  }
  expect_caution(anova(failed$ml), "not converge")
  expect_caution(gof_mrf2d(failed$ml, mrfi(1), 19), "not converge")
})

test_that("every fitter says when the structure links no two pixels", {
  spots <- replace(Z, (row(Z) + col(Z)) %% 2 == 1, NA)
  fitters <- list(
    fit_pl, fit_ml, select_mrfi, fit_bayes, function(...) fit_sa(..., gamma_seq = 1:0)
  )
  for (fitter in fitters) {
    expect_match(tryCatch(fitter(spots, mrfi(1)), mrf2d_no_links = conditionMessage), "links no")
  }
  expect_caution(fit_pl(Z, rpositions(list(c(16, 0)))), "links no two")
  expect_no_warning(fit_pl(spots, rpositions(list(c(1, 1), c(1, -1), c(0, 2)))))
})

test_that("a formula without columns is a model without that term", {
  plain <- fit_pl(Z, mrfi(1))
  blank <- list(x = 0 * layers$x)
  for (terms in list(list(alpha = ~0), list(interaction = ~0), list(interaction = ~1))) {
    fit <- do.call(fit_pl, c(list(Z, mrfi(1)), terms))
    expect_equal(coef(fit), coef(plain))
    expect_equal(simulate(fit, seed = 1), simulate(plain, seed = 1))
    expect_near(coef(do.call(fit_ml, c(list(Z, mrfi(1)), terms))), coef(plain), 0.1)
  }
  expect_caution(fit <- fit_ml(Z, mrfi(1), alpha = ~ 0 + x, data = blank), "held at 0")
  expect_true(fit$converged)
})

test_that("a flat prior on what the data do not bound stops the chains", {
  set.seed(2)
  small <- Z[1:6, 1:6]
  expect_caution(
    fit <- fit_bayes(small, mrfi(1), alpha = ~x, data = list(x = small), prior_sd = 1e9),
    "do not bound"
  )
  expect_false(fit$converged)
  expect_true(fit_bayes(small, mrfi(1), prior_sd = 1e9)$converged)
})

test_that("summaries print under a decimal comma", {
  before <- options(OutDec = ",")
  on.exit(options(before))
  for (fit in c(fits, list(fit_pl(Z_potts, mrfi(1), alpha = ~1), fit_pl(Z_potts, mrfi(1))))) {
    expect_length(warnings_of(list(print(fit), summary(fit), confint(fit), tidy(fit))), 0)
  }
})
