# Each fixture holds objects saved by one version, from data-raw/fixtures.R.
for (version in c("1.0.3", "2.0.0", "2.1.0", "2.2.0")) {
  saved <- readRDS(test_path("fixtures", paste0("saved-", version, ".rds")))

  test_that(paste("structures saved by", version, "equal new ones"), {
    expect_identical(saved$mrfi, mrfi(1) + c(2, -1))
    if (version != "1.0.3") expect_identical(saved$mrfi_3d, mrfi(1, dims = 3))
  })

  test_that(paste("fits of observed fields saved by", version, "work with every method"), {
    set.seed(1)
    for (fit in Filter(function(x) inherits(x, "mrfout"), saved)) {
      expect_identical(unname(coef(fit)), unname(fit$theta[2, 1, ]))
      expect_output(print(fit), fit$method)
      expect_output(summary(fit), "12 30")
      expect_near(tidy(fit)$std.error, 0.15, 0.1)
      expect_equal(rowMeans(confint(fit)), coef(fit))
      energy <- sum(cohist(fit$Z, fit$mrfi) * fit$theta)
      exact <- logz_mrf2d(dim(fit$Z), fit$mrfi, fit$theta)
      expect_near(glance(fit)$logLik, energy - exact, 1e-9 + 6 * max(0, attr(exact, "se")))
      expect_identical(dim(simulate(fit)[[1]]), c(12L, 30L))
      expect_gt(gof_mrf2d(fit, mrfi(1), 99)$p_value, 0.01)
      expect_equal(drawn_layer(plot(fit))$x, fit$mrfi@Rmat[, 1])
      expect_equal(drawn_layer(autoplot(fit), 3)$x, unname(coef(fit)))
    }
    expect_equal(drawn_layer(autoplot(saved$sa, "trace"))$y, c(saved$sa$thetaseq))
  })

  test_that(paste("fits of hidden fields saved by", version, "work with every method"), {
    for (fit in Filter(function(x) inherits(x, "hmrfout"), saved)) {
      expect_output(print(fit), "2 components")
      expect_output(summary(fit), "Mixture parameters")
      expect_identical(tidy(fit)$mu, c(fit$par$mu))
      expect_identical(glance(fit)$nobs, 360L)
      expect_true(all(fit$par$sigma %in% coef(fit)))
      expect_equal(unlist(fitted(fit)) + unlist(residuals(fit)), unlist(fit$Y))
      likeliest <- max.col(matrix(predict(fit, type = "prob"), 360), "first") - 1
      expect_gt(mean(likeliest == fit$Z_pred), 0.99)
      expect_gt(mean(predict(fit, fit$Y, covariates = fit[["covariates"]]) == fit$Z_pred), 0.97)
      for (type in c("labels", "uncertainty", "histogram")) {
        expect_gt(nrow(drawn_layer(autoplot(fit, type))), 50)
      }
    }
  })
}

for (version in c("2.1.0", "2.2.0")) {
  saved <- readRDS(test_path("fixtures", paste0("saved-", version, ".rds")))

  test_that(paste("fits with terms, several fields or a posterior saved by", version, "work"), {
    set.seed(1)
    expect_named(saved$with_terms, c("pl", "ml", "bayes"))
    for (kept in saved$with_terms) {
      fit <- kept$fit
      expect_equal(coef(fit), kept$coef)
      expect_equal(fitted(fit), kept$fitted)
      expect_output(print(fit), "Intercept")
      expect_output(summary(fit), "Intercept")
      expect_equal(tidy(fit)$std.error, unname(sqrt(diag(vcov(fit)))))
      expect_true(all(confint(fit)[, 1] < coef(fit)))
      expect_length(unlist(residuals(fit)), 720)
      expect_length(unlist(simulate(fit)), 360)
      expect_gt(nrow(drawn_layer(autoplot(fit, "fitted"))), 300)
    }
    fit <- saved$with_terms$pl$fit
    expect_equal(coef(update(fit, alpha = ~.)), coef(fit))
    expect_identical(anova(update(fit, interaction = NULL), fit)$Df, c(NA, 1))
    expect_gt(logLik(fit), 360 * log(0.5))
  })

  test_that(paste("segmentations of every kind saved by", version, "work with every method"), {
    expect_named(saved$segmented, c("trained", "smoothed", "biased", "mcmc", "several"))
    for (kept in saved$segmented) {
      fit <- kept$fit
      expect_equal(tidy(fit), kept$tidy)
      expect_equal(predict(fit, type = "prob"), kept$probabilities)
      expect_output(print(fit), "2 ")
      expect_output(summary(fit), "2 ")
      expect_equal(glance(fit)$nobs, length(fit$Z_pred))
      for (type in c("labels", "uncertainty", "overlay")) {
        expect_gt(nrow(drawn_layer(autoplot(fit, type))), 50)
      }
    }
    for (kept in saved$segmented[c("trained", "biased", "several")]) {
      expect_gt(mean(predict(kept$fit, kept$fit$Y) == kept$fit$Z_pred), 0.95)
    }
  })
}

test_that("segmenters and fits with unobserved labels saved by 2.2.0 give what they gave", {
  saved <- readRDS(test_path("fixtures", "saved-2.2.0.rds"))
  expect_named(saved$segmenters, c("features", "values", "cleaned"))
  for (kept in saved$segmenters) expect_identical(predict(kept$fit, kept$new), kept$labels)
  expect_named(saved$unobserved, c("pl", "ml"))
  for (kept in saved$unobserved) expect_equal(vcov(kept$fit), kept$vcov)
})
