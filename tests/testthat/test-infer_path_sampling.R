test_that("the tally of equal pairs gives the energy of pixels that cannot move", {
  set.seed(1)
  R <- mrfi(1) + c(2, -3)
  for (n_labels in c(2, 3, 20)) {
    Z <- matrix(sample(c(NA, seq_len(n_labels) - 1L), 190 * 181, TRUE), 190)
    theta <- expand_array(c(-1, 0.3, -2), "oneeach", R, n_labels - 1) + 0.7
    run <- chain_run(Z, "auto", fixed = !is.na(Z))
    energies <- cpp_anneal(run, field_model(Z, R, theta), c(0, 0.5, 3), 1:3)$energies
    expect_equal(energies, rep(sum(cohist(Z, R) * theta), 3))
  }
})

test_that("strides of several cycles cost less, and give the exact constant", {
  set.seed(2)
  R <- mrfi(1) + c(1, 1)
  theta <- expand_array(c(-1.2, -1.1, 0.4), "oneeach", R, 1)
  Z <- matrix(0L, 10, 60)
  path <- list(model = field_model(Z, R, theta), start = Z)
  found <- lapply(c(1, 3.5), function(stride) {
    round_trips(path, list(scales = 0:2000 / 2000, strides = stride), 16L, FALSE)
  })
  truth <- logz_mrf2d(dim(Z), R, theta, "exact") - length(Z) * log(2)
  for (trips in found) expect_near(trips$value, truth, 4 * trips$noise)
  expect_lt(found[[2]]$step_cost, found[[1]]$step_cost)
})

test_that("autocorrelation times follow from the variances and the slope of the energy", {
  ends <- c(0, 0.1, 0.5, 1)
  # The mean energy is 6 t, so its variance is 6.
  times <- part_times(ends, diff(3 * ends^2), 6 * diff(ends)^2 * c(1, 4, 20))
  expect_equal(times, c(1, 4, 20))
  expect_equal(part_times(ends, numeric(3), numeric(3)), rep(1, 3))
})
