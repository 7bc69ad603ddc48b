test_that("smoothing finds the mode of the stated energy", {
  set.seed(1)
  prob <- noisy_probabilities(matrix(rep(0:1, each = 6), 3), 1)
  fields <- as.matrix(expand.grid(rep(list(0:1), 12)))
  distances <- as.matrix(dist(arrayInd(1:12, c(3, 4))))
  ties <- ifelse(distances > 0 & distances < 1.5, 1 / distances, 0)
  evidence <- log(matrix(prob, 12) + 0.01)
  for (strength in c(0, 0.1, 0.3)) {
    energies <- fields %*% (evidence[, 2] - evidence[, 1]) -
      strength * rowSums((fields %*% ties) * (1 - fields))
    fit <- smooth_labels(prob, strength = strength)
    expect_equal(c(fit$Z_pred), unname(fields[which.max(energies), ]))
  }
})

test_that("the chosen strength mends noise in coarse and in fine fields", {
  set.seed(2)
  disc <- disc_labels()
  expect_gt(share_right(smooth_labels(noisy_probabilities(disc, 1))$Z_pred, disc), 0.94)
  fine <- rmrf2d(c(60, 60), mrfi(1), expand_array(-0.7, "onepar", mrfi(1), 2), cycles = 30)
  prob <- noisy_probabilities(fine, 0.5)
  expect_gt(share_right(smooth_labels(prob)$Z_pred, fine), share_right(likeliest(prob), fine))
})

test_that("thin lines stay, even if the classifier is modest about them", {
  lines <- matrix(0L, 50, 50)
  lines[seq(5, 50, 12), ] <- 1L
  for (p in c(0.65, 0.9, 1)) {
    expect_equal(smooth_labels(ifelse(lines == 1, p, 1 - p))$Z_pred, lines)
  }
  set.seed(3)
  found <- smooth_labels(noisy_probabilities(lines, 0.3))$Z_pred
  expect_gt(mean(found[lines == 1]), 0.8)
})

test_that("a zero does not rule a class out, and no votes leave a pixel to its neighbours", {
  prob <- list(replace(matrix(1, 5, 5), c(7, 13), 0), replace(matrix(0, 5, 5), 13, 1))
  expect_identical(smooth_labels(prob, strength = 1)$Z_pred, matrix(0L, 5, 5))
})

test_that("outlines follow the edges of the image, in any units", {
  truth <- (col(diag(20)) > 10) + 0L
  prob <- plogis((col(truth) - 13.5) / 10)
  expect_false(identical(smooth_labels(prob, strength = 2)$Z_pred, truth))
  for (unit in c(1e-9, 1e9)) {
    expect_identical(smooth_labels(prob, unit * (truth + 5), strength = 2)$Z_pred, truth)
  }
})

test_that("arrays, lists, votes and names give one map, and known labels are kept", {
  set.seed(4)
  Z <- disc_labels()
  prob <- noisy_probabilities(Z, 0.7)
  plain <- smooth_labels(prob)$Z_pred
  named <- list(ground = 500 * prob[, , 1], disc = 500 * prob[, , 2])
  expect_identical(smooth_labels(named)$Z_pred, structure(plain, levels = c("ground", "disc")))
  expect_identical(smooth_labels(setNames(named, c(7, 3)))$Z_pred, 7L - 4L * plain)

  train <- replace(array(NA, dim(Z)), 1, "disc")
  fit <- smooth_labels(named, train = train, strength = 3)
  expect_identical(fit$Z_pred[1:2], 1:0)
  expect_identical(tidy(fit)$name, c("ground", "disc"))
  expect_error(smooth_labels(prob, train = train), "`train` has disc", class = "mrf2d_error")
})

test_that("every labeller, masks, volumes and hexagonal grids work", {
  set.seed(5)
  Z <- disc_labels()
  Z[1:4, 1:4] <- NA
  prob <- noisy_probabilities(Z, 0.6)
  for (method in c("cut", "icm", "meanfield", "mcmc")) {
    fit <- smooth_labels(prob, method = method)
    expect_gt(share_right(fit$Z_pred, Z), 0.9)
    expect_identical(is.na(fit$Z_pred), is.na(Z))
  }
  expect_methods_work(fit)
  hexagons <- replace(Z, (row(Z) + col(Z)) %% 2 == 1, NA)
  for (Z in list(disc_labels(c(14, 12, 10)), hexagons)) {
    fit <- smooth_labels(noisy_probabilities(Z, 0.6))
    expect_length(fit$mrfi, 3)
    expect_gt(share_right(fit$Z_pred, Z), 0.92)
  }
})

test_that("predict() smooths new probabilities as the fit's own were", {
  set.seed(6)
  Z <- disc_labels()
  prob <- setNames(asplit(noisy_probabilities(Z, 1), 3), c("a", "b"))
  Y <- list(Z + rnorm(length(Z), sd = 0.2), replace(Z + rnorm(length(Z)), 1:50, NA))
  fit <- smooth_labels(prob, Y)
  expect_false(anyNA(fit$Z_pred))
  expect_identical(predict(fit, prob[2:1], covariates = Y), fit$Z_pred)
  expect_identical(update(fit, strength = 0.1)$strength, 0.1)
  expect_error(predict(fit, prob), "`covariates`", class = "mrf2d_error")
  expect_error(predict(fit, c(prob, prob), covariates = Y), "other classes", class = "mrf2d_error")
})

test_that("a raster keeps its place and its classes' names", {
  skip_if_not_installed("terra")
  set.seed(7)
  raster <- terra::rast(noisy_probabilities(disc_labels(), 0.1), crs = "EPSG:32633")
  names(raster) <- c("land", "lake")
  fit <- smooth_labels(raster)
  expect_identical(levels(fit$Z_pred), c("land", "lake"))
  path <- tempfile(fileext = ".tif")
  write_field(fit, path)
  expect_equal(c(terra::values(terra::rast(path))), c(terra::values(terra::which.max(raster))) - 1)
})

test_that("what is not a set of probabilities is refused", {
  prob <- array(0.5, c(30, 4, 2))
  expect_error(smooth_labels(log(prob)), "negative", class = "mrf2d_error")
  expect_error(smooth_labels(matrix(prob, ncol = 2)), "table of pixels", class = "mrf2d_error")
  expect_error(smooth_labels(matrix(2.5, 3, 3)), "above 1", class = "mrf2d_error")
  expect_error(smooth_labels(prob, diag(3)), "`Y` has the wrong size", class = "mrf2d_error")
})

test_that("a class that gets no pixel does not stop any method", {
  fit <- smooth_labels(list(a = diag(6), b = 1 - diag(6), c = 0 * diag(6)), strength = 0)
  expect_identical(tidy(fit)$size, c(6L, 30L, 0L))
  expect_methods_work(fit)
})

test_that("a volume of one probability is not taken for many classes in silence", {
  object <- disc_labels(c(12, 12, 8))
  prob <- 0.1 + 0.8 * object
  expect_identical(smooth_labels(list(prob), strength = 0.1)$Z_pred, object)
  expect_caution(smooth_labels(prob), "taken for 8 classes")
  skip_if_not_installed("RNifti")
  path <- write_field(prob, scratch_file("object.nii"))
  expect_equal(smooth_labels(path, strength = 0.1)$Z_pred, object, ignore_attr = TRUE)
})
