test_that("shared expectations fail on empty, missing or wrongly sized values", {
  fails <- function(code) {
    inherits(tryCatch(suppressWarnings(code), error = identity), "error")
  }
  expect_false(fails(expect_near(1:2, c(1, 2.1), 0.2)))
  for (actual in list(NULL, numeric(), 1, c(1, 2, 1, 2), c(1, NA), c(1, 3))) {
    expect_true(fails(expect_near(actual, c(1, 2), 0.2)))
  }
  expect_true(fails(expect_near(1, NULL, 1)))
  expect_true(fails(expect_near(1, 1, numeric())))
  expect_true(fails(expect_same_everywhere(function() NULL)))
  expect_true(fails(expect_same_coefficients(list(coefficients = 1), list(coefficients = 1:2))))
  expect_true(fails(expect_chain_mean(matrix(0, 80, 0), numeric())))
  expect_true(fails(expect_law(matrix(0, 0, 1), cbind(0:1), c(0.5, 0.5))))
})
