test_that("the strength follows its exact posterior, with a gap and weights", {
  set.seed(1)
  Z <- replace(matrix(0L, 3, 4), 5, NA)
  evidence <- replace(array(rnorm(24, sd = 2), c(3, 4, 2)), 5, NA)
  for (weights in list(NULL, array(runif(24, 0, 2), c(3, 4, 2)))) {
    grid <- seq(0.025, 2, by = 0.05)
    likelihood <- vapply(grid, function(s) {
      logz <- function(...) enumerate(Z, mrfi(1), potts(-s), weights = weights, ...)$logz
      exp(logz(alpha = evidence) - logz())
    }, 0)
    model <- law_model(dim(Z), mrfi(1), potts(-1), weights = weights)
    drawn <- replicate(6, simplify = FALSE, {
      sample_hidden(given_emission(evidence), model, labelling("mcmc", evidence), 2)$draws[, 1]
    })
    want <- c(weighted.mean(grid, likelihood), weighted.mean(grid^2, likelihood))
    expect_near(c(mean(unlist(drawn)), mean(unlist(drawn)^2)), want, c(0.05, 0.08))
  }
})

test_that("where labels are plain, the draws are those of a regression", {
  set.seed(2)
  Z <- potts_field(c(30, 30), -0.5)
  noise <- rnorm(900)
  Y <- list(a = 30 * Z + noise + row(Z) / 10, b = 0 * Z + noise + rnorm(900) * (1 + Z))
  fit <- fit_ghm(Y, mrfi(1), potts(-0.5), list(function(x, y) x), method = "mcmc")
  em <- update(fit, method = "meanfield")
  expect_identical(colnames(fit$draws), names(coef(fit))[1:8])
  expect_equal(colMeans(fit$draws), coef(fit)[1:8], tolerance = 0.01)
  expect_near(coef(fit), coef(em), 0.02)
  expect_near(fit$covariances, em$covariances, 0.06)
  sizes <- rep(c(table(Z)), each = 2)
  errors <- coef(em)[5:8] / sqrt(c(sizes, 2 * sizes))
  expect_near(apply(fit$draws, 2, sd) / errors, 1, 0.15)
})

test_that("segment_image() finds the strength, with calibrated probabilities", {
  set.seed(3)
  image <- noisy_potts(c(60, 60), 2, -0.75, gap = 1.5)
  set.seed(4)
  fit <- segment_image(image$Y, 2, equal_vars = TRUE, method = "mcmc")
  expect_near(fit$strength, 0.75, 4 * sd(fit$draws[, "strength"]))
  claimed <- mean(apply(predict(fit, type = "prob"), 1:2, max))
  expect_near(claimed, mean(fit$Z_pred == image$Z), 0.025)
  expect_identical(fit$draws[, "sigma_0"], fit$draws[, "sigma_1"])
  expect_gt(mean(predict(fit, image$Y) == fit$Z_pred), 0.98)
  expect_output(print(fit), "MCMC")

  skip_if_not_installed("posterior")
  expect_identical(posterior::as_draws_df(fit)$strength, unname(fit$draws[, "strength"]))
  expect_refused(posterior::as_draws_df(segment_image(image$Y, 2)), "mcmc")
})

test_that("held values are not drawn, and one seed gives one result on any threads", {
  set.seed(5)
  Y <- noisy_potts(c(40, 40), 2, -0.7, gap = 5)$Y
  draw <- function(threads) {
    before <- mrf2d_threads()
    on.exit(mrf2d_threads(before))
    mrf2d_threads(threads)
    set.seed(6)
    fit_ghm(Y, mrfi(1), potts(-0.7), method = "mcmc", hold_mus = c(0, NA), hold_sigmas = c(NA, 1))
  }
  fit <- draw(1)
  expect_near(fit$draws[, c("mu_0", "sigma_1")], rep(0:1, each = fit$iterations), 1e-12)
  expect_identical(draw(2), fit)
})

test_that("a chain that is too short is reported", {
  found <- list(
    means = diag(1), covariances = array(1, c(1, 1, 1)), sizes = 9, collapsed = 0,
    iterations = 2000, converged = FALSE, draws = diag(1)
  )
  expect_caution(warn_of_poor_mixture(found, ""), "2,000 draws")
  expect_equal(chain_schedule(1e6)$draws_wanted(rbind(1:2000)), 2000)
})
