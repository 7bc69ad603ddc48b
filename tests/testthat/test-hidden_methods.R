test_that("print(), summary(), tidy() and glance() report the fit", {
  fit <- segment_image(replace(brain_phantom, 1:56, NA), 4)
  expect_identical(printed(fit)[1], "Gaussian mixture with 4 components driven by hidden MRF")
  lines <- printed(figures <- summary(fit))
  expect_true(sprintf("3 %.2f %.2f", fit$par$mu[4], fit$par$sigma[4]) %in% lines)
  expect_identical(figures$counts, c(table(fit$Z_pred)))
  expect_identical(nobs(fit), 45000L)
  expect_equal(tidy(fit)$proportion, as.vector(table(fit$Z_pred)) / 45000)
  expect_identical(unname(coef(fit)), c(fit$par$mu, fit$par$sigma))
  expect_identical(glance(fit)[1:2], data.frame(method = "meanfield", classes = 4L))
})

test_that("channels are named in every table", {
  set.seed(1)
  Y <- noisy_potts(c(30, 30), 2, -0.7, gap = 8)$Y
  fit <- segment_image(list(red = Y, -Y / 2 + rnorm(900)), 2)
  expect_identical(coef(fit)[["sigma_0:2"]], fit$par$sigma[[1, 2]])
  expect_identical(tidy(fit)$channel, c("red", "red", "2", "2"))
  expect_identical(residuals(fit)$red, Y - fitted(fit)$red)
  expect_true("Component mu:red mu:2 sigma:red sigma:2" %in% printed(summary(fit)))
})

test_that("log_pl sums each pixel's log-density given its neighbours' labels", {
  set.seed(2)
  Y <- 50 * noisy_potts(c(20, 20), 2, -0.7)$Y
  fit <- fit_ghm(Y, mrfi(1), potts(-1))
  prior <- matrix(cp_mrf2d(fit$Z_pred, mrfi(1), potts(-1)), 400)
  densities <- sapply(1:2, function(k) dnorm(c(Y), fit$par$mu[k], fit$par$sigma[k]))
  expect_equal(fit$log_pl, sum(log(rowSums(prior * densities))))
})
