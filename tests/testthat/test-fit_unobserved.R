thinned <- function(Z, share = 0.25) replace(Z, runif(length(Z)) < share, NA)

# The log-likelihood of the observed labels of a small field, by enumeration.
plain_observed_loglik <- function(Z, phi) {
  whole <- enumerate(replace(Z, is.na(Z), 0), mrfi(1), potts(phi))
  log(sum(whole$p[colSums(t(whole$fields) != c(Z), na.rm = TRUE) == 0]))
}

test_that("the pseudo-likelihood counts the pixels whose neighbours were all seen", {
  set.seed(1)
  layers <- smooth_layers(c(30, 30))
  Z <- thinned(covariate_field(layers), 0.15)
  outside <- row(Z) <= 3
  Z[outside] <- NA
  unseen <- is.na(Z) & !outside
  pairs <- plain_pairs(0 * layers$x, mrfi(1))
  beside <- seq_along(Z) %in% c(pairs[unseen[pairs[, 1]], 2], pairs[unseen[pairs[, 2]], 1])
  fit <- expect_no_warning(fit_pl(Z, mrfi(1), alpha = ~x, data = layers, unobserved = unseen))
  expect_same_coefficients(fit, plain_logistic(z ~ near + x, Z, layers, !beside), c(2, 1, 3))
  given <- update(fit, unobserved = FALSE, fixed_region = array(beside, dim(Z)))
  expect_equal(vcov(fit), vcov(given))
  expect_identical(c(is.na(residuals(fit)[, , 1])), c(is.na(Z) | beside))
  expect_identical(c(is.na(predict(fit, type = "marginal")[, , 1])), c(outside))
  expect_identical(is.na(simulate(fit)[[1]]), outside)
  expect_equal(coef(update(fit)), coef(fit))
  expect_equal(anova(update(fit, ~1), fit)$Chisq, anova(update(given, ~1), given)$Chisq)
  expect_refused(anova(fit, update(fit, mrfi = mrfi(1, "m"))), "same pixels")

  # Unvisited plots often lack their covariates too. Then no fitter can count their neighbours.
  layers$x[unseen] <- NA
  likelihood <- fit_ml(Z, mrfi(1), alpha = ~x, data = layers, unobserved = unseen)
  expect_identical(nobs(likelihood), nobs(given))
  expect_near(coef(likelihood), coef(fit), sqrt(diag(vcov(fit))))
})

test_that("fit_ml() finds the maximum, the information and the ratio of the observed likelihood", {
  set.seed(2)
  fields <- replicate(12, thinned(potts_field(c(3, 3), -0.8), 0.3), FALSE)
  loglik <- function(phi) sum(vapply(fields, plain_observed_loglik, 0, phi))
  grid <- seq(-1.6, 0, 0.2)
  curve <- splinefun(grid, vapply(grid, loglik, 0))
  best <- optimize(curve, range(grid), maximum = TRUE)$maximum
  error <- 1 / sqrt(-curve(best, 2))
  fit <- expect_no_warning(fit_ml(fields, mrfi(1), unobserved = TRUE))
  expect_near(coef(fit), best, error / 4)
  expect_near(sqrt(vcov(fit)) / error, 1, 0.15)
  expect_equal(as.numeric(logLik(fit)), loglik(unname(coef(fit))))
  none <- fit_ml(fields, mrfi(0), "oneeach", unobserved = TRUE)
  expect_near(anova(none, fit)$Chisq[2], 2 * (curve(best) - curve(0)), 1)
  expect_match(printed(fit), "labels were not observed", all = FALSE)
})

test_that("simulations, checks and the bootstrap see what was seen of the data", {
  set.seed(3)
  Z <- thinned(potts_field(c(40, 40), -0.6))
  fit <- fit_pl(Z, mrfi(1), unobserved = TRUE)
  filled <- simulate(fit, fixed_region = array(TRUE, dim(Z)))[[1]]
  expect_identical(replace(filled, is.na(Z), NA), Z)
  expect_false(anyNA(filled))
  counts <- gof_mrf2d(fit, mrfi(1), 19)$counts
  expect_equal(sum(counts$expected[counts$pair != "equal"]), sum(cohist(Z, mrfi(1))))
  expect_near(diff(confint(fit, method = "bootstrap")[1, ]) / diff(confint(fit)[1, ]), 1, 0.3)
  fit$Z[is.na(Z)] <- 0
  expect_refused(vcov(fit), "was changed")
})

test_that("scattered NA are told from masks, clouds, lines and hexagonal grids", {
  set.seed(4)
  Z <- Z_potts[1:80, 1:80]
  hexagonal <- replace(Z, (row(Z) + col(Z)) %% 2 == 1, NA)
  around <- rpositions(list(c(1, 1), c(1, -1), c(0, 2)))
  disc <- replace(Z, (row(Z) - 40)^2 + (col(Z) - 40)^2 > 35^2, NA)
  is_told <- function(Z, R = mrfi(1), fitter = fit_pl, ...) {
    any(grepl("`unobserved = TRUE`", capture_warnings(fitter(Z, R, ...))))
  }
  for (share in c(0.05, 0.25, 0.7)) expect_true(is_told(thinned(Z, share)))
  expect_true(is_told(thinned(disc), fitter = select_mrfi))
  expect_true(is_told(thinned(hexagonal), around))
  expect_true(is_told(thinned(potts_field(c(12, 12, 12), -0.3)), mrfi(1, dims = 3)))
  clouds <- gaussian_blur(array(rnorm(6400), dim(Z)), 1.5) > 0.1
  for (gaps in list(is.na(disc), clouds, row(Z) %% 5 == 0 | col(Z) %% 7 == 0, 1:3 * 100)) {
    expect_false(is_told(replace(Z, gaps, NA)))
  }
  expect_false(is_told(hexagonal, around))
  expect_false(is_told(hexagonal, mrfi(2)))
  expect_false(is_told(thinned(Z), unobserved = FALSE))
})

test_that("the warning of scattered NA names a remedy that the fitter has", {
  set.seed(5)
  Z <- thinned(Z_potts[1:40, 1:40])
  expect_caution(fit_pl(Z, mrfi(1)), "give `unobserved = FALSE`")
  short_fit <- function() fit_sa(Z, mrfi(1), gamma_seq = 10:1 / 10)
  expect_caution(short_fit(), "only `fit_pl.*mrf2d_scattered_gaps")
  expect_no_warning(suppressWarnings(short_fit(), classes = "mrf2d_scattered_gaps"))
})

test_that("`unobserved` is refused where it marks labels, or leaves nothing", {
  Z <- field1[1:8, 1:8]
  expect_refused(fit_pl(Z, mrfi(1), unobserved = row(Z) == 1), "8 pixels that have labels")
  expect_refused(fit_pl(replace(Z, c(TRUE, FALSE), NA), mrfi(1), unobserved = TRUE), "fit_ml")
  expect_identical(coef(fit_pl(Z, mrfi(1), unobserved = TRUE)), coef(fit_pl(Z, mrfi(1))))
})
