test_that("the highest label is found, and a value that is no label is seen, at every place", {
  for (type in c("integer", "double")) {
    values <- as.vector(rep_len(c(0, 3, NA, 1, 2), 37), type)
    highest_with <- function(value) {
      vapply(seq_along(values), function(i) {
        cpp_highest_label(replace(values, i, as.vector(value, type)))
      }, 0)
    }
    expect_setequal(highest_with(255), 255)
    expect_setequal(highest_with(NaN), 3)
    odd <- c(-1, 256, 2^24, 1 - 2^31)
    if (type == "double") odd <- c(odd, 0.5, -0.25, 1e-300, 255.5, 2^36 - 2^52, 2^53, Inf, -Inf)
    for (value in odd) expect_setequal(highest_with(value), NA_real_)
  }
  expect_identical(cpp_highest_label(integer()), 0)
})

test_that("integers and doubles cross unchanged, for columns of any length", {
  set.seed(1)
  for (side in c(1, 15, 16, 17, 47)) {
    Z <- random_field(c(side, 5), 255, missing = side)
    for (given in list(Z, Z + 0)) expect_identical(rmrf2d(given, mrfi(1), potts(0, 254), 0), Z)
  }
})
