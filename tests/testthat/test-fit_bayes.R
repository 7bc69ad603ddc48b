family_law <- function(family, R, C, ...) {
  function(coefficients) list(theta = expand_array(coefficients, family, R, C), ...)
}

test_that("every family has its exact posterior", {
  set.seed(1)
  Z <- matrix(c(0, 0, 1, 2, 1, 1), 2)
  for (family in all_families) {
    R <- if (family %in% c("onepar", "oneeach", "absdif")) mrfi(1) else rpositions(list(c(0, 1)))
    n <- nrow(vec_description(R, family, 2))
    sample <- plain_statistics(Z, R, family_law(family, R, 2), n)
    truth <- plain_posterior(list(sample), 0.3, 1.5, 2000)
    expect_posterior(fit_bayes(Z, R, family, prior_mean = 0.3, prior_sd = 1.5), truth)
  }
})

test_that("site and interaction terms have theirs, over several fields with gaps and borders", {
  set.seed(2)
  shapes <- list(c(3, 3), c(2, 4), c(3, 4))
  layers <- lapply(shapes, function(sides) smooth_layers(sides)[c("x", "y")])
  fields <- Map(random_field, shapes, 2, c(0, 1, 1))
  fixed <- lapply(fields, function(Z) col(Z) == 4)
  for (boundary in c("free", "periodic")) {
    samples <- Map(function(Z, own, fixed) {
      law <- function(coefficients) plain_law(coefficients, own, mrfi(1), 1, boundary)
      plain_statistics(Z, mrfi(1), law, 4, fixed)
    }, fields, layers, fixed)
    prior_mean <- c(-0.5, 0, 1, 0)
    prior_sd <- c(1, 2, 0.5, 3)
    fit <- fit_bayes(fields, mrfi(1),
      alpha = ~x, interaction = ~y, data = layers, fixed_region = fixed, boundary = boundary,
      prior_mean = prior_mean, prior_sd = prior_sd
    )
    expect_posterior(fit, plain_posterior(samples, prior_mean, prior_sd, 3000))
  }
})

test_that("a volume has it with every sampler", {
  set.seed(3)
  R <- mrfi(1, dims = 3)
  Z <- array(c(0, 0, 0, 1, 0, 1, 1, 1), c(2, 2, 2))
  truth <- plain_posterior(list(plain_statistics(Z, R, family_law("onepar", R, 1), 1)))
  for (sampler in all_samplers) expect_posterior(fit_bayes(Z, R, sampler = sampler), truth)
})

test_that("under separation the prior bounds the posterior, and a default one is reported", {
  set.seed(4)
  Z <- matrix(0, 3, 3)
  truth <- plain_posterior(list(plain_statistics(Z, mrfi(1), family_law("onepar", mrfi(1), 1), 1)))
  expect_caution(fit <- fit_bayes(Z, mrfi(1), C = 1), "separation.*prior_sd")
  expect_posterior(fit, truth)
  expect_no_warning(update(fit, prior_sd = 10))
})

test_that("a long run near the critical point shows no bias from the auxiliary chain", {
  set.seed(5)
  Z <- potts_field(c(5, 60), -0.9)
  grid <- seq(-1.4, -0.5, length.out = 46)
  constants <- sapply(grid, function(x) strip_logz(dim(Z), potts(x)))
  logs <- grid * smr_stat(Z, mrfi(1), "onepar") - constants
  truth <- cov.wt(cbind(grid), exp(logs - max(logs)) * dnorm(grid, 0, 10), method = "ML")
  design <- design_of_fit(fit_pl(Z, mrfi(1)))
  found <- sample_posterior(design, check_prior(0, 10, design), "blocks", least = 4000)
  error <- 4 / sqrt(found$diagnostics[, "ess"])
  expect_lt(error, 0.07)
  expect_near(mean(found$draws), truth$center, error * sqrt(truth$cov))
  expect_near(sd(found$draws) / sqrt(truth$cov), 1, error)
})

test_that("bridges and pools of any size keep the posterior, from proposals that fit it badly", {
  set.seed(10)
  Z <- matrix(c(0, 0, 1, 0, 1, 1, 1, 0, 1), 3)
  sample <- plain_statistics(Z, mrfi(1), family_law("oneeach", mrfi(1), 1), 2)
  truth <- plain_posterior(list(sample), 0.5, 1, 20000)
  design <- design_of_fit(fit_pl(Z, mrfi(1), "oneeach"))
  run <- list(target = plain_target(design, check_prior(0.5, 1, design)), stride = 1, time = 5)
  run$target$information <- diag(2)
  chain <- list(point = c(0, 0), labels = design$sample$labels)
  for (pool in c(0, 2, 20)) {
    plan <- replace(exchange_plan(run, design), "pool", pool)
    draws <- advance_exchange(chain, design, plan, "auto", 20000)$draws
    error <- 4.2 * sqrt(slowest_time(draws) / nrow(draws) + 1 / truth$size)
    expect_lt(error, 0.1)
    expect_near(colMeans(draws), truth$mean, error * truth$sd)
    expect_near(apply(draws, 2, sd) / truth$sd, 1, error)
  }
})

