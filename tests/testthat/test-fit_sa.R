test_that("each step follows the recursion, over the pixels that are not NA", {
  set.seed(1)
  Z <- replace(Z_potts[1:30, 1:30], 1:400, NA)
  gamma <- seq(1, 0.1, length.out = 8)
  fit <- fit_sa(Z, mrfi(1), "absdif", gamma, init = theta_potts / 2)
  expect_named(fit, c(
    "theta", "mrfi", "family", "method", "metrics", "Zseq", "thetaseq", "Z", "ncycles"
  ))
  gaps <- -sweep(fit$Zseq, 2, smr_stat(Z, mrfi(1), "absdif"))
  expect_equal(fit$thetaseq, apply(gamma * gaps / 500, 2, cumsum) - 0.5)
  expect_equal(fit$metrics, data.frame(t = 1:8, distance = sqrt(rowSums(gaps^2))))
  expect_identical(unname(coef(fit)), fit$thetaseq[8, ])
})

test_that("every sampler settles at the exact maximum on a strip", {
  set.seed(2)
  Z <- potts_field(c(4, 500), -0.6)
  exact <- strip_maximum(Z, "oneeach")
  for (sampler in all_samplers) {
    fit <- fit_sa(Z, mrfi(1), "oneeach", 10 / (10 + 1:600), sampler = sampler)
    expect_near(coef(fit), exact$par, exact$se)
  }
  expect_near(sqrt(diag(vcov(fit))) / exact$se, 1, 0.12)
})

test_that("a refresh restarts the field from noise", {
  set.seed(3)
  run <- function() fit_sa(field1, mrfi(1), "onepar", numeric(6), -2, 5, 3, refresh_cycles = 0)
  expect_caution(fit <- run(), "has not settled")
  expect_identical(which(fit$Zseq > 0.45 * 2 * 150 * 149), 4L)
})

test_that("the cluster sampler hands repulsive steps to blocks", {
  set.seed(4)
  fit <- fit_sa(potts_field(c(50, 50), 0.5), mrfi(1), "onepar", seq(1, 0, length.out = 100),
    sampler = "cluster"
  )
  expect_near(coef(fit), 0.5, 0.1)
  expect_refused(fit_sa(field1, mrfi(1), "free", 1, sampler = "cluster"), "blocks")
})

test_that("the steps must be given, and be sane", {
  expect_refused(fit_sa(field1, mrfi(1)), "`gamma_seq` is missing")
  expect_refused(fit_sa(field1, mrfi(1), gamma_seq = 1e9), "`gamma_seq`")
})
