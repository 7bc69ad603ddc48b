# Each pixel's class probabilities, from its value and its neighbours' class probabilities.
plain_posterior <- function(fit, neighbours) {
  Y <- fit$Y - fit$fixed
  logs <- sapply(seq_len(nrow(fit$par)), function(k) {
    dnorm(c(Y), fit$par$mu[k], fit$par$sigma[k], log = TRUE)
  })
  pairs <- plain_pairs(Y, fit$mrfi)
  for (i in seq_len(nrow(pairs))) {
    slice <- fit$theta[, , pairs[i, "r"]]
    from <- pairs[i, "from"]
    to <- pairs[i, "to"]
    logs[from, ] <- logs[from, ] + slice %*% neighbours[to, ]
    logs[to, ] <- logs[to, ] + neighbours[from, ] %*% slice
  }
  exp(logs - apply(logs, 1, log_sum_exp))
}

for (method in c("icm", "meanfield")) {
  test_that(paste(method, "ends at a fixed point of the EM equations"), {
    set.seed(1)
    R <- mrfi(1) + c(-1, 2)
    image <- noisy_potts(c(25, 20), 3, -0.8)
    covariate <- matrix(rnorm(500), 25)
    Y <- replace(image$Y + 0.1 * row(image$Y) + covariate, sample(500, 40), NA)
    for (theta in list(potts(-0.6, 2, R), potts(-0.6, 2, R) + random_theta(3, R, 0.2))) {
      fit <- fit_ghm(Y, R, theta, list(function(x, y) x),
        maxiter = 3000, max_dist = 1e-9, method = method, covariates = list(covariate)
      )
      p <- matrix(predict(fit, type = "prob"), 500)
      neighbours <- if (method == "icm") diag(3)[c(fit$Z_pred) + 1, ] else p
      expect_equal(p, plain_posterior(fit, neighbours), tolerance = 1e-5)
      expect_identical(c(fit$Z_pred), max.col(p, "first") - 1L)

      weighted <- function(x) colSums(p * x, na.rm = TRUE) / colSums(p, na.rm = TRUE)
      detrended <- c(Y - fit$fixed)
      expect_equal(fit$par$mu, weighted(detrended), tolerance = 1e-5)
      residuals <- outer(detrended, fit$par$mu, "-")
      expect_equal(fit$par$sigma, sqrt(weighted(residuals^2)), tolerance = 1e-5)
      pull <- (p * residuals) %*% fit$par$sigma^-2
      expect_near(colSums(c(pull) * cbind(c(row(Y)), c(covariate)), na.rm = TRUE), 0, 0.01)
      expect_equal(mean(fit$fixed, na.rm = TRUE), 0)
      expect_equal(fit$predicted, fit$fixed + fit$par$mu[fit$Z_pred + 1])
    }
  })
}

test_that("the result starts with the elements of mrf2d 1.0", {
  fit <- fit_ghm(brain_phantom, mrfi(1), potts(-1, 3))
  expect_identical(names(fit)[1:10], c(
    "par", "fixed", "Z_pred", "mrfi", "theta", "predicted", "iterations", "Y", "C", "covs"
  ))
  expect_identical(dimnames(fit$par), list(c("0", "1", "2", "3"), c("mu", "sigma")))
  expect_near(fit$par$mu, c(10, 120, 205, 295), 5)
})

test_that("the mean field recovers more of a noisy texture than ICM", {
  R <- mrfi(1) + c(4, 4)
  theta <- expand_array(c(-1, -1, 0.2), "oneeach", R, 1)
  right <- function(method) {
    fit <- fit_ghm(hfield1, R, theta, polynomial_2d(c(3, 3), dim(hfield1)), method = method)
    mean(fit$Z_pred == field1)
  }
  expect_gt(right("meanfield"), max(0.87, right("icm") + 0.03))
})

