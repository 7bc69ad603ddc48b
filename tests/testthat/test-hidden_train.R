set.seed(1)
Z <- disc_labels()
Y <- Z + rnorm(length(Z), sd = 0.5)
train <- some_labels(Z)

test_that("known labels are kept, and the rest are found by every labeller", {
  wrong <- replace(train, 1, 1L)
  for (method in c("cut", "icm", "meanfield", "mcmc")) {
    fit <- segment_image(Y, train = wrong, method = method)
    expect_identical(fit$Z_pred[!is.na(wrong)], wrong[!is.na(wrong)])
    expect_gt(share_right(fit$Z_pred, Z), 0.93)
  }
})

test_that("the result depends neither on units nor on the seed", {
  second <- Z + rnorm(length(Z))
  before <- .Random.seed
  fit <- segment_image(list(Y, second), train = train)
  expect_identical(.Random.seed, before)
  other <- segment_image(list(1e6 * Y + 5, 1e-6 * second), train = train)
  expect_identical(other$Z_pred, fit$Z_pred)
  expect_equal(other$strength, fit$strength)
})

test_that("labels are the user's own numbers or names, in every method", {
  plain <- segment_image(Y, train = train)$Z_pred
  coded <- segment_image(Y, train = 300 * train + 11, mask = row(Y) > 1 | !is.na(train))
  expect_setequal(coded$Z_pred, c(NA, 11, 311))
  expect_identical(tidy(coded)$class, c(11L, 311L))
  expect_equal(coded$par["311", "mu"], mean(Y[which(coded$Z_pred == 311)]))
  expect_methods_work(coded)

  names <- array(c("a", "b")[train + 1], dim(train))
  named <- segment_image(Y, train = names)
  expect_identical(named$Z_pred, structure(plain, levels = c("a", "b")))
  expect_identical(dimnames(predict(named, Y, type = "prob"))[[3]], c("a", "b"))
  spare <- structure(factor(names, c("a", "unused", "b")), dim = dim(names))
  found <- segment_image(Y, train = spare)$Z_pred
  expect_identical(levels(found)[found + 1], c("a", "b")[plain + 1])
})

test_that("a class may have several colours", {
  values <- ifelse(Z == 1, 0, sample(c(-1, 1), length(Z), TRUE)) + rnorm(length(Z), sd = 0.1)
  fit <- segment_image(values, train = some_labels(Z, 80), strength = 0)
  expect_gt(share_right(fit$Z_pred, Z), 0.99)
})

test_that("scribbles part an object from a background of the same colours", {
  waves <- sin(row(Z) / 3) + cos(col(Z) / 4) + rnorm(length(Z), sd = 0.02)
  photo <- ifelse(Z == 1, 2.5 - waves / 2, waves)
  strokes <- replace(Z, !(col(Z) %in% c(2, 29) | (col(Z) == 15 & abs(row(Z) - 20) < 9)), NA)
  fit <- segment_image(photo, train = strokes)
  expect_gt(fit$strength, 5)
  expect_gt(share_right(fit$Z_pred, Z), 0.98)
})

test_that("a wild known pixel, a full set of labels and an empty structure do no harm", {
  wild <- replace(Y, which(train == 1)[1], 1e9)
  expect_gt(share_right(segment_image(wild, train = train)$Z_pred, Z), 0.93)
  expect_gt(share_right(predict(segment_image(Y, train = Z), Y), Z), 0.95)
  expect_identical(segment_image(Y, train = train, mrfi = mrfi(0))$strength, 0)
})

test_that("a fine field is not smoothed away", {
  fine <- rmrf2d(c(60, 60), mrfi(1), expand_array(-0.7, "onepar", mrfi(1), 2), cycles = 30)
  values <- fine + rnorm(length(fine), sd = 0.4)
  fit <- segment_image(values, train = some_labels(fine, 30))
  expect_gt(share_right(fit$Z_pred, fine), share_right(pmin(pmax(round(values), 0), 2), fine))
})

test_that("thin lines on a shaded ground are found from one stroke", {
  lines <- (row(diag(90)) %% 15 == 7) + 0L
  values <- 3 * lines + sin(row(lines) / 20) * cos(col(lines) / 25) + rnorm(8100, sd = 0.05)
  strokes <- replace(lines, !(row(lines) %in% c(7, 30, 75) & col(lines) < 60), NA)
  expect_gt(share_right(segment_image(values, train = strokes)$Z_pred, lines), 0.99)
})

