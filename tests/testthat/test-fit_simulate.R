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
  fit <- fit_pl(Z_potts[1:20, 1:20], mrfi(1))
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

test_that("fields are drawn given `fixed_region`, under the covariates of `newdata`", {
  set.seed(41)
  layers <- smooth_layers(c(3, 3))
  Z <- rbind(c(0, 0, 1), c(0, 1, 1), c(1, 0, 0))
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers)
  known <- row(Z) == 1
  alpha <- array(c(0 * Z, coef(fit)[2] - coef(fit)[3] * layers$x), c(3, 3, 2))
  exact <- enumerate(Z, mrfi(1), fit$theta, known, alpha = alpha)
  fields <- simulate(fit, 1000, newdata = list(x = -layers$x), fixed_region = known)
  expect_law(t(sapply(fields, c)), exact$fields, exact$p)
})

test_that("fields keep the data's classes and place, and take the size of `newdata`", {
  set.seed(42)
  layers <- smooth_layers(c(20, 20))
  Z <- as_field(array(c("lake", "wood")[1 + covariate_field(layers)], c(20, 20)))
  attr(Z, "geometry") <- list(extent = c(0, 20, 0, 20))
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers)
  expect_mapequal(attributes(simulate(fit)[[1]]), attributes(Z))
  wide <- list(x = replace(matrix(c(-9, 9), 30, 8), 1:2, NA))
  drawn <- simulate(fit, newdata = wide)[[1]]
  expect_identical(is.na(drawn), is.na(wide$x))
  expect_gt(mean(drawn == (wide$x > 0), na.rm = TRUE), 0.8)
  expect_identical(levels(drawn), levels(Z))
  expect_refused(simulate(fit, newdata = wide, fixed_region = Z > 0), "no labels to keep")
})
