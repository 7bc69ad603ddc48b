six_nearest <- rpositions(list(c(0, 2), c(1, 1), c(1, -1)))
staggered <- function(x) replace(x, (row(x) + col(x)) %% 2 == 1, NA)

test_that("a hexagonal grid gets its six nearest spots, along either axis", {
  set.seed(1)
  Z <- staggered(potts_field(c(50, 90), -0.5, 2, six_nearest))
  Y <- lapply(1:3, function(j) 2.5 * (Z == j - 1) + rnorm(length(Z)))
  fit <- expect_silent(segment_image(Y, 3))
  expect_identical(fit$mrfi, six_nearest)
  expect_near(fit$strength, 0.5, 0.1)
  expect_near(fit$par$sigma, 1, 0.1)
  expect_null(fit$averaged)
  expect_identical(as.list(segment_image(t(Y[[1]]), 2)$mrfi)[[1]] + 0, c(2, 0))
})

test_that("a structure that links no pixels warns", {
  Y <- staggered(hfield1[1:40, 1:40])
  expect_caution(fit <- segment_image(Y, 2, mrfi = mrfi(1)), "links no two pixels")
  expect_identical(fit$strength, 0)
  expect_caution(fit_ghm(Y, mrfi(1), potts(-1)), "links no two pixels")
  expect_caution(predict(segment_image(hfield1[1:40, 1:40], 2), Y), "links no two pixels")
})

test_that("noisy spots whose classes are not uniform are averaged, also by predict()", {
  set.seed(2)
  grid <- staggered(matrix(0, 50, 90))
  Z <- grid + (row(grid) > 25)
  Y <- lapply(1:4, function(j) Z + (j == 4) * sin(col(Z) / 3) + rnorm(length(Z)))
  fit <- segment_image(Y, 2, equal_vars = TRUE)
  expect_identical(fit$averaged, 3L)
  expect_gt(mean(fit$Z_pred == Z, na.rm = TRUE), 0.97)
  expect_gt(mean(predict(fit, Y) == fit$Z_pred, na.rm = TRUE), 0.99)
  expect_null(update(fit, mrfi = six_nearest)$averaged)
})

test_that("neighbours end at the edge and at NA", {
  image <- check_image(matrix(c(1:4, NA, 6), 2))
  expected <- rbind(c(2, 3, NA, NA), c(4, NA, NA, 1))
  expect_identical(neighbours_of(image, rpositions(list(1:0, 0:1)), c(1L, 3L)), expected)
})
