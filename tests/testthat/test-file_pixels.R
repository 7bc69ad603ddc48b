test_that("the narrowest exact sample type is chosen", {
  type <- function(..., no_data = FALSE) sample_type(list(0, c(...)), no_data)
  expect_identical(type(255), "uint8")
  expect_identical(type(256, 65535), "uint16")
  for (value in c(65536, -1, 0.5, NA, Inf)) expect_identical(type(value), "float32")
  for (value in c(0.1, 2^24 + 1, 1e300)) expect_identical(type(value), "float64")
  expect_identical(type(254, NA, no_data = TRUE), "uint8")
  expect_identical(type(255, no_data = TRUE), "uint16")
})

test_that("all eight orientations stand upright", {
  # The stored lines of the picture 1 2 3 / 4 5 6 under each code.
  stored <- list(
    1:6, c(3:1, 6:4), 6:1, c(4:6, 1:3),
    c(1, 4, 2, 5, 3, 6), c(3, 6, 2, 5, 1, 4), c(6, 3, 5, 2, 4, 1), c(4, 1, 5, 2, 6, 3)
  )
  for (code in 1:8) {
    scan <- matrix(stored[[code]], if (code <= 4) 3 else 2)
    expect_equal(stand_upright(scan, code), upright_picture())
  }
})
