test_that("the exact constant agrees with enumeration", {
  set.seed(1)
  for (case in 1:40) {
    n_labels <- sample(2:5, 1)
    shapes <- if (n_labels == 2) list(c(3, 4), c(5, 2), c(2, 2, 3)) else list(c(2, 3), c(5, 1))
    sides <- sample(shapes, 1)[[1]]
    R <- rpositions(replicate(3, sample(-2:2, length(sides), TRUE), FALSE))
    theta <- random_theta(n_labels, R, if (case %% 4 == 0) 500 else 1)
    Z <- random_field(sides, 1, missing = case %% 3)
    logz <- logz_mrf2d(sides, R, theta, "exact", sub_region = if (anyNA(Z)) !is.na(Z))
    expect_equal(logz, enumerate(Z, R, theta)$logz, tolerance = 1e-12)
  }
})

test_that("long strips stay in range, in either orientation", {
  set.seed(2)
  theta <- random_theta(2, mrfi(1), 2)
  expected <- strip_logz(c(7, 600), theta)
  expect_equal(logz_mrf2d(c(7, 600), mrfi(1), theta), expected, tolerance = 1e-12)
  expect_equal(logz_mrf2d(c(600, 7), mrfi(1), theta[, , 2:1]), expected, tolerance = 1e-12)
})

test_that("closed forms hold", {
  expect_equal(logz_mrf2d(c(1, 50), mrfi(1), potts(-1, 2)), log(3) + 49 * log(1 + 2 * exp(-1)))
  expect_equal(logz_mrf2d(c(90, 90), mrfi(1), potts(0, 3)), 8100 * log(4))
  expect_equal(logz_mrf2d(c(3, 3), mrfi(1), array(2, c(1, 1, 2))), 24)
  expect_equal(logz_mrf2d(c(6, 6), mrfi(1), potts(-1e6)), log(2))
})

test_that("path sampling lies within three standard errors of the exact value", {
  # The level of each comparison is 0.5%.
  set.seed(3)
  region <- random_field(c(8, 30), 8) > 0
  for (theta in list(potts(-0.5), potts(-1.3), random_theta(3, mrfi(1)))) {
    exact <- logz_mrf2d(c(8, 30), mrfi(1), theta, sub_region = region)
    path <- logz_mrf2d(c(8, 30), mrfi(1), theta, "path", region)
    expect_null(attr(exact, "se"))
    expect_lt(attr(path, "se"), 0.25)
    expect_near(path, exact, 3 * attr(path, "se"))
  }
})

test_that("the method follows the size of the state, or is refused", {
  set.seed(4)
  expect_gt(attr(logz_mrf2d(c(23, 23), mrfi(1), potts(-0.5), steps = 100), "se"), 0)
  expect_refused(logz_mrf2d(c(23, 23), mrfi(1), potts(-0.5), "exact"), "2\\^23 states")
  expect_refused(logz_mrf2d(c(3, 3), mrfi(1), potts(-1e200)), "`theta` is so large")
})

test_that("across a phase transition the standard error still covers the error", {
  set.seed(5)
  for (case in list(list(c(4, 80), potts(-2.5, 7)), list(c(14, 50), potts(3)))) {
    estimate <- function(...) logz_mrf2d(case[[1]], mrfi(1), case[[2]], ...)
    path <- suppressWarnings(estimate("path", steps = 40))
    expect_near(path, estimate(), 3 * attr(path, "se"))
  }
  expect_caution(logz_mrf2d(c(40, 40), mrfi(1), potts(-3, 9), steps = 20), "phase transition")
})

test_that("the way down starts from the best repeating pattern", {
  set.seed(6)
  theta <- expand_array(c(2, -2), "oneeach", mrfi(1), 1)
  stripes <- ordered_field(law_model(c(30L, 17L), mrfi(1), theta))
  expect_identical(smr_stat(stripes, mrfi(1), "oneeach"), c(29 * 17, 0))
})

test_that("logLik() is the true likelihood, on the region of the data", {
  Z <- rbind(c(0, 0, 1, 1), c(0, NA, 1, 0), c(1, 0, 0, 0))
  fit <- fit_pl(Z, mrfi(1), "oneeach")
  energy <- plain_energies(rbind(c(Z)), Z, mrfi(1), fit$theta)
  expected <- energy - enumerate(Z, mrfi(1), fit$theta)$logz
  expect_equal(as.numeric(logLik(fit)), expected)
  expect_equal(c(AIC(fit), BIC(fit)), -2 * expected + 2 * c(2, log(11)))
})

test_that("a simulated likelihood is repeatable and leaves the generator alone", {
  fit <- fit_pl(field1[1:30, 1:30], mrfi(1))
  set.seed(6)
  before <- .Random.seed
  expect_identical(logLik(fit, steps = 80), logLik(fit, steps = 80))
  expect_identical(.Random.seed, before)
})
