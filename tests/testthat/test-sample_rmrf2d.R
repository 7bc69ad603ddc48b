test_that("every free pixel is updated in one cycle, and no other", {
  set.seed(1)
  for (sampler in all_samplers) {
    for (boundary in c("free", "periodic")) {
      for (sides in list(c(1, 1), c(1, 40), c(37, 21), c(130, 3), c(1100, 1000))) {
        Z <- 0L * random_field(sides, 1, missing = prod(sides) %/% 5)
        fixed <- !is.na(Z) & runif(length(Z)) < 0.2
        after <- rmrf2d(Z, mrfi(2), potts(0, 1, mrfi(2)), 1,
          fixed_region = fixed, sampler = sampler, alpha = c(0, 60), boundary = boundary
        )
        expect_identical(after, Z + !fixed)
      }
    }
  }
})

test_that("the result is an integer matrix, and the argument is left alone", {
  Z <- matrix(c(0, 1, NA, 1), 2, dimnames = list(c("a", "b"), NULL))
  kept <- Z + 0
  expect_identical(rmrf2d(Z, mrfi(1), potts(-1), 0), `storage.mode<-`(Z, "integer"))
  expect_type(rmrf2d(Z, mrfi(1), potts(1), 5), "integer")
  expect_identical(Z, kept)
  labels <- matrix(0L, 9, 9)
  rmrf2d(labels, mrfi(1), potts(1), 5, sub_region = diag(9))
  expect_identical(labels, matrix(0L, 9, 9))
})

test_that("set.seed() decides the result", {
  draw <- function() rmrf2d(c(20, 20), mrfi(1), theta_potts, 3)
  set.seed(1)
  first <- draw()
  expect_false(identical(draw(), first))
  set.seed(1)
  expect_identical(draw(), first)
})

test_that("masks may be logical or 0/1, and doubtful ones give a warning", {
  mask <- diag(4)
  expect_identical(is.na(rmrf2d(c(4, 4), mrfi(1), potts(-1), sub_region = mask)), mask == 0)
  Z <- matrix(c(NA, rep(0L, 15)), 4)
  expect_caution(after <- rmrf2d(Z, mrfi(1), potts(-1), sub_region = mask), "^'init_Z' has NA")
  expect_identical(is.na(after), is.na(Z))
  expect_caution(rmrf2d(Z, mrfi(1), potts(-1), fixed_region = mask), "^Some pixels")
  expect_refused(rmrf2d(Z, mrfi(1), potts(-1), fixed_region = diag(3)), "`fixed_region`.*4 x 4")
  expect_refused(rmrf2d(Z, mrfi(1), potts(-1), sub_region = 2 * mask), "`sub_region` has values")
})

test_that("theta decides the labels, up to 255 of them", {
  set.seed(2)
  for (sampler in all_samplers) {
    Z <- rmrf2d(matrix(0L, 70, 70), mrfi(1), potts(-0.1, 254), 3, sampler = sampler)
    expect_setequal(Z, 0:254)
  }
  expect_refused(rmrf2d(Z, mrfi(1), potts(-1)), "label 254.*as_field")
  expect_refused(rmrf2d(c(4, 4), mrfi(2), potts(-1)), "2 slices.*6 positions")
})

test_that("any finite potentials give a valid field", {
  set.seed(3)
  for (sampler in all_samplers) {
    Z <- matrix(1L, 20, 20)
    after <- rmrf2d(Z, mrfi(1), potts(-1e308), 3, fixed_region = row(Z) == 1, sampler = sampler)
    expect_identical(after, Z)
  }
})

test_that("the cluster sampler refuses what it would get wrong", {
  graded <- expand_array(-1:-4, "absdif", mrfi(1), 2)
  for (theta in list(potts(0.1), graded, potts(-1) + c(0, 0.1, 0, 0))) {
    expect_refused(rmrf2d(c(4, 4), mrfi(1), theta, sampler = "cluster"), "valid only if.*blocks")
  }
})