test_that("hundreds of bands work, also in predict()", {
  scene <- function() lapply(sin(1:150), function(gap) gap * Z + rnorm(length(Z), sd = 3))
  fit <- segment_image(scene(), train = train)
  expect_gt(share_right(fit$Z_pred, Z), 0.97)
  expect_gt(share_right(predict(fit, scene()), Z), 0.97)
  expect_methods_work(fit)
})

test_that("volumes, slices, hexagonal grids and one pixel a class work", {
  ball <- disc_labels(c(14, 12, 10))
  values <- ball + rnorm(length(ball), sd = 0.4)
  known <- some_labels(ball, 60)
  expect_gt(share_right(segment_image(values, train = known)$Z_pred, ball), 0.97)
  expect_gt(share_right(segment_image(values, train = known, slice = 5)$Z_pred, ball[, , 5]), 0.9)

  spots <- replace(Z, (row(Z) + col(Z)) %% 2 == 1, NA)
  fit <- segment_image(Y + 0 * spots, train = some_labels(spots))
  expect_length(fit$mrfi, 3)
  expect_gt(share_right(fit$Z_pred, Z), 0.93)

  clear <- Z + rnorm(length(Z), sd = 0.1)
  expect_gt(share_right(segment_image(clear, train = some_labels(Z, 1))$Z_pred, Z), 0.99)
})

test_that("a trend is fitted with the classes", {
  ramp <- 4 * row(Z) / nrow(Z)
  sloped <- Z + ramp + rnorm(length(Z), sd = 0.3)
  fit <- segment_image(sloped, train = train, trend = 1)
  expect_gt(share_right(fit$Z_pred, Z), 0.97)
  expect_equal(fit$fixed, ramp - mean(ramp), tolerance = 0.05)
  expect_gt(share_right(predict(fit, sloped), Z), 0.97)
  expect_methods_work(fit)
})

test_that("a bias field is divided out, also from a new image", {
  checks <- (row(diag(80)) %/% 8 + col(diag(80)) %/% 8) %% 2
  light <- 0.55 + 0.9 * row(checks) / 80
  lit <- function(light) light * (2 + checks + rnorm(6400, sd = 0.15))
  fit <- segment_image(lit(light), train = some_labels(checks), bias = TRUE)
  expect_gt(share_right(fit$Z_pred, checks), 0.98)
  expect_gt(cor(c(fit$bias), c(light)), 0.98)
  expect_lt(sd(residuals(fit)), 0.2)
  expect_gt(share_right(predict(fit, lit(t(light))), checks), 0.98)
  expect_methods_work(fit)
})

test_that("predict() labels a tile as it does the whole", {
  fit <- segment_image(Y, train = train)
  other <- Z + rnorm(length(Z), sd = 0.5)
  whole <- predict(fit, other, type = "prob")
  expect_gt(share_right(likeliest(whole), Z), 0.95)
  expect_equal(predict(fit, other[1:25, ], type = "prob")[1:15, , ], whole[1:15, , ])
})

test_that("scribbles are read from pictures and from rasters of categories", {
  skip_if_not_installed("png")
  skip_if_not_installed("terra")
  plain <- segment_image(Y, train = train)$Z_pred
  upright <- t(train)[rev(seq_len(ncol(train))), ]
  path <- tempfile(fileext = ".png")
  paint <- c(upright %in% 1, upright %in% 2, upright %in% 0, !is.na(upright))
  png::writePNG(array(paint + 0, c(dim(upright), 4)), path)
  found <- segment_image(Y, train = path)$Z_pred
  expect_identical(found, structure(plain, levels = c("#0000FF", "#FF0000")))

  raster <- terra::rast(10 * upright + 10)
  levels(raster) <- data.frame(id = c(10, 20), cover = c("land", "lake"))
  found <- segment_image(Y, train = raster)$Z_pred
  expect_identical(found, structure(plain, levels = c("land", "lake")), ignore_attr = "legend")
})

test_that("unusable labels are refused", {
  refused <- function(message, ...) {
    expect_error(segment_image(Y, ...), message, class = "mrf2d_error")
  }
  refused("wrong size", train = train[-1, ])
  refused("fewer than two", train = 0 * train)
  refused("not whole", train = train / 2)
  refused("`classes` does not match", train = train, classes = 3)
  refused("marks 1 only at pixels that are masked", train = train, mask = Z == 0)
  refused("`contrast`", train = train, contrast = "yes")
  unknown_as_zero <- replace(train + 1L, is.na(train), 0L)
  expect_match(capture_warnings(segment_image(Y, train = unknown_as_zero))[1], "has no NA")
})
