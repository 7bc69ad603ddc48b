# Three classes at 6, 9 and 12, under a light that falls by half across the image.
shaded_potts <- function(sides) {
  Z <- potts_field(sides, if (length(sides) == 2) -0.95 else -0.5, 2)
  light <- 1 + 0.33 * sin(3 * (slice.index(Z, 2) / sides[2] - 0.5))
  list(Z = Z, light = light, Y = light * (6 + 3 * Z + 0.8 * rnorm(length(Z))))
}

test_that("a drift is recovered with the classes under it, in any units", {
  set.seed(1)
  image <- shaded_potts(c(90, 120))
  image$Y[1:5, 1:5] <- NA
  fit <- expect_silent(segment_image(image$Y, 3, bias = TRUE))
  expect_gt(mean(fit$Z_pred == image$Z, na.rm = TRUE), 0.95)
  expect_gt(mean(segment_image(image$Y, 3)$Z_pred == image$Z, na.rm = TRUE), 0.95)
  expect_lt(mean(segment_image(image$Y, 3, bias = FALSE)$Z_pred == image$Z, na.rm = TRUE), 0.7)
  expect_identical(is.na(fit$bias), is.na(image$Y))
  expect_lt(mean(abs(fit$bias - image$light), na.rm = TRUE), 0.02)
  expect_near(fit$par$mu, c(6, 9, 12), 0.2)
  expect_equal(c(fitted(fit)), c(fit$par$mu[fit$Z_pred + 1] * fit$bias))
  expect_identical(fit$bias_scale, 2.5 * 7.5)
  expect_equal(segment_image(1e-6 * image$Y, 3, bias = TRUE)$bias, fit$bias, tolerance = 1e-3)
  expect_identical(segment_image(image$Y, 2:5, bias = TRUE)$C, 2)
})

test_that("predict() finds the drift of a new image, whatever its size and gain", {
  set.seed(2)
  fit <- segment_image(shaded_potts(c(80, 80))$Y, 3, bias = 6)
  new <- shaded_potts(c(60, 100))
  for (gain in c(1, 500)) expect_gt(mean(predict(fit, gain * t(new$Y)) == t(new$Z)), 0.95)
  expect_lt(sd(new$Y - predict(fit, new$Y, type = "response")), 0.85)
})

test_that("a drift goes with volumes, channels, a trend, edges and every labeller", {
  set.seed(3)
  volume <- shaded_potts(c(16, 60, 12))
  expect_gt(mean(segment_image(volume$Y, 3, bias = TRUE)$Z_pred == volume$Z), 0.93)
  image <- shaded_potts(c(40, 70))
  fit <- segment_image(image$Y, 3, bias = TRUE)
  colour <- list(image$Y, image$light * (10 - image$Z + rnorm(2800)))
  changes <- list(
    list(Y = colour), list(trend = 1), list(contrast = TRUE), list(method = "icm"),
    list(method = "cut"), list(method = "mcmc")
  )
  for (change in changes) {
    other <- do.call(update, c(list(fit), change))
    expect_gt(mean(other$Z_pred == image$Z), 0.9)
    expect_gt(mean(predict(other, other$Y) == other$Z_pred), 0.96)
    likeliest <- max.col(matrix(predict(other, type = "prob"), ncol = 3)) - 1
    expect_gt(mean(likeliest == other$Z_pred), 0.99)
  }
})

test_that("large regions are not taken for a drift, nor a stain for ink", {
  set.seed(4)
  halves <- 1 * (col(diag(80)) > 40)
  fit <- segment_image(10 + 4 * halves + rnorm(6400), 2, bias = TRUE)
  expect_gt(mean(fit$Z_pred == halves), 0.995)
  expect_near(fit$bias, 1, 0.06)
  paper <- 1 * (row(halves) %% 10 > 1 | col(halves) %% 8 > 4)
  stain <- 1 - 0.6 * exp(-((row(paper) - 40)^2 + (col(paper) - 30)^2) / 800)
  page <- stain * (100 + 100 * paper + 8 * rnorm(6400))
  expect_gt(mean(segment_image(page, 2, equal_vars = TRUE, bias = 4)$Z_pred == paper), 0.995)
})

test_that("the field is linear between its nodes, and the window has the stated scale", {
  image <- check_image(matrix(1, 201, 3))
  drift <- new_drift(image, 10)
  ramp <- shading_of(image, drift, rep(seq_len(22), 2))
  expect_equal(ramp, matrix(1 + 0:200 / 10, 201, 3))
  spreads <- vapply(96:105, function(at) {
    spike <- 1 + (row(ramp) == at)
    values <- cpp_fit_drift(drift, 1:603, spike, rep(1, 603))
    stats::weighted.mean((1:201 - at)^2, shading_of(image, drift, values)[, 1] - 1)
  }, 0)
  expect_near(sqrt(mean(spreads)), 10, 0.2)
})

test_that("a trend does not take up the layout of the classes", {
  set.seed(5)
  radius <- sqrt(outer((-40:40)^2, (-40:40)^2, "+"))
  Z <- (radius < 38) + (radius < 25)
  Y <- 3 * Z + col(Z) / 40 + rnorm(length(Z))
  for (degree in 1:4) expect_gt(mean(segment_image(Y, 3, trend = degree)$Z_pred == Z), 0.98)
})

test_that("bad scales and centred values are refused", {
  for (bias in list(1, -3, NA, "wide", c(4, 8), Inf)) {
    expect_refused(segment_image(hfield1, 2, bias = bias), "`bias`")
  }
  expect_refused(segment_image(hfield1 - mean(hfield1), 2, bias = TRUE), "centred on 0")
})

test_that("a drift keeps its shading when it is carried over to a narrower window", {
  image <- new_image(list(matrix(1, 60, 50)))
  wide <- new_drift(image, 20)
  plane <- 0.8 + 0.1 * arrayInd(seq_along(wide$values), wide$nodes)[, 1L]
  narrow <- new_drift(image, 8)
  carried <- on_drift(list(drift_values = plane), list(image = image, drift = wide), narrow)
  expect_equal(
    shading_of(image, narrow, carried$drift_values), shading_of(image, wide, plane),
    tolerance = 0.005
  )
})
