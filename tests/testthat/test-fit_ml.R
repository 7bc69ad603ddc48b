test_that("the estimate is within a quarter of a standard error of the exact one on strips", {
  set.seed(1)
  cases <- list(list("onepar", -1.2, 1), list("oneeach", 0.6, 1), list("absdif", -0.8, 2))
  for (case in cases) {
    Z <- potts_field(c(4, 150), case[[2]], case[[3]])
    exact <- strip_maximum(Z, case[[1]])
    fit <- expect_no_warning(fit_ml(Z, mrfi(1), case[[1]]))
    expect_true(fit$converged)
    expect_near(coef(fit), exact$par, exact$se / 4)
    expect_near(sqrt(diag(vcov(fit))) / exact$se, 1, 0.15)
    expect_near(logLik(fit), exact$loglik, 0.05)
  }
})

test_that("the Monte Carlo error is the spread between runs", {
  set.seed(2)
  Z <- potts_field(c(20, 20), -0.6)
  fits <- replicate(40, fit_ml(Z, mrfi(1)), FALSE)
  reported <- mean(vapply(fits, `[[`, 0, "mc_error"))
  statistic <- 39 * var(vapply(fits, coef, 0)) / reported^2
  expect_near(pchisq(statistic, 39), 0.5, 0.5 - test_level / 2)
  expect_match(printed(summary(fits[[1]])), "Largest Monte Carlo error", all = FALSE)
})

test_that("the fit matches the observed statistics in every family, with NA", {
  set.seed(3)
  Z <- replace(potts_field(c(24, 24), -0.5, 2), sample(576, 50), NA)
  for (family in all_families) {
    fit <- fit_ml(Z, mrfi(1), family, unobserved = FALSE)
    draws <- rmrf2d_mc(Z, mrfi(1), fit$theta, family, 1000, sampler = "blocks")
    expect_near(colMeans(draws), smr_stat(Z, mrfi(1), family), 0.3 * apply(draws, 2, sd))
  }
})

test_that("volumes and the empty structure are fitted", {
  set.seed(4)
  fit <- fit_ml(potts_field(c(12, 12, 12), -0.3), mrfi(1, dims = 3))
  expect_near(coef(fit), -0.3, 4 * sqrt(vcov(fit)))
  expect_equal(as.numeric(logLik(fit_ml(field1, mrfi(0), "oneeach"))), -22500 * log(2))
})

test_that("no finite maximum, degeneracy and failure give warnings", {
  set.seed(5)
  expect_caution(fit <- fit_ml(matrix(0L, 8, 8), mrfi(1), C = 1), "may not exist")
  expect_lt(coef(fit), -1)
  # Fields of two kinds, and data in the gap between them.
  draws <- cbind(rnorm(400, c(-50, 50)))
  expect_false(is_degenerate(50 - draws))
  found <- list(degenerate = is_degenerate(0 - draws), unbounded = FALSE, converged = TRUE)
  expect_caution(warn_of_failed_likelihood(found), "is degenerate: it matches")
  found$converged <- FALSE
  expect_caution(warn_of_failed_likelihood(found), "not converge")
  expect_refused(fit_ml(field1, mrfi(1), "free", sampler = "cluster"), "blocks")
})

test_that("patches of unequal labels are fitted, though the start gives one label the field", {
  set.seed(1)
  at <- rep(1:12, each = 4)
  patches <- matrix(sample(0:3, 144, TRUE, prob = 4:1), 12)[at, at]
  Z <- replace(patches, sample(2304, 40), sample(0:3, 40, TRUE))
  fit <- suppressWarnings(fit_ml(Z, mrfi(1), alpha = ~1))
  expect_true(fit$converged)
  design <- design_of_fit(fit)
  draws <- draw_statistics(design, design$par, draw_schedule(2000, 200, 20))$statistics
  expect_near(colMeans(draws), statistics_of(design), 0.35 * apply(draws, 2, sd))
})

test_that("grey levels of a smooth image are fitted", {
  set.seed(6)
  smooth <- gaussian_blur(matrix(rnorm(1600), 40), 1) + rnorm(1600, sd = 0.15)
  Z <- array(findInterval(smooth, quantile(smooth, 1:5 / 6)), c(40, 40))
  fit <- expect_no_warning(fit_ml(Z, mrfi(1), "absdif", alpha = ~1))
  alpha <- c(0, tail(coef(fit), 5))
  draws <- rmrf2d_mc(Z, mrfi(1), fit$theta, "absdif", 1000, 200, 10,
    sampler = "blocks", alpha = alpha
  )
  expect_near(colMeans(draws), smr_stat(Z, mrfi(1), "absdif"), 0.35 * apply(draws, 2, sd))
})

test_that("the search reaches a mode that a prior has put far away", {
  set.seed(7)
  design <- design_of_fit(fit_pl(potts_field(c(6, 5), -0.3), mrfi(1)))
  prior <- list(offset = -1e4, slopes = matrix(0.1))
  found <- climb(design, 0, matrix(0.3), prior, "auto", NULL)
  # There, all 49 pairs differ.
  expect_near(found$par, 1e5 + 100 * (statistics_of(design) - 49), 1)
  expect_true(found$converged)
})