test_that("one variance is pooled over the pixels that are not NA", {
  set.seed(2)
  image <- noisy_potts(c(40, 40), 2, -0.7, gap = 30)
  Y <- replace(image$Y, 1:900, NA)
  fit <- fit_ghm(Y, mrfi(1), potts(-1), equal_vars = TRUE)
  expect_equal(fit$par$sigma, rep(sqrt(mean(residuals(lm(c(Y) ~ factor(image$Z)))^2)), 2))
})

test_that("the fit follows the image's units, and not the random seed", {
  set.seed(3)
  Y <- noisy_potts(c(40, 40), 2, -0.7)$Y / 10
  before <- .Random.seed
  fit <- fit_ghm(Y, mrfi(1), potts(-1))
  expect_identical(.Random.seed, before)
  tiny <- fit_ghm(1e-9 * Y + 1e-6, mrfi(1), potts(-1))
  expect_identical(tiny$Z_pred, fit$Z_pred)
  expect_equal(1e9 * tiny$par$sigma, fit$par$sigma)
})

test_that("held values stay, and the rest are estimated", {
  set.seed(4)
  image <- noisy_potts(c(40, 40), 2, -0.7, gap = 30)
  fit <- fit_ghm(image$Y, mrfi(1), potts(-1), hold_mus = c(0.5, NA), hold_sigmas = c(NA, 2))
  expect_equal(fit$par$mu, c(0.5, mean(image$Y[image$Z == 1])))
  expect_equal(fit$par$sigma, c(sqrt(mean((image$Y[image$Z == 0] - 0.5)^2)), 2))
  start <- fit_ghm(image$Y, mrfi(1), potts(-1), init_mus = c(30, 0), init_sigmas = c(1, 1))
  expect_identical(start$Z_pred, 1L - image$Z)
})

test_that("channels have a full covariance per class", {
  set.seed(5)
  Z <- potts_field(c(50, 50), -0.7)
  noise <- rnorm(2500)
  Y <- list(a = 40 * Z + noise, b = (2 * Z - 1) * noise + rnorm(2500) / 2)
  fit <- fit_ghm(Y, mrfi(1), potts(-1), method = "meanfield")
  expect_identical(fit$Z_pred, Z)
  for (k in 0:1) {
    own <- cov.wt(cbind(a = Y$a[Z == k], b = Y$b[Z == k]), method = "ML")
    expect_equal(fit$par$mu[k + 1, ], own$center)
    expect_equal(fit$covariances[, , k + 1], unname(own$cov))
  }
})

test_that("constant and duplicate channels change nothing, and get their means", {
  set.seed(6)
  Y <- noisy_potts(c(30, 30), 2, -0.7)$Y
  grey <- fit_ghm(Y, mrfi(1), potts(-1))
  colour <- fit_ghm(list(0 * Y + 7, Y, 1 - 2 * Y), mrfi(1), potts(-1))
  expect_identical(colour$Z_pred, grey$Z_pred)
  expect_equal(unname(colour$par$mu), cbind(7, grey$par$mu, 1 - 2 * grey$par$mu))
  expect_equal(unname(colour$par$sigma), outer(grey$par$sigma, 0:2))
})

test_that("a volume is fitted with its third neighbour", {
  set.seed(7)
  volume <- noisy_potts(c(16, 16, 16), 2, -0.42, gap = 2)
  R <- mrfi(1, dims = 3)
  theta <- potts(-0.42, 1, R)
  fit <- fit_ghm(volume$Y, R, theta, method = "meanfield", max_dist = 1e-7, maxiter = 999)
  p <- matrix(fit$probabilities, ncol = 2)
  expect_equal(p, plain_posterior(fit, p), tolerance = 1e-4)
})

