plain_blur <- function(x, scales) {
  at <- arrayInd(seq_along(x), dim(x))
  weights <- 1
  for (side in seq_along(scales)) {
    apart <- abs(outer(at[, side], at[, side], "-"))
    heights <- if (scales[side] == 0) 1 else exp(-apart^2 / (2 * scales[side]^2))
    weights <- weights * heights * (apart <= ceiling(3 * scales[side]))
  }
  known <- which(!is.na(x))
  array(weights[, known] %*% x[known] / rowSums(weights[, known]), dim(x))
}

test_that("a blur is the weighted mean of the known pixels in reach", {
  set.seed(1)
  cases <- list(
    list(c(75, 9), c(1.5, 0.7)), list(c(1, 40), c(2, 2)), list(c(5, 4), c(30, 0)),
    list(c(7, 6, 9), c(1, 2, 0.4)), list(c(530, 2), c(0, 1))
  )
  for (case in cases) {
    x <- array(rnorm(prod(case[[1]])), case[[1]])
    x[sample(length(x), length(x) / 5)] <- NA
    expect_equal(gaussian_blur(x, case[[2]]), plain_blur(x, case[[2]]), tolerance = 1e-12)
  }
})

test_that("a pixel's weights add up to 1, and end at its reach", {
  x <- matrix(NA, 21, 21)
  x[11, 11] <- TRUE
  expect_equal(sum(blurred_sums(x, 2)), 1)
  expect_identical(which(!is.na(gaussian_blur(x, 2)[, 11])), 5:17)
})

test_that("every instruction set gives the same blur", {
  on.exit(cpp_use_instruction_set(2L))
  set.seed(2)
  x <- array(rnorm(77 * 13 * 5), c(77, 13, 5))
  blurs <- lapply(0:2, function(set) {
    cpp_use_instruction_set(set)
    gaussian_blur(x, c(3, 1, 0.7))
  })
  expect_identical(blurs[[2]], blurs[[1]])
  expect_identical(blurs[[3]], blurs[[1]])
})
