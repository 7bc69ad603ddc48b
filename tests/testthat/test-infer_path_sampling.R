test_that("the tally of equal pairs gives the energy of pixels that cannot move", {
  set.seed(1)
  R <- mrfi(1) + c(2, -3)
  for (n_labels in c(2, 3, 20)) {
    Z <- matrix(sample(c(NA, seq_len(n_labels) - 1L), 190 * 181, TRUE), 190)
    theta <- expand_array(c(-1, 0.3, -2), "oneeach", R, n_labels - 1) + 0.7
    run <- chain_run(Z, "auto", fixed = !is.na(Z))
    energies <- cpp_anneal(run, field_model(Z, R, theta), c(0, 0.5, 3))$energies
    expect_equal(energies, rep(sum(cohist(Z, R) * theta), 3))
  }
})
