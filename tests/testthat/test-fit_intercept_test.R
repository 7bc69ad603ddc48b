test_that("every fitter says when labels need an intercept, unless told that there is none", {
  set.seed(1)
  Z <- matrix(rbinom(3600, 1, 0.15), 60)
  steps <- function(...) fit_sa(..., gamma_seq = seq(1, 0, length.out = 200), sampler = "auto")
  for (fitter in list(fit_pl, fit_ml, steps, select_mrfi)) {
    expect_caution(fitter(Z, mrfi(1)), "alpha = ~ 1")
    expect_no_warning(fitter(Z, mrfi(1), alpha = ~1))
  }
  expect_no_warning(fit_pl(Z, mrfi(1), alpha = ~0))
  expect_no_warning(fit_pl(Z, mrfi(1), "symmetric"))
  expect_length(select_mrfi(Z, mrfi(3), alpha = ~1)$mrfi, 0)
  many <- matrix(sample(0:29, 3600, TRUE, 1:30), 60)
  expect_caution(fit_pl(many, mrfi(1)), "alpha = ~ 1")
})

test_that("the test holds its level in every phase", {
  set.seed(2)
  for (phi in c(0.6, -0.5, -1, -1.2)) {
    rejected <- replicate(100, {
      sampler <- if (phi > 0) "blocks" else "auto"
      Z <- rmrf2d(c(40, 40), mrfi(1), potts(phi, 2), 60, sampler = sampler)
      design <- with_idle_intercepts(design_of_fit(expect_no_warning(fit_pl(Z, mrfi(1)))))
      with_regression(design, function(r) lacks_intercept(design, r, design$par, level = 0.05))
    })
    expect_lte(sum(rejected), qbinom(1 - test_level, 100, 0.05))
  }
})
