set.seed(1)
Z <- Z_potts[1:12, 1:12] %% 2
x <- sin(row(Z) * col(Z))
fit <- suppressWarnings(fit_pl(Z, mrfi(1)))

test_that("the fitters' refusals read well", {
  expect_snapshot(error = TRUE, {
    fit_pl(Z * NA, mrfi(1))
    fit_pl(2 * Z, mrfi(1))
    fit_pl(Z, mrfi(1), init = 1:3)
    fit_pl(Z, mrfi(1), init = 1e7)
    fit_pl(Z, mrfi(1), optim_args = list(maxit = 5))
    fit_pl(Z, mrfi(1), data = list(x = x))
    fit_pl(Z, mrfi(1), alpha = ~x, data = x)
    fit_pl(Z, mrfi(1), "free", interaction = ~x, data = list(x = x))
    fit_pl(list(a = Z, b = Z), mrfi(1), fixed_region = list(a = Z > 0))
    fit_pl(Z, mrfi(1), fixed_region = Z >= 0)
    fit_pl(Z, mrfi(1), unobserved = row(Z) == 1)
    fit_pl(replace(Z, c(TRUE, FALSE), NA), mrfi(1), unobserved = TRUE)
    fit_sa(Z, mrfi(1), gamma_seq = c(1e7, 1))
    fit_bayes(Z, mrfi(1), prior_sd = 0)
    fit_bayes(Z, mrfi(1), prior_mean = c(water = 1))
  })
})

test_that("the methods' refusals read well", {
  expect_snapshot(error = TRUE, {
    gof_mrf2d(Z)
    confint(fit, "water")
    predict(fit, Z = Z + 1)
    update(fit, C = 1, C = 2)
    anova(fit, suppressWarnings(fit_pl(Z[-1, ], mrfi(1))))
    autoplot(fit, type = "trace")
  })
})

test_that("the warnings read well", {
  said <- function(code) writeLines(strwrap(tryCatch(code, mrf2d_warning = conditionMessage), 80))
  expect_snapshot({
    said(fit_pl(Z, rpositions(list(c(12, 0)))))
    said(fit_pl(replace(Z_potts, sin(1:22500)^2 < 0.1, NA), mrfi(1)))
    said(fit_pl(Z, mrfi(1), alpha = ~x, data = list(x = replace(x, 1:72, -9999))))
    said(fit_pl(Z, mrfi(1), alpha = ~x, data = list(x = Z)))
    said(predict(fit, new_data = Z))
    said(confint(fit, nsim = 99))
    said(update(fit, famly = "free"))
    said(vcov(replace(fit, "converged", FALSE)))
  })
})
