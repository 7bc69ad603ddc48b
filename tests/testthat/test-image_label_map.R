# Two halves with a thin line, and some lone pixels.
specked_map <- function() {
  clean <- replace(2L + 3L * (row(diag(30)) > 15), col(diag(30)) == 20, 9L)
  list(clean = clean, noisy = replace(clean, cbind(c(3, 8, 25), c(4, 12, 9)), c(5L, 9L, 2L)))
}

test_that("a map loses its lone pixels, and keeps its lines, labels and names", {
  map <- specked_map()
  expect_identical(smooth_labels(map$noisy)$Z_pred, map$clean)
  expect_identical(smooth_labels(as_field(map$noisy))$Z_pred, as_field(map$clean))
  expect_identical(smooth_labels(map$noisy == 5)$Z_pred, (map$clean == 5) + 0L)
  named <- function(Z) array(c("wood", "lake", "road")[match(Z, c(2, 5, 9))], dim(Z))
  for (form in list(identity, function(x) `dim<-`(factor(x), dim(x)))) {
    fit <- smooth_labels(form(named(map$noisy)))
    expect_identical(levels(fit$Z_pred)[fit$Z_pred + 1], c(named(map$clean)))
  }
  part <- predict(fit, named(map$noisy)[1:12, ])
  expect_identical(levels(part)[part + 1], c(named(map$clean)[1:12, ]))
  expect_refused(predict(fit, array("town", c(4, 4))), "`newdata` has town")
  expect_identical(smooth_labels(matrix(7, 3, 3))$Z_pred, matrix(7L, 3, 3))
})

test_that("noise in a map or a volume is smoothed away", {
  set.seed(1)
  for (sides in list(c(80, 80), c(20, 20, 20))) {
    Z <- blob_field(sides, 0.4) + blob_field(sides, 0.3)
    noisy <- ifelse(runif(length(Z)) < 0.2, (Z + sample(2, length(Z), TRUE)) %% 3, Z)
    expect_gt(mean(smooth_labels(array(noisy, sides))$Z_pred == Z), 0.93)
  }
})

test_that("percentages are not taken for classes", {
  set.seed(2)
  percent <- round(100 * plogis(3 * smooth_noise_field(c(50, 50), 3)))
  expect_refused(smooth_labels(percent), "vary like a measurement")
  parcels <- kronecker(matrix(sample(100), 10), matrix(1L, 6, 6))
  expect_equal(smooth_labels(parcels)$Z_pred, parcels)
})

test_that("a network's thin lines stay, and a lost class is pointed out", {
  set.seed(3)
  lines <- (col(diag(120)) %% 20 == 0 | row(diag(120)) %% 30 == 0) + 0
  prob <- plogis(-4 + 14 * gaussian_blur(lines, 0.8) + smooth_noise_field(dim(lines), 2))
  expect_gt(mean(smooth_labels(prob)$Z_pred[lines == 1]), 0.97 * mean(prob[lines == 1] > 0.5))
  Z <- blob_field(c(120, 120), 0.2)
  posterior <- plogis(qlogis(0.2) + (Z + rnorm(length(Z), sd = 0.8) - 0.5) / 0.64)
  expect_caution(smooth_labels(posterior), "all but removed class 1")
})

test_that("`min_size` alone changes only the small patches of a map", {
  map <- specked_map()
  stairs <- cbind(20:27, 1:8)
  got <- smooth_labels(replace(map$noisy, stairs, 9L), min_size = 6)$Z_pred
  expect_identical(got, map$clean)
  expect_identical(smooth_labels(map$noisy, min_size = 1)$Z_pred, map$noisy)
  expect_refused(smooth_labels(map$noisy, min_size = 0.5), "`min_size`")
})

test_that("`min_size` holds in fits, predictions, volumes and hexagonal grids", {
  set.seed(4)
  for (sides in list(c(40, 40), c(12, 12, 12))) {
    Y <- 3 * blob_field(sides, 0.4, 0.8) + rnorm(prod(sides), sd = 0.5)
    expect_lt(smallest_patch(segment_image(Y, 2)$Z_pred), 10)
    fit <- segment_image(Y, 2, min_size = 10, method = "icm")
    expect_gte(smallest_patch(fit$Z_pred), 10)
    expect_gte(smallest_patch(predict(fit, aperm(Y))), 10)
  }
  spots <- matrix(sample(0:2, 800, TRUE), 20)
  spots[(row(spots) + col(spots)) %% 2 == 1] <- NA
  fit <- smooth_labels(spots, min_size = 5)
  expect_gte(smallest_patch(fit$Z_pred, fit$mrfi), 5)
})

test_that("in tiles, no small patch is left and no large one changes", {
  skip_if_not_installed("terra")
  set.seed(5)
  Z <- blob_field(c(250, 320), 0.45, 1.5) + 2L * blob_field(c(250, 320), 0.1, 1)
  Z[1, 1:2] <- 7L # the patches that are learnt from miss it
  Z[100:110, 150:170] <- NA
  names <- c("a", "b", "c", "d", "e")
  paths <- tempfile(fileext = c(".tif", ".tif"))
  before <- options(mrf2d.tile_pixels = 180^2)
  on.exit(options(before))
  patches <- patch_numbers(Z, mrfi(1))
  for (map in list(Z, as_field(array(names[match(Z, c(0:3, 7))], dim(Z))))) {
    write_field(map, paths[1], overwrite = TRUE)
    min_size <- if (is.null(levels(map))) 300 else 8
    fit <- smooth_labels(paths[1], min_size = min_size, filename = paths[2], overwrite = TRUE)
    got <- read_field(paths[2])
    large <- which(tabulate(patches)[patches] >= min_size)
    expect_identical(fit$patches$sides, dim(Z))
    expect_gte(smallest_patch(got), min_size)
    expect_equal(got[large], map[large])
    expect_identical(attr(got, "legend")$name, levels(map))
  }
})
