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
  expect_refused(logz_mrf2d(c(23, 23), mrfi(1), potts(-0.5), "exact"), "more states.*\"path\"")
  expect_refused(logz_mrf2d(c(3, 3), mrfi(1), potts(-1e200)), "`theta` is so large")
})

test_that("across a phase transition the standard error still covers the error", {
  set.seed(5)
  for (case in list(list(c(4, 80), potts(-2.5, 7)), list(c(14, 50), potts(3)))) {
    estimate <- function(...) logz_mrf2d(case[[1]], mrfi(1), case[[2]], ...)
    path <- suppressWarnings(estimate("path", steps = 40))
    expect_near(path, estimate(), 3 * attr(path, "se"))
  }
  # Ten flat fields, and lone pixels in corners, on edges and inside. The rest adds little.
  truth <- log(10) + 9 * sum(c(4, 152, 1444) * exp(-3 * 2:4))
  for (steps in c(20, 20, 20, 80)) {
    expect_caution(
      path <- logz_mrf2d(c(40, 40), mrfi(1), potts(-3, 9), steps = steps), "phase transition"
    )
    expect_near(path, truth, 2 * attr(path, "se"))
  }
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

test_that("both methods take alpha, weights, a torus and fixed pixels", {
  # The level of each comparison is 0.01%.
  set.seed(7)
  R <- skewed + c(3, 0)
  Z <- rbind(c(0L, NA, 2L), c(1L, 1L, 0L), c(2L, 0L, 1L))
  theta <- random_theta(3, R)
  weights <- array(rnorm(36), c(3, 3, 4))
  cases <- list(
    list(alpha = c(0.5, -1, 0)), list(weights = weights), list(boundary = "periodic"),
    list(alpha = array(rnorm(27), c(3, 3, 3)), boundary = "periodic", weights = weights)
  )
  for (case in cases) {
    law <- c(list(R, theta), case)
    truth <- do.call(enumerate, c(list(Z), law))$logz
    expect_equal(do.call(logz_mrf2d, c(list(dim(Z)), law, list(sub_region = !is.na(Z)))), truth)
    model <- do.call(field_model, c(list(Z), law))
    fixed <- array(seq_len(9) %in% c(2, 3, 7), c(3, 3))
    truth <- do.call(enumerate, c(list(Z), law, list(fixed = fixed)))$logz
    expect_equal(log_constant(model, Z, fixed), truth)
    path <- log_constant(model, Z, fixed, "path", steps = 100)
    expect_lt(attr(path, "se"), 0.05)
    expect_near(path, truth, 4.5 * attr(path, "se"))
  }
  expect_refused(logz_mrf2d(c(3, 3), mrfi(1), potts(-1), alpha = c(0, 1e200)), "`alpha` is so")
})

test_that("in an ordered phase the path ends in the label that a border or alpha favours", {
  set.seed(8)
  Z <- matrix(1L, 12, 60)
  border <- row(Z) == 1 | row(Z) == 12
  by_pixel <- array(c(numeric(720), rnorm(720, 0.1, 0.3)), c(12, 60, 2))
  for (case in list(list(fixed = border), list(alpha = by_pixel), list(alpha = c(0, 0.1)))) {
    model <- field_model(Z, mrfi(1), potts(-2), case$alpha)
    path <- log_constant(model, Z, case$fixed, "path")
    expect_lt(attr(path, "se"), 0.3)
    expect_near(path, log_constant(model, Z, case$fixed), 4.5 * attr(path, "se"))
  }
})

test_that("the standard error of path sampling matches the errors of repeats", {
  # The level is 0.01%, for 30 scores with a spread from 0.8 to 1.1.
  set.seed(9)
  estimate <- function(...) logz_mrf2d(c(8, 12), mrfi(1), potts(-0.8), ...)
  exact <- estimate()
  scores <- replicate(30, {
    path <- estimate("path")
    (path - exact) / attr(path, "se")
  })
  expect_near(sqrt(mean(scores^2)), 1.05, 0.63)
})
