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

test_that("augment() has a row for each pixel with a label", {
  set.seed(7)
  Z <- disc_labels()
  Y <- list(red = replace(5 * Z + rnorm(length(Z)), 2, NA), x = array(rnorm(length(Z)), dim(Z)))
  fit <- segment_image(Y, train = array(c("sea", "land")[some_labels(Z) + 1], dim(Z)))
  rows <- augment(fit)
  expect_named(rows, c("x", "y", "label", "class", "red", "x.1", ".prob_land", ".prob_sea"))
  at <- cbind(rows$x, rows$y)
  expect_identical(at, unname(which(!is.na(Y$red), arr.ind = TRUE)))
  expect_identical(as.character(rows$class), levels(fit$Z_pred)[fit$Z_pred[at] + 1])
  expect_identical(rows$red, Y$red[at])
  expect_identical(rows$.prob_sea, fit$probabilities[, , "sea"][at])
})
