test_that("labels, uncertainty and the histogram are drawn from the fit", {
  set.seed(1)
  fit <- segment_image(replace(noisy_potts(c(40, 30), 2, -0.7)$Y, 1, NA), 2)
  fills <- drawn_layer(autoplot(fit))$fill
  expect_identical(match(fills, c("#440154FF", "#FDE725FF")) - 1L, c(fit$Z_pred))
  doubt <- autoplot(fit, "uncertainty")
  expect_equal(doubt$data$value, c(apply(fit$probabilities, 1:2, min)))
  expect_identical(drawn_layer(doubt)$fill[1], "white")
  histogram <- autoplot(fit, "histogram")
  expect_equal(sum(drawn_layer(histogram)$ymax), 1199)
  expect_equal(sum(drawn_layer(histogram, 2)$y), 1199, tolerance = 0.01)
})

test_that("plot() draws and returns the fit invisibly", {
  set.seed(2)
  Y <- noisy_potts(c(10, 10, 6), 2, -0.3, gap = 6)$Y
  fit <- segment_image(list(Y, Y + rnorm(600)), 2)
  expect_identical(nlevels(drawn_layer(autoplot(fit, "histogram"))$PANEL), 2L)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(expect_invisible(plot(fit, slice = 2)), fit)
})

test_that("plot() draws the fit of a colour image", {
  set.seed(20)
  Z <- potts_field(c(20, 20), -0.8)
  Y <- lapply(c(red = 0.2, green = 0.4, blue = 0.6), function(gain) gain * Z + runif(400, 0, 0.2))
  withr::local_pdf(NULL)
  plot(segment_image(Y, 2))
  expect_identical(sum(grid::grid.get("layout")$layout$name == "panel"), 3L)
})

test_that("the colours and names of `train` reach the plots", {
  set.seed(3)
  Z <- disc_labels()
  train <- map_of(10 + 30 * some_labels(Z))
  levels(train) <- data.frame(value = c(10, 40), cover = c("sea", "land"))
  terra::coltab(train) <- data.frame(value = c(10, 40), colour = c("#0000FF", "#D2B48C"))
  fit <- segment_image(map_of(5 * Z + rnorm(length(Z), sd = 0.3)), train = train)
  for (picture in list(autoplot(fit), dplot(fit$Z_pred))) {
    expect_identical(drawn_layer(picture)$fill, c("#0000FF", "#D2B48C")[Z + 1])
  }
  scale <- ggplot2::ggplot_build(dplot(read_field(train)))$plot$scales$get_scales("fill")
  expect_identical(scale$get_labels(), c("sea", "land"), ignore_attr = TRUE)
})
