test_that("potentials are tiles from red to blue, with a panel per interaction", {
  fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
  channels <- grDevices::col2rgb(drawn_layer(plot(fit))$fill)
  expect_identical(channels["red", ] > channels["blue", ], c(TRUE, TRUE, FALSE))
  expect_identical(nlevels(drawn_layer(plot(fit_pl(Z_potts, mrfi(1), "dif")))$PANEL), 4L)
})

test_that("autoplot() draws intervals, traces and search paths", {
  set.seed(1)
  Z <- field1[1:50, 1:50]
  fit <- select_mrfi(Z, mrfi(2))
  ranges <- drawn_layer(autoplot(fit, level = 0.8), 2)
  expect_equal(cbind(ranges$xmin, ranges$xmax), unname(confint(fit, level = 0.8)))
  expect_equal(drawn_layer(autoplot(fit, "path"), 2)$y, fit$path$criterion)
  steps <- fit_sa(Z, mrfi(1), "oneeach", rep(0.5, 9))
  expect_equal(drawn_layer(autoplot(steps, "trace"))$y, c(steps$thetaseq))
  expect_refused(autoplot(fit, "trace"), "fit_sa")
  expect_refused(autoplot(steps, "path"), "select_mrfi")
})
