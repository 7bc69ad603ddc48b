test_that("layers become shares, with equal ones for no vote and none for any NA", {
  set.seed(1)
  layers <- list(matrix(rexp(35), 5), matrix(rpois(35, 2), 5), matrix(runif(35), 5))
  layers <- lapply(layers, replace, 35, 0L)
  layers[[2]][4] <- NA
  layers[[3]][9] <- -1e-9
  totals <- Reduce(`+`, layers)
  expected <- lapply(layers, function(x) pmax(replace(x / totals, 35, 1 / 3), 0))
  shares <- normalised_layers(layers, "prob")
  expect_equal(shares, expected, tolerance = 1e-14)
  expect_equal(cpp_log_shares(shares, 0.01), matrix(log(unlist(expected) + 0.01), 35))
  for (odd in c(-1, Inf)) {
    expect_error(normalised_layers(lapply(layers, replace, 35, odd), "prob"), paste("such as", odd))
  }
})
