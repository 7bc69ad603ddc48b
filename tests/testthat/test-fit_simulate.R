test_that("simulated fields have the fitted law, on the region of the data", {
  set.seed(1)
  Z <- rbind(c(0, 0, 1), c(0, NA, 1), c(1, 0, 0))
  fit <- fit_pl(Z, mrfi(1))
  fields <- simulate(fit, 2000)
  exact <- enumerate(Z, mrfi(1), fit$theta)
  expect_identical(is.na(fields[[1]]), is.na(Z))
  expect_law(t(sapply(fields, c)), exact$fields, exact$p)
})

test_that("a seed rules one call and leaves the generator alone", {
  fit <- fit_pl(field1[1:20, 1:20], mrfi(1))
  set.seed(2)
  before <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 7), simulate(fit, 2, seed = 7))
  expect_identical(.Random.seed, before)
  expect_identical(attr(simulate(fit, seed = 7), "seed"), structure(7, kind = as.list(RNGkind())))
  expect_identical(simulate(fit, 0), structure(list(), seed = before))
})

test_that("no cycles give the data back, with a warning", {
  set.seed(40)
  fit <- fit_pl(potts_field(c(30, 30), -0.5), mrfi(1))
  expect_caution(fields <- simulate(fit, cycles = 0), "not forgotten")
  expect_equal(fields[[1]], fit$Z)
})
