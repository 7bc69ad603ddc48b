test_that("a structure is drawn with unit tiles, and its opposites on request", {
  R <- rpositions(list(c(4, -2), c(8, 0)))
  tiles <- drawn_layer(plot(R, include_axis = TRUE, include_opposite = FALSE))
  expect_equal(cbind(tiles$xmin, tiles$ymax), cbind(c(3.5, 7.5), c(-1.5, 0.5)))
  expect_equal(drawn_layer(plot(R))$x, c(-4, -8))
  expect_identical(nlevels(drawn_layer(plot(mrfi(1, dims = 3)))$PANEL), 3L)
  expect_identical(nrow(drawn_layer(plot(mrfi(0)))), 0L)
})

test_that("a goodness of fit is drawn by its scores, with crosses where it fails", {
  set.seed(1)
  check <- gof_mrf2d(fit_ml(field1, mrfi(1)), rpositions(list(c(4, 4))), 19, cycles = 20)
  expect_identical(plot(check)$data$value, check$counts$z[check$counts$pair == "equal"])
  expect_true(4 %in% drawn_layer(plot(check), 3)$x)
})
