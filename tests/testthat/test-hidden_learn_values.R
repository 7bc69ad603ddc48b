claimed <- function(fit) mean(apply(predict(fit, type = "prob"), 1:2, max))

stained_page <- function(sides) {
  Z <- 1L - blob_field(sides, 0.12, 1.5)
  light <- 1 - 0.4 * col(Z) / sides[2]
  list(Z = Z, Y = light * (90 + 110 * Z + 9 * smooth_noise_field(sides, 1)))
}

test_that("correlated noise does not split a common class, and the doubt is honest", {
  set.seed(1)
  Z <- blob_field(c(120, 120), 0.08)
  Y <- Z + 0.3 * smooth_noise_field(dim(Z), 2.5)
  fit <- expect_silent(segment_image(Y, 2))
  expect_gt(mean(fit$Z_pred == Z), 0.96)
  expect_lt(abs(claimed(fit) - mean(fit$Z_pred == Z)), 0.04)
  expect_output(print(fit), "Noise is correlated")
  expect_identical(segment_image(Y)$C, 1)
  expect_caution(free <- segment_image(Y, 2, equal_vars = FALSE), "Leave `equal_vars` out")
  expect_lt(mean(free$Z_pred == Z), 0.9)
})

test_that("independent noise keeps the Potts model, as do classes that differ only in spread", {
  set.seed(2)
  Z <- blob_field(c(80, 80), 0.3)
  Y <- 5 + Z + rnorm(length(Z), sd = 0.6)
  expect_identical(segment_image(Y, 2)$par, segment_image(Y, 2, NULL, 0, NULL, NULL, FALSE)$par)
  expect_output(print(segment_image(Y)), "independent noise: 2 classes, a strength of [0-9.]+[.]$")
  Y <- (1 + 4 * Z) * smooth_noise_field(dim(Z), 0.6)
  right <- mean(segment_image(Y, 2)$Z_pred == Z)
  expect_gt(max(right, 1 - right), 0.88)
})

test_that("shading gets a drift unasked, and every argument that is given holds", {
  set.seed(3)
  page <- stained_page(c(90, 110))
  fit <- expect_silent(segment_image(page$Y, 2))
  expect_gt(mean(fit$Z_pred == page$Z), 0.99)
  expect_output(print(fit), "a bias field")
  expect_identical(predict(fit, page$Y), fit$Z_pred)
  expect_gt(mean(predict(fit, 3 * page$Y[, 110:1]) == page$Z[, 110:1]), 0.99)
  expect_null(segment_image(page$Y, 2, bias = FALSE)$bias)
  expect_null(segment_image(page$Y, 2, trend = 1)$bias)
  given <- segment_image(page$Y, 2, bias = 9, strength = 0.2, equal_vars = TRUE, method = "cut")
  expect_identical(unname(given[c("bias_scale", "strength", "method")]), list(9, 0.2, "cut"))
  expect_equal(given$par$sigma[1], given$par$sigma[2])
  expect_gt(mean(given$Z_pred == page$Z), 0.99)
})

test_that("speckle is rooted and blurred, and `par` stays in the units of the data", {
  set.seed(4)
  Z <- blob_field(c(100, 100), 0.15, 6)
  looks <- smooth_noise_field(dim(Z), 0.8)^2 + smooth_noise_field(dim(Z), 0.8)^2
  Y <- replace((10 + 60 * Z) * looks, 1:30, NA)
  fit <- segment_image(Y, 2)
  expect_output(print(fit), "square roots, a blur")
  expect_gt(mean(fit$Z_pred == Z, na.rm = TRUE), 0.95)
  expect_identical(is.na(fit$Z_pred), is.na(Y))
  expect_near(fit$par$mu / tapply(sqrt(Y), Z, mean, na.rm = TRUE)^2, c(1, 1), 0.3)
  expect_identical(predict(fit, Y), fit$Z_pred)
})

