test_that("the true positions of a texture are found", {
  fit <- select_mrfi(field1, mrfi(4, "m"))
  expect_identical(fit$mrfi, mrfi(1) + c(4, 4))
  expect_identical(fit$theta, fit_pl(field1, fit$mrfi, "oneeach")$theta)
  path <- fit$path
  expect_identical(path$action[c(1, nrow(path))], c("start", "rejected"))
  expect_true(all(diff(utils::head(path$criterion, -1)) < 0))
  expect_equal(path$log_pl[c(1, nrow(path) - 1)], c(-22500 * log(2), fit$value))
})

test_that("noise gives the empty structure, and the penalty counts each pair twice", {
  set.seed(1)
  for (n_labels in 2:3) {
    fit <- select_mrfi(random_field(c(80, 80), n_labels, missing = 40), mrfi(3))
    expect_identical(fit$mrfi, mrfi(0))
    penalty <- fit$path$criterion[2] + 2 * fit$path$log_pl[2]
    expect_equal(penalty, 2 * (log(6000) + 2 * log(12)), tolerance = 0.05)
  }
})

test_that("a position that others make needless is dropped", {
  # (4,4) lies amid four true positions, so it is the best predictor until they are in the model.
  set.seed(2)
  truth <- mrfi(1) + rpositions(list(c(4, 3), c(4, 5), c(3, 4), c(5, 4)))
  theta <- expand_array(c(-0.9, -0.9, rep(0.1, 4)), "oneeach", truth, 1)
  fit <- select_mrfi(rmrf2d(c(400, 400), truth, theta, 300, sampler = "blocks"), truth + c(4, 4))
  expect_identical(fit$mrfi, truth)
  expect_identical(fit$path$position[fit$path$action == "drop"], "(4,4)")
})
