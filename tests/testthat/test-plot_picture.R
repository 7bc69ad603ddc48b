test_that("a colour image is drawn in its colours", {
  Y <- list(red = cbind(c(255, 0, NA)), green = cbind(c(0, 128, 0)), blue = cbind(c(0, 255, 0)))
  for (form in list(Y, unname(Y), Y[3:1], lapply(Y, `/`, 255), lapply(Y, `*`, 257))) {
    expect_identical(substr(drawn_layer(cplot(form))$fill[c(1, 3)], 1, 5), c("#FF00", "white"))
  }
  expect_identical(drawn_layer(cplot(Y))$fill[2], "#0080FF")
  expect_identical(nlevels(drawn_layer(cplot(Y, colour = FALSE))$PANEL), 3L)
  expect_identical(nlevels(drawn_layer(cplot(setNames(Y, c("a", "b", "c"))))$PANEL), 3L)
  expect_refused(cplot(Y[1:2], colour = TRUE), "`colour`")
})

test_that("the overlay outlines each class just inside its border", {
  Z <- (col(diag(8)) > 3) + 0
  fit <- smooth_labels(Z, list(red = 255 * Z, green = 0 * Z, blue = 255 - 255 * Z))
  overlay <- autoplot(fit, type = "overlay")
  expect_identical(drawn_layer(overlay)$fill, c("#0000FF", "#FF0000")[Z + 1])
  lines <- drawn_layer(overlay, 2)
  expect_equal(c(lines$y, lines$yend), rep(3.5, 32), tolerance = 0.01)
  expect_identical(lines$y > 3.5, lines$group == 2)
  expect_equal(range(lines$x, lines$xend), c(0.5, 8.5))
  expect_no_condition(ggplot2::ggplot_build(autoplot(smooth_labels(0 * Z), type = "overlay")))
})