test_that("flat regions, outliers, empty classes and early stops give warnings", {
  set.seed(8)
  Y <- cbind(matrix(0, 20, 10), matrix(rnorm(200, 10), 20))
  expect_caution(fit <- fit_ghm(Y, mrfi(1), potts(-1)), "do not vary within class 0")
  expect_identical(fit$Z_pred, (Y > 0) + 0L)
  Y <- Y + rnorm(400)
  far <- list(init_mus = c(0, 10, 1e4), init_sigmas = c(1, 1, 1))
  expect_caution(do.call(fit_ghm, c(list(Y, mrfi(1), theta_potts), far)), "class 2 empty")
  expect_caution(fit_ghm(hfield1, mrfi(1), potts(-1), maxiter = 1), "did not converge in 1")
  wild <- suppressWarnings(fit_ghm(replace(Y, 1, 1e12), mrfi(1), potts(-1)))
  expect_true(all(is.finite(unlist(wild$par))))
})

test_that("potentials at the limit of a double give a finite fit", {
  set.seed(9)
  theta <- array(c(1e308, -1e308, 0), c(2, 2, 2))
  for (method in c("icm", "meanfield")) {
    fit <- suppressWarnings(fit_ghm(matrix(rnorm(30), 6), mrfi(1), theta, method = method))
    expect_true(all(is.finite(c(unlist(fit$par), fit$log_pl))))
  }
})

test_that("bad images and starting values are refused", {
  fit <- function(Y = hfield1, ...) fit_ghm(Y, mrfi(1), potts(-1), ...)
  expect_refused(fit(replace(hfield1, 1, Inf)), "`Y` has infinite")
  expect_refused(fit(NA * hfield1), "no pixel with a value")
  expect_refused(fit(as.data.frame(hfield1)), "as.matrix")
  expect_refused(fit(list(hfield1, diag(2))), "different sizes")
  expect_refused(fit(init_mus = 1:3), "`init_mus`.*2 numbers")
  expect_refused(fit(init_sigmas = c(1, 0)), "`init_sigmas`.*positive")
  expect_refused(fit(init_mus = c(1, NA)), "`init_mus`.*missing")
})

test_that("the start spans a long tail, but not pixels that lie far from all others", {
  tail <- c(seq(0, 10, length.out = 995), 12, 14, 16)
  expect_identical(unbroken_range(c(-50, tail, 40)), c(0, 16))
  expect_identical(unbroken_range(rep(3, 5)), c(3, 3))
})

test_that("an even start that merges two classes is followed by another", {
  phantom <- fit_ghm(brain_phantom, mrfi(1), potts(-1, 3), equal_vars = TRUE)
  expect_near(phantom$par$mu, c(10, 120, 205, 295), 12)
})

test_that("classes that cannot be told apart are named", {
  set.seed(11)
  Y <- matrix(rnorm(2500), 50) + 5 * (col(diag(50)) > 25)
  merged <- function(...) {
    fit_ghm(Y, mrfi(1), potts(0, 2), init_mus = c(0, 5, 0.01), equal_vars = TRUE, ...)
  }
  expect_caution(merged(), "tell apart class 0 and class 2")
  expect_caution(merged(method = "meanfield"), "tell apart class 0 and class 2")
  spreads <- matrix(rnorm(2500), 50) * (1 + 3 * (col(Y) > 25))
  expect_silent(fit_ghm(spreads, mrfi(1), potts(-1), init_mus = c(0, 0), init_sigmas = 1:2))
})

test_that("cuts end at the likeliest field for the fitted classes", {
  set.seed(12)
  Y <- noisy_potts(c(30, 30), 2, -0.8, gap = 2)$Y
  fit <- fit_ghm(Y, mrfi(1), potts(-0.8), method = "cut")
  alpha <- outer(Y, 1:2, function(y, k) dnorm(y, fit$par$mu[k], fit$par$sigma[k], log = TRUE))
  expect_equal(c(fit$Z_pred), c(map_mrf2d(dim(Y), mrfi(1), potts(-0.8), alpha = alpha)))
  expect_identical(predict(fit, Y), fit$Z_pred)
  segmented <- segment_image(Y, 2, method = "cut")
  expect_identical(segmented$par, segment_image(Y, 2)$par)
  expect_identical(predict(segmented, Y), segmented$Z_pred)
})
