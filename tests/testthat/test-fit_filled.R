fill <- function(Z, ...) predict(suppressWarnings(fit_pl(Z, ...)), type = "filled")
in_gaps <- function(p, gaps) matrix(p, length(gaps))[gaps, , drop = FALSE]
share_right <- function(p, truth) mean(max.col(p, "first") - 1L == truth)
clouds <- function(Z) sin(row(Z) / 4) * sin(col(Z) / 3) > 0.45

test_that("filled gaps beat a vote, are about as sure as they are right, and use no seed", {
  withr::local_seed(1)
  Z <- winding_bands(100)
  gaps <- clouds(Z)
  fit <- suppressWarnings(fit_pl(replace(Z, gaps, NA), mrfi(1), alpha = ~1))
  seed <- .Random.seed
  filled <- predict(fit, type = "filled")
  expect_identical(.Random.seed, seed)
  expect_identical(dimnames(filled), dimnames(fitted(fit)))
  expect_equal(filled[, , "1"][!gaps], Z[!gaps])
  p <- in_gaps(filled, gaps)
  expect_equal(rowSums(p), rep(1, sum(gaps)))
  vote <- gaussian_blur(replace(Z, gaps, NA), 2)[gaps]
  expect_gt(share_right(p, Z[gaps]), mean((vote > 0.5) == Z[gaps]) + 0.03)
  expect_lt(abs(mean(apply(p, 1, max)) - share_right(p, Z[gaps])), 0.05)
})

test_that("where the model is true, lone gaps get nearly its conditional law", {
  withr::local_seed(2)
  theta <- array(c(0, -0.9, 0.4, 0, 0, 0.5, 0.5, 0), c(2, 2, 2))
  Z <- rmrf2d(c(80, 80), mrfi(1), theta)
  gaps <- row(Z) %% 5 == 0 & col(Z) %% 5 == 0
  exact <- cp_mrf2d(Z, mrfi(1), theta)
  filled <- fill(replace(Z, gaps, NA), mrfi(1), "free")
  expect_lt(mean(abs(in_gaps(filled, gaps) - in_gaps(exact, gaps))), 0.04)
})

test_that("the slopes are those of a logistic regression", {
  withr::local_seed(3)
  x <- matrix(rnorm(8000), 4000)
  labels <- rbinom(4000, 1, plogis(x %*% c(1, -0.5)))
  by_label <- x[rep(1:4000, each = 2), ] * 0:1
  slopes <- filling_slopes(list(list(labels = labels, vote = numeric(8000), x = by_label)))
  expect_equal(slopes, unname(coef(glm(labels ~ x - 1, binomial))), tolerance = 0.02)
})

test_that("covariates speak in gaps", {
  withr::local_seed(4)
  wet <- matrix(rnorm(3600), 60)
  Z <- 1L * (wet + rnorm(3600, sd = 0.3) > 0)
  gaps <- clouds(Z)
  filled <- fill(replace(Z, gaps, NA), mrfi(1), alpha = ~wet, data = list(wet = wet))
  expect_gt(share_right(in_gaps(filled, gaps), Z[gaps]), 0.85)
})

test_that("no gaps, far gaps, regions, several fields and volumes are served", {
  withr::local_seed(5)
  Z <- Z_potts[1:30, 1:30]
  fit <- fit_pl(Z, mrfi(1))
  expect_equal(c(predict(fit, type = "filled")), c(1 * outer(Z, 0:2, `==`)))

  far <- rbind(Z, matrix(NA, 300, 30))
  wanted <- col(far) > 1
  both <- predict(fit, Z = list(far, Z), type = "filled", sub_region = list(wanted, NULL))
  expect_identical(is.na(both[[1]][, , 1]), is.na(far) & !wanted)
  expect_lt(max(abs(both[[1]][330, 15, ] - tabulate(Z + 1L) / 900)), 0.25)

  lone <- replace(Z * NA, 1, 2L)
  expect_equal(c(rowSums(predict(fit, Z = lone, type = "filled"), dims = 2)), rep(1, 900))

  V <- array(slice.index(array(0, c(14, 14, 14)), 3) %/% 3 %% 2, c(14, 14, 14))
  gaps <- array(runif(length(V)) < 0.2, dim(V))
  filled <- fill(replace(V, gaps, NA), mrfi(1, dims = 3))
  expect_gt(share_right(in_gaps(filled, gaps), V[gaps]), 0.97)
})

test_that("where little is known, only a part of it is hidden", {
  withr::local_seed(6)
  Z <- replace(Z_potts, runif(length(Z_potts)) < 0.9, NA)
  hidings <- hidings_like(Z, is.na(Z))
  expect_false(anyNA(Z[unlist(hidings)]))
  expect_equal(mean(lengths(hidings)) / sum(!is.na(Z)), 0.2, tolerance = 0.25)
})
