test_that("the number of classes, their order and the strength come from the data", {
  set.seed(1)
  for (n_classes in 2:6) {
    image <- noisy_potts(c(48, 48), n_classes, -0.8)
    fit <- segment_image(image$Y)
    expect_near(fit$par$mu, 3 * (seq_len(n_classes) - 1), 0.5)
    expect_gt(mean(fit$Z_pred == image$Z), 0.88)
    expect_near(fit$strength, 0.8, 0.15)
    expect_identical(fit$search$classes[which.max(fit$search$plic)], n_classes)
    expect_equal(smr_array(fit$theta, "onepar"), -fit$strength)
  }
})

test_that("the result does not depend on the seed, and leaves it alone", {
  set.seed(2)
  before <- .Random.seed
  fit <- segment_image(hfield1, 2, trend = 1)
  expect_identical(.Random.seed, before)
  set.seed(3)
  expect_identical(segment_image(hfield1, 2, trend = 1)$par, fit$par)
  expect_near(coef(fit)[["basis_2"]] / 150, 0.05, 0.002)
})

test_that("wild pixels take no class", {
  set.seed(4)
  image <- noisy_potts(c(60, 60), 3, -0.9, gap = 5)
  patch <- c(outer(10:12, 60 * 20:22, "+"))
  for (wild in list(sample(3600, 12), patch)) {
    Y <- replace(image$Y, wild, 1e4 * sample(1:3, length(wild), TRUE))
    expect_near(segment_image(Y, 3)$par$mu, c(0, 5, 10), 0.3)
    expect_identical(segment_image(Y)$C, 2)
  }
})

test_that("a flat background takes one class, and a small object keeps its own", {
  set.seed(5)
  Y <- matrix(0, 100, 100)
  Y[31:70, 31:50] <- rnorm(800, 10)
  Y[31:70, 51:70] <- rnorm(800, 16)
  expect_near(segment_image(Y)$par$mu, c(0, 10, 16), 0.3)
  Y <- matrix(rnorm(1e4), 100) + 4 * (col(Y) > 50)
  Y[11:20, 11:20] <- Y[11:20, 11:20] + 9
  expect_near(segment_image(Y, 3)$par$mu, c(0, 4, 9), 0.4)
})

test_that("a mask limits the region, and a given strength is kept", {
  inside <- col(brain_phantom) > 100
  fit <- segment_image(brain_phantom, 4, inside, strength = 0.4, equal_vars = TRUE)
  expect_identical(is.na(fit$Z_pred), !inside)
  expect_identical(fit$strength, 0.4)
  expect_length(unique(fit$par$sigma), 1)
})

test_that("colour classes are ordered by their summed means, with their probabilities", {
  set.seed(6)
  Z <- potts_field(c(50, 50), -0.9, 2)
  means <- rbind(c(9, 0, 0), c(0, 10, 0), c(0, 0, 11))
  Y <- lapply(1:3, function(j) matrix(means[Z + 1, j] + rnorm(2500), 50))
  fit <- segment_image(Y)
  expect_identical(fit$Z_pred, Z)
  expect_near(fit$par$mu, means, 0.3)
  expect_identical(max.col(matrix(fit$probabilities, ncol = 3)) - 1L, c(Z))
})

test_that("classes are renumbered together with all that describes them", {
  found <- list(
    means = rbind(c(5, 1, 3)), covariances = array(1:3, c(1, 1, 3)), sizes = 1:3, collapsed = 1:3,
    labels = matrix(c(0L, 1L, 2L, NA), 2), probabilities = array(1:12, c(2, 2, 3))
  )
  ordered <- order_classes(found, list(loadings = diag(1)))
  expect_identical(ordered$labels, matrix(c(2L, 0L, 1L, NA), 2))
  expect_identical(c(ordered$covariances), c(2L, 3L, 1L))
  expect_identical(c(ordered$probabilities), c(5:12, 1:4))
})

test_that("volumes are segmented whole, or by slice", {
  set.seed(7)
  volume <- noisy_potts(c(20, 20, 20), 3, -0.5)
  fit <- segment_image(volume$Y, 3, trend = 1)
  expect_identical(fit$mrfi, mrfi(1, dims = 3))
  expect_gt(mean(fit$Z_pred == volume$Z), 0.9)
  mask <- array(TRUE, dim(volume$Y))
  slice <- segment_image(volume$Y, 3, mask, slice = 4)
  expect_identical(slice$par, segment_image(volume$Y[, , 4], 3)$par)
  expect_caution(segment_image(volume$Y[, , 1:3], 3), "asplit")
})

test_that("a large image is searched on tiles and fitted whole", {
  set.seed(8)
  image <- noisy_potts(c(500, 400), 3)
  fit <- segment_image(image$Y + col(image$Y) / 100, 3:4, trend = 1)
  expect_identical(fit$C, 2)
  expect_gt(mean(fit$Z_pred == image$Z), 0.95)
})

test_that("files serve as image and mask", {
  skip_if_not_installed("png")
  Y <- round(pmin(pmax(brain_phantom[40:120, 60:160] / 2, 0), 255))
  mask <- (row(Y) > 20) + 0L
  path <- write_field(Y, scratch_file("a.png"))
  fit <- segment_image(path, 3, write_field(mask, scratch_file("b.png")))
  expect_identical(c(fit$Z_pred), c(segment_image(Y, 3, mask)$Z_pred))
})

test_that("bad settings are refused", {
  expect_refused(segment_image(hfield1, 0), "`classes`")
  expect_refused(segment_image(hfield1, mask = diag(2)), "`mask`")
  expect_refused(segment_image(hfield1, strength = -1), "`strength`")
  expect_refused(segment_image(hfield1, trend = 11), "`trend`")
})

test_that("a count that ends at its upper limit says so", {
  set.seed(1)
  steps <- (col(diag(40)) - 1) %/% 5 + rnorm(1600, sd = 0.1)
  expect_message(segment_image(steps), "upper limit of 8", class = "mrf2d_message")
  expect_silent(segment_image(steps, 8))
})

test_that("a small class that the first few tiles miss is still found", {
  set.seed(9)
  Z <- 1 * (col(diag(300)) > 150)
  Z[21:44, 21:44] <- 2
  Y <- 4 * Z + 4 * (Z == 2) + rnorm(9e4)
  expect_near(segment_image(Y, 3)$par$mu, c(0, 4, 12), 0.3)
  fit <- segment_image(Y, 2:4)
  expect_identical(fit$search$classes[which.max(fit$search$plic)], 3L)
  expect_identical(fit$C, 2)
})

test_that("starts that a few tiles cannot tell apart are compared on more", {
  set.seed(10)
  Z <- 1 * outer((1:300 %% 60 - 30)^2, (1:300 %% 60 - 30)^2, function(a, b) a + b < 40)
  expect_gt(mean(segment_image(2 * Z + rnorm(9e4), 2)$Z_pred == Z), 0.99)
})
