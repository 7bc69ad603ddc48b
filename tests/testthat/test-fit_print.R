test_that("print() and summary() follow the paper's layout", {
  fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
  expect_identical(printed(fit), c(
    "Model fitted via Pseudolikelihood", "3 interacting positions: (1,0) (0,1) (4,4)",
    "family: oneeach"
  ))
  lines <- printed(figures <- summary(fit))
  weights <- abs(smr_stat(field1, fit$mrfi, "oneeach") * unname(coef(fit)))
  expect_equal(figures$positions$contribution, weights / max(weights))
  expect_identical(figures$counts, c(table(field1)))
  expect_identical(lines[2:3], c("Image dimension: 150 150", "2 colors, distributed as:"))
  top <- which.max(weights)
  row <- sprintf("%s| %.3f 1.000 ***", figures$positions$position[top], coef(fit)[top])
  expect_true(row %in% lines)
})

test_that("a shared parameter is shown with the counts of pairs", {
  unequal <- smr_stat(Z_potts, mrfi(1), "onepar")
  lines <- printed(summary(fit_pl(Z_potts, mrfi(1))))
  expect_identical(lines[length(lines)], paste("total|", 2 * 150 * 149 - unequal, unequal))
})

test_that("coef(), nobs(), tidy() and glance() agree with each other", {
  fit <- fit_pl(replace(Z_potts[1:8, ], 1:10, NA), mrfi(1), "absdif")
  expect_identical(names(coef(fit))[3], "(0,1):abs.dif. 1")
  expect_identical(nobs(fit), 1190L)
  terms <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_equal(cbind(terms$conf.low, terms$conf.high), unname(confint(fit, level = 0.9)))
  expect_equal(terms$p.value, unname(pchisq(coef(fit)^2 / diag(vcov(fit)), 1, lower.tail = FALSE)))
  expected <- list(df = 4, logLik.se = 0, AIC = AIC(fit), BIC = BIC(fit), log_pl = fit$value)
  expect_equal(as.list(glance(fit)[names(expected)]), expected)
})
