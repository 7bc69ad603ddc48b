test_that("dplot() draws rows along x, from black to light grey, with NA white", {
  plot <- dplot(rbind(c(0, 2, NA), c(1, 0, 0)), legend = TRUE)
  expect_named(plot$data, c("x", "y", "value"))
  pixels <- drawn_layer(plot)
  expect_equal(c(pixels$x[3], pixels$y[3]), c(1, 2))
  expect_identical(pixels$fill[c(1, 3, 5)], c("#000000", "#D3D3D3", "white"))
  expect_identical(drawn_layer(dplot(diag(2) == 1))$fill[1:2], c("#D3D3D3", "#000000"))
})

test_that("scales and themes can be replaced", {
  colours <- ggplot2::scale_fill_manual(values = c("red", "blue"))
  plot <- suppressMessages(dplot(diag(2)) + colours + ggplot2::theme_void())
  expect_identical(drawn_layer(plot)$fill, c("blue", "red", "red", "blue"))
})

test_that("cplot() draws values, channels side by side, and slices", {
  expect_identical(drawn_layer(cplot(cbind(c(-1, 4, NA))))$fill, c("#000000", "#D3D3D3", "white"))
  expect_identical(nlevels(drawn_layer(cplot(list(diag(2), diag(2))))$PANEL), 2L)
  volume <- array(1:12, c(2, 2, 3))
  expect_identical(cplot(volume)$data$value, 5:8)
  expect_identical(dplot(volume, slice = 3)$data$value, 9:12)
  expect_refused(cplot(volume, slice = 4), "`slice`")
  expect_refused(dplot(list(1)), "`Z`")
})

test_that("a hexagonal grid is drawn without holes, and with its true proportions", {
  spots <- matrix(1:6, 6, 12)
  spots[(row(spots) + col(spots)) %% 2 == 1] <- NA
  for (draw in list(dplot, cplot, function(x) cplot(list(x, x)))) {
    expect_equal(unique(matrix(draw(spots)$data$value, 6), MARGIN = 2), cbind(1:6))
    expect_equal(draw(spots)$coordinates$ratio, 1 / sqrt(3))
    expect_equal(draw(t(spots))$coordinates$ratio, sqrt(3))
  }
  expect_identical(which(is.na(dplot(replace(spots, 15, NA))$data$value)), c(15L, 21L))
})
