test_that("images of any sizes share their classes, also those that one lacks", {
  set.seed(1)
  a <- noisy_potts(c(40, 50), 2, -0.8, gap = 4)
  b <- noisy_potts(c(70, 30), 2, -0.8, gap = 4)
  inside <- row(b$Z) > 5
  fits <- segment_images(list(a = a$Y, b = b$Y + 4), masks = list(NULL, inside))
  expect_named(fits, c("a", "b"))
  expect_identical(fits$a$par, fits$b$par)
  expect_near(fits$a$par$mu, c(0, 4, 8), 0.2)
  expect_gt(mean(fits$a$Z_pred == a$Z), 0.97)
  expect_gt(mean((fits$b$Z_pred == b$Z + 1)[inside]), 0.97)
  expect_identical(is.na(fits$b$Z_pred), !inside)
  expect_identical(predict(fits$b, a$Y), fits$a$Z_pred)
  expect_identical(names(fits$a), names(segment_image(a$Y, 2)))
  expect_equal(fitted(fits$a) + residuals(fits$a), a$Y)
  expect_identical(update(fits$a, classes = 2)$par, segment_image(a$Y, 2)$par)
})

test_that("bad files and unlike images are named, and the rest go on", {
  set.seed(2)
  Y <- round(100 + 10 * noisy_potts(c(30, 30), 2)$Y)
  good <- write_field(Y, scratch_file("good.csv"))
  bad <- scratch_file("bad.png")
  writeLines("no picture", bad)
  images <- list(list(Y, Y), good, bad, Y, Y * NA)
  expect_caution(
    fits <- segment_images(images, 2),
    "3 of 5.*image 1: It is a flat image with 2 channels.*image 3 .*bad.png.*image 5"
  )
  expect_identical(vapply(fits, is.null, NA), c(TRUE, FALSE, TRUE, FALSE, TRUE))
  expect_identical(c(fits[[2]]$Z_pred), c(fits[[4]]$Z_pred))
  expect_refused(segment_images(c(bad, "absent.png")), "None of `images`.*absent.png")
  expect_refused(segment_images(Y), "`images`")
  expect_refused(segment_images(list(Y, Y), masks = list(Y > 0)), "`masks`")
})

test_that("with a bias, each image has its own light", {
  set.seed(3)
  fields <- list(potts_field(c(60, 60), -0.8), potts_field(c(50, 80), -0.8))
  lit <- function(Z, gain) gain * (0.7 + 0.6 * col(Z) / ncol(Z)) * (8 + 4 * Z + rnorm(length(Z)))
  fits <- segment_images(Map(lit, fields, c(1, 3)), 2, bias = TRUE)
  for (i in 1:2) expect_gt(mean(fits[[i]]$Z_pred == fields[[i]]), 0.97)
  expect_near(mean(fits[[2]]$bias) / mean(fits[[1]]$bias), 3, 0.1)
  expect_near(fits[[1]]$strength, 0.8, 0.1)
})

test_that("volumes go side by side too", {
  expect_identical(
    side_by_side(list(array(1, c(2, 1, 1)), array(2, c(1, 1, 2))), 1),
    array(c(1, 1, NA, NA, 2, NA, NA, NA, NA, NA, 2, NA), c(2, 3, 2))
  )
})

test_that("a plan of separate processes gives the same fits, from paths and rasters", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  skip_if_not_installed("terra")
  set.seed(4)
  Y <- round(100 + 10 * noisy_potts(c(30, 30), 2)$Y)
  images <- list(write_field(Y, scratch_file("a.csv")), terra::rast(t(Y)))
  alone <- segment_images(images, 2)
  before <- future::plan(future::cluster, workers = 1)
  on.exit(future::plan(before))
  expect_identical(segment_images(images, 2), alone)
})

test_that("masks and channels go by name, and a fit's call names its image", {
  set.seed(5)
  Z <- disc_labels()
  Y <- list(u = 4 * Z + rnorm(length(Z)), v = -4 * Z + rnorm(length(Z)))
  images <- list(a = Y, b = rev(Y))
  masks <- list(b = row(Z) > 9, a = row(Z) > 0)
  fits <- segment_images(images, 2, masks)
  expect_identical(is.na(fits$b$Z_pred), !masks$b)
  expect_identical(fits$b$Z_pred[-(1:10), ], fits$a$Z_pred[-(1:10), ])
  call <- quote(mrf2d::segment_image(Y = images[[2]], classes = 2, mask = masks[[1]]))
  expect_identical(getCall(fits$b), call)
})

test_that("classes are learnt from marks on several images", {
  set.seed(6)
  Z <- disc_labels()
  images <- lapply(c(0, 4, 0), function(level) level + 4 * Z + rnorm(length(Z)))
  marks <- function(names) array(names[some_labels(Z) + 1], dim(Z))
  train <- list(marks(c("a", "b")), marks(c("b", "c")), NULL)
  fits <- segment_images(images, train = train)
  for (i in 1:3) {
    expect_identical(levels(fits[[i]]$Z_pred), c("a", "b", "c"))
    expect_gt(share_right(fits[[i]]$Z_pred, Z + (i == 2)), 0.97)
  }
  expect_identical(predict(fits[[1]], images[[2]], train = train[[2]]), fits[[2]]$Z_pred)
  expect_refused(segment_images(images, train = list(train[[1]], Z, NULL)), "names for some")
})
