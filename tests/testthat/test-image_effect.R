two_levels <- function() {
  set.seed(1)
  noisy_potts(c(30, 20), 2, -0.6, gap = 60)
}

test_that("the bases follow their formulas and order", {
  at <- function(basis) vapply(basis, function(f) f(3, 7), 0)
  expect_identical(at(polynomial_2d(c(2, 1), c(10, 8))), c(-2, 4, 3, -6, 12))
  u <- 2 * pi * c(1, 0, 1) * 2 / 10
  v <- 2 * pi * c(0, 1, 1) * 6 / 8
  waves <- c(sin(u) * sin(v), cos(u) * cos(v), cos(u) * sin(v), sin(u) * cos(v))
  expect_equal(at(fourier_2d(c(1, 1), c(10, 8))), waves)
  expect_refused(polynomial_2d(3, c(10, 8)), "`poly_deg`")
  expect_refused(fourier_2d(c(99, 99), c(10, 8)), "`max_freqs`")
})

test_that("with sure labels the fit is that of lm()", {
  image <- two_levels()
  height <- matrix(rnorm(600), 30)
  Y <- image$Y + 0.2 * col(height) + 2 * height
  fit <- fit_ghm(Y, mrfi(1), potts(-1), list(function(x, y, N, M) y), TRUE,
    max_dist = 1e-10, covariates = list(height = height)
  )
  plain <- lm(c(Y) ~ c(image$Z) + c(col(Y)) + c(height))
  expect_equal(c(fitted(fit)), unname(fitted(plain)))
  expect_equal(c(residuals(fit)), unname(residuals(plain)))
  expect_equal(unname(coef(fit)[c("basis_1", "height")]), unname(coef(plain)[3:4]))
})

test_that("constant and collinear terms are dropped, and a ready qr gives the same fit", {
  Y <- two_levels()$Y
  fixed <- function(...) fit_ghm(Y, mrfi(1), potts(-1), ...)$fixed
  expected <- fixed(list(function(x, y) x))
  expect_equal(fixed(list(function(x, y) 1, function(x, y) x, function(...) 2 * ..1)), expected)
  expect_equal(fixed(list(function(x, y) x), qr = qr(scale(c(row(Y))))), expected)
  expect_refused(fixed(list(function(x, y) x), qr = qr(diag(2))), "`qr`")
})

test_that("a design built in blocks is orthogonal and spans the terms", {
  set.seed(2)
  terms <- cbind(matrix(rnorm(3e4 * 20), ncol = 20), late = seq_len(3e4) > 2e4, 0)
  expect_gt(length(row_blocks(terms)), 3)
  design <- orthogonal_design(terms)
  expect_equal(crossprod(cbind(1, design)) / 3e4, diag(22))
  expect_near(qr.resid(qr(cbind(1, design)), terms), 0, 1e-9)
})

test_that("bad terms are refused", {
  fit <- function(...) fit_ghm(hfield1, mrfi(1), potts(-1), ...)
  expect_refused(fit(list(1)), "not a list of functions")
  expect_refused(fit(function(x, y) stop("no")), "failed \\(no\\)")
  expect_refused(fit(function(x, y) x / 0), "one finite number per pixel")
  expect_refused(fit(rep(list(max), 1001)), "limit of 1000 terms")
  expect_refused(fit(covariates = list(diag(2))), "150 x 150")
  expect_refused(fit(covariates = list(replace(hfield1, 1, NA))), "`covariates` has NA")
})

test_that("a covariate of classes has a term for each but the first", {
  set.seed(9)
  image <- noisy_potts(c(40, 40), 2, -0.7, gap = 12)
  soil <- array(sample(c("clay", "loam", "sand"), 1600, TRUE), c(40, 40))
  Y <- image$Y + 3 * (soil == "loam") - 2 * (soil == "sand")
  fit <- fit_ghm(Y, mrfi(1), potts(-1), covariates = list(soil = soil))
  expect_near(coef(fit)[c("soilloam", "soilsand")], c(3, -2), 0.2)
  reordered <- `dim<-`(factor(soil, c("sand", "peat", "loam", "clay")), dim(soil))
  expect_equal(predict(fit, Y, "response", list(soil = reordered)), fitted(fit))
  expect_refused(predict(fit, Y, covariates = list(replace(soil, 1, "peat"))), "has peat")
  expect_refused(predict(fit, Y, covariates = list(Y)), "numbers where the fit had clay")
  expect_refused(segment_image(reordered), "holds the classes sand, peat")
})