test_that("auto adds clusters for strong Potts models alone", {
  draw <- function(theta, sampler) {
    set.seed(4)
    rmrf2d(c(20, 20), mrfi(1), theta, 3, sampler = sampler)
  }
  expect_identical(draw(potts(-0.5), "auto"), draw(potts(-0.5), "blocks"))
  expect_identical(draw(potts(1, 2), "auto"), draw(potts(1, 2), "blocks"))
  # Single sites would never turn the whole field over.
  flips <- replicate(40, mean(rmrf2d(matrix(0L, 20, 20), mrfi(1), potts(-9), 1, sampler = "auto")))
  expect_setequal(round(flips), 0:1)
})

test_that("rmrf2d_mc() gives the statistics after burnin + cycles, then every cycles", {
  region <- random_field(c(12, 9), 5) > 0
  for (sampler in all_samplers) {
    after <- function(cycles) {
      set.seed(5)
      Z <- rmrf2d(c(12, 9), mrfi(1), theta_potts, cycles, region, sampler = sampler)
      smr_stat(Z, mrfi(1), "dif", C = 2)
    }
    set.seed(5)
    draws <- rmrf2d_mc(c(12, 9), mrfi(1), theta_potts, "dif", 3, 7, 2,
      sub_region = region, sampler = sampler
    )
    expect_identical(draws, rbind(after(9), after(11), after(13)))
  }
})

test_that("alpha of the wrong size, or not finite in the region, is refused", {
  Z <- matrix(c(NA, 0, 1, 1), 2)
  expect_refused(rmrf2d(Z, mrfi(1), potts(-1), alpha = 1:3), "`alpha`.*2 x 2 x 2")
  expect_refused(rmrf2d(Z, mrfi(1), potts(-1), alpha = c(0, NA)), "`alpha`")
  alpha <- array(c(NA, 0, 0, 0, NA, 90, 90, 90), c(2, 2, 2))
  expect_identical(rmrf2d(Z, mrfi(1), potts(-1), alpha = alpha), matrix(c(NA, 1L, 1L, 1L), 2))
})

test_that("more than 2^31 updates in one call are counted right", {
  skip_on_cran()
  skip_if(nzchar(Sys.getenv("MRF2D_INSTRUMENTED")), "too slow under instrumentation")
  start <- matrix(0L, 1024, 1024)
  run <- function(nmc, burnin, cycles) {
    set.seed(6)
    rmrf2d_mc(start, mrfi(1), potts(-0.5), "oneeach", nmc, burnin, cycles, sampler = "blocks")
  }
  expect_identical(run(1, 2100, 0), run(3, 0, 700)[3, , drop = FALSE])
})

test_that("the exact sampler serves every function that simulates, and no fitter", {
  set.seed(20)
  Z <- matrix(c(0L, 1L, NA, 1L, 0L, 0L), 2, dimnames = list(c("a", "b"), NULL))
  fixed <- array(seq_along(Z) == 2, dim(Z))
  theta <- random_theta(2, skewed)
  expect_exact_counts(Z, skewed, theta, "exact", fixed,
    boundary = "periodic", alpha = c(0, 0.4), weights = array(rnorm(18), c(2, 3, 3))
  )
  drawn <- rmrf2d(Z, skewed, theta, 0, fixed_region = fixed, sampler = "exact")
  expect_identical(dimnames(drawn), dimnames(Z))
  expect_identical(drawn[2:3], Z[2:3])
  none <- rmrf2d_mc(Z, skewed, theta, "free", 0, sampler = "exact")
  expect_identical(none, rmrf2d_mc(Z, skewed, theta, "free", 0))

  Z <- potts_field(c(3, 30), -0.5)
  fit <- fit_ml(Z, mrfi(1))
  unequal <- sapply(simulate(fit, 200, sampler = "exact"), smr_stat, mrfi(1), "onepar", 1)
  expected <- slopes(function(phi) strip_logz(dim(Z), potts(phi)), coef(fit))
  expect_gt(t.test(unequal, mu = expected)$p.value, test_level)
  expect_refused(fit_ml(Z, mrfi(1), sampler = "exact"), "`sampler`")
  expect_refused(rmrf2d(c(60, 60), skewed, random_theta(3, skewed), sampler = "exact"), "`sampler")
})