test_that("the draws of a pool are nearly independent, as their ESS says", {
  set.seed(11)
  design <- design_of_fit(fit_pl(potts_field(c(24, 24), -0.3), mrfi(1) + c(1, 1), "oneeach"))
  run <- start_chains(approximate_posterior(design, check_prior(0, 10, design), "auto", NULL), 1e12)
  draws <- pooled_draws(run_stage(run, 75 * pool_draws, design, "auto", NULL))
  # From the means of whole pools, with a standard error of 5%.
  by_pools <- function(x) pool_draws * var(colMeans(matrix(x, pool_draws))) / var(x)
  time <- mean(apply(draws, 2, by_pools))
  expect_lt(time, 1.4)
  expect_lt(time / mean(apply(draws, 2, autocorrelation_time)), 1.25)
})

test_that("the default prior is as weak in any units, and held terms stay at 0", {
  set.seed(6)
  layers <- smooth_layers(c(20, 20))
  Z <- covariate_field(layers)
  plain <- fit_bayes(Z, mrfi(1), alpha = ~x, data = layers)
  layers$x <- 3 + layers$x / 1e5
  layers$twin <- layers$x
  expect_caution(fit <- fit_bayes(Z, mrfi(1), alpha = ~ x + twin, data = layers), "1:twin")
  errors <- sqrt(diag(vcov(plain)))[c(1, 3)]
  expect_near(coef(fit)[c(1, 3)] / c(1, 1e5), coef(plain)[c(1, 3)], 0.3 * errors)
  expect_true(fit$converged && all(fit$draws[, , "1:twin"] == 0))
  expect_true(all(is.na(c(confint(fit)[4, ], vcov(fit)[4, ], fit$rhat[4]))))
  expect_output(summary(fit), "Held at 0")
})

test_that("priors may be named, may pin a coefficient, and are checked", {
  set.seed(7)
  Z <- potts_field(c(12, 12), -0.4)
  fit <- fit_bayes(Z, mrfi(1),
    alpha = ~1, prior_mean = c("1:(Intercept)" = 2), prior_sd = c("1:(Intercept)" = 1e-8)
  )
  expect_equal(unname(fit$prior), cbind(c(0, 2), c(10, 1e-8)))
  expect_near(c(coef(fit)[2], sqrt(vcov(fit)[2, 2])), c(2, 1e-8), 2e-9)
  expect_refused(fit_bayes(Z, mrfi(1), prior_sd = 0), "prior_sd")
  expect_refused(fit_bayes(Z, mrfi(1), prior_sd = Inf), "prior_sd")
  expect_refused(fit_bayes(Z, mrfi(1), prior_mean = 1:2), "prior_mean.*one number")
  expect_refused(fit_bayes(Z, mrfi(1), prior_mean = c(a = 1)), "prior_mean.*name")
  expect_refused(fit_bayes(Z, mrfi(0), "oneeach"), "no coefficient")
  expect_refused(fit_bayes(Z, mrfi(1), "free", C = 20), "limit of 500")
})

test_that("chains that run out of work say so", {
  set.seed(8)
  design <- design_of_fit(fit_pl(potts_field(c(30, 30), -0.5), mrfi(1)))
  found <- sample_posterior(design, check_prior(0, 10, design), allowance = 1e6)
  expect_false(found$converged)
  expect_caution(warn_of_doubtful_posterior(found, TRUE), "did not converge.*R-hat.*fit_ml")
})

test_that("auxiliary chains that are too short are noticed and lengthened", {
  set.seed(9)
  design <- design_of_fit(fit_pl(potts_field(c(24, 24), -0.7), mrfi(1), alpha = ~1))
  start <- approximate_posterior(design, check_prior(0, 10, design), "blocks", NULL)
  hasty <- start_chains(replace(start, "time", 1), 1e10)
  expect_gt(start$time, 8)
  expect_gt(start_over(hasty, design, "blocks", NULL)$time, start$time / 2)
  expect_false(start_over(replace(hasty, "left", 1), design, "blocks", NULL)$is_known)
})

test_that("one seed gives one result on any threads, instruction set and plan", {
  Z <- field1[1:12, 1:12]
  draw <- function() fit_bayes(Z, mrfi(1), alpha = ~1)$draws
  expect_same_everywhere(draw)
  skip_on_cran()
  skip_if_not_installed("future.apply")
  set.seed(1)
  sequential <- draw()
  before <- future::plan("multisession", workers = 2)
  on.exit(future::plan(before))
  set.seed(1)
  expect_identical(draw(), sequential)
})