test_that("the moments of squares are exact, and can be undone", {
  classes <- gaussian_classes(rbind(c(3, 5), c(1, 9)), rbind(1:2 / 4, 2:1 / 4), NULL)
  classes$covariances <- array(apply(classes$sigmas, 1, tcrossprod) * c(1, 0.5, 0.5, 1), rep(2, 3))
  squared <- squared_classes(classes)
  moment <- function(k) integrate(function(x) x^(2 * k) * dnorm(x, 5, 0.5), 0, 10)$value
  expect_equal(squared$means[1, 2], moment(1))
  expect_equal(squared$sigmas[1, 2]^2, moment(2) - moment(1)^2)
  expect_equal(class_sigmas(squared$covariances), squared$sigmas)
  expect_equal(squared_classes(squared, back = TRUE), classes)
})

test_that("a drift leaves a faint class alone, or says that it may not have", {
  set.seed(5)
  Z <- (col(diag(100)) > 50) + 0L
  light <- 1 + 0.15 * sin(row(Z) / 40) * cos(col(Z) / 50)
  fit <- expect_silent(segment_image(light * rnorm(1e4, 100 + 8 * Z, 3), 2, bias = TRUE))
  expect_gt(mean(fit$Z_pred == Z), 0.99)
  expect_caution(segment_image(light * rnorm(1e4, 100 + 8 * Z, 12), 2, bias = TRUE), "taken up")
})

test_that("a drift in values without a true zero is pointed out", {
  set.seed(6)
  Z <- blob_field(c(80, 80), 0.4)
  Y <- Z + (col(Z) - 60) / 40 + rnorm(6400, sd = 0.3)
  expect_match(capture_warnings(segment_image(Y, 2)), "`trend` such as 3", all = FALSE)
})

test_that("tiles and several images get the drift that they need", {
  set.seed(7)
  page <- stained_page(c(200, 260))
  halves <- lapply(list(1:130, 131:260), function(at) page$Y[, at])
  fits <- expect_silent(segment_images(halves, 2))
  expect_gt(mean(cbind(fits[[1]]$Z_pred, fits[[2]]$Z_pred) == page$Z), 0.99)
  expect_identical(dim(fits[[1]]$bias), c(200L, 130L))
  paths <- tempfile(fileext = c(".tif", ".tif"))
  before <- options(mrf2d.tile_pixels = 180^2)
  on.exit(options(before))
  write_field(page$Y, paths[1])
  fit <- expect_silent(segment_image(paths[1], 2, filename = paths[2]))
  expect_gt(fit$bias_scale, 2)
  expect_gt(mean(read_field(paths[2]) == page$Z), 0.99)
})

test_that("the default prior follows the spacing of thick slices", {
  skip_if_not_installed("RNifti")
  set.seed(8)
  Z <- blob_field(c(40, 40, 8), 0.5, c(3, 3, 0.3))
  Y <- Z + rnorm(length(Z), sd = 0.8)
  scan <- RNifti::asNifti(Y)
  RNifti::pixdim(scan) <- c(1, 1, 5)
  fit <- segment_image(scan, 2)
  expect_equal(unname(fit$theta[1, 2, ]), -fit$strength / c(1, 1, 5))
  expect_gt(mean(fit$Z_pred == Z), mean(segment_image(Y, 2)$Z_pred == Z) + 0.01)
  expect_gt(mean(predict(fit, scan) == fit$Z_pred), 0.99)
  expect_length(unique(segment_image(scan, 2, mrfi = mrfi(1, dims = 3))$theta[1, 2, ]), 1)
  scan[] <- plogis(Y - 0.5)
  expect_equal(smooth_labels(list(scan), strength = 1)$theta[1, 2, ], -1 / c(1, 1, 5))
})

test_that("a wide window is kept where it suffices, since a narrow one takes up classes", {
  shaded <- brain_phantom * (0.7 + 0.6 * col(brain_phantom) / ncol(brain_phantom))
  expect_near(segment_image(shaded, 4)$par$mu, c(10, 120, 205, 295), 3)
})
