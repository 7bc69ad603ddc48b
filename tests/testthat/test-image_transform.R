# A band with normal noise for each column of `means`.
spectra <- function(Z, means) {
  lapply(seq_len(ncol(means)), function(j) array(means[Z + 1, j] + rnorm(length(Z)), dim(Z)))
}
three_spectra <- 10 + outer(1:3, 1:120, function(k, j) sin(k * j / 20))

test_that("hundreds of bands are reduced, described in full, and predicted", {
  set.seed(1)
  Z <- potts_field(c(40, 40), -0.9, 2)
  Y <- spectra(Z, three_spectra)
  fit <- segment_image(Y)
  ranks <- order(rowSums(three_spectra))
  expect_identical(ranks[fit$Z_pred + 1] - 1L, c(Z))
  expect_identical(dim(fit$projection), c(120L, 2L))
  expect_near(fit$par$mu, three_spectra[ranks, ], 0.25)
  expect_near(fit$par$sigma, 1, 0.15)
  other <- potts_field(c(20, 30), -0.9, 2)
  new <- spectra(other, three_spectra)
  new[[50]][3] <- other[3] <- NA
  expect_identical(ranks[predict(fit, new) + 1] - 1L, c(other))
  expect_refused(predict(fit, new[-1]), "119 channels")
})

test_that("the reduction ignores each band's units, constant bands and wild pixels", {
  set.seed(2)
  Z <- potts_field(c(40, 40), -0.9)
  Y <- spectra(Z, cbind(matrix(0, 2, 109), c(0, 7)))
  Y[[1]][] <- 5
  Y[[2]] <- 1e6 * Y[[2]]
  Y[[3]][7] <- 1e5
  expect_gt(abs(cor(c(segment_image(Y, 2)$Z_pred), c(Z))), 0.97)
})

test_that("fit_ghm() takes starting values for all bands, but holds none", {
  set.seed(3)
  Z <- potts_field(c(30, 30), -0.9, 2)
  Y <- spectra(Z, three_spectra)
  ones <- matrix(1, 3, 120)
  fit <- fit_ghm(Y, mrfi(1), potts(-1, 2), init_mus = three_spectra, init_sigmas = ones)
  expect_identical(fit$Z_pred, Z)
  expect_identical(max.col(matrix(predict(fit, type = "prob"), ncol = 3)) - 1L, c(Z))
  expect_refused(update(fit, hold_mus = three_spectra), "`hold_mus`")
  expect_refused(segment_image(rep(list(diag(2)), 1001)), "1,001 channels")
})

test_that("a mask holds where the first channel is constant", {
  inside <- col(hfield1) > 50
  fit <- segment_image(list(0 * hfield1, hfield1), 2, inside, bias = FALSE)
  expect_identical(is.na(fit$Z_pred), !inside)
})

test_that("many flat bands can be fitted and predicted", {
  flat <- rep(list(matrix(2, 5, 5)), 101)
  expect_caution(fit <- segment_image(flat, 1), "do not vary")
  expect_identical(predict(fit, flat), matrix(0L, 5, 5))
})
