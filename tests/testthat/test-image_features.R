features_of <- function(Y, bank = NULL, geometry = NULL) {
  image <- new_image(as_channels(Y), geometry)
  bank <- bank %||% replace(learn_filter_bank(image), "axes", list(diag(length(image$channels))))
  values <- spread_rows(features_at(image, bank, image$pixels), image)
  of <- function(kind, scale, window = 0) {
    wanted <- do.call(paste, bank$filters[bank$features, c("kind", "scale", "window", "channel")])
    values[, wanted == paste(kind, scale, window, 1), drop = FALSE]
  }
  list(values = values, of = of, bank = bank, image = image)
}

test_that("blurs, gradients and curvatures are those of a quadratic", {
  for (sides in list(c(25, 25), c(15, 15, 15))) {
    d <- length(sides)
    at <- arrayInd(seq_len(prod(sides)), sides) - (sides[1] + 1) / 2
    hessian <- matrix(c(2, 1, -0.5, 1, -1, 0.3, -0.5, 0.3, 0.7), 3)[1:d, 1:d] / 100
    slope <- c(0.03, -0.04, 0.12)[1:d]
    Y <- array(at %*% slope + rowSums(at %*% hessian * at) / 2, sides)
    found <- features_of(Y)
    middle <- (length(Y) + 1) / 2
    expect_equal(c(found$of("mean", 3)), c(gaussian_blur(Y, 3)), tolerance = 1e-5)
    expect_equal(found$of("gradient", 1.5)[middle], 1.5 * sqrt(sum(slope^2)), tolerance = 1e-4)
    curvatures <- 1.5^2 * rev(eigen(hessian)$values)
    expect_equal(found$of("curvatures", 1.5)[middle, ], curvatures, tolerance = 1e-4)
  }
})

test_that("energies tell the direction of stripes, whatever their phase", {
  across <- features_of(sin(row(diag(60))))$of("energies", 1, 4)[1820:1840, ]
  expect_equal(across[, 2], rep(log(0.01), 21), tolerance = 1e-4)
  expect_gt(min(across[, 1]), -1)
  expect_lt(sd(across[, 1]), 0.01)
})

test_that("features are the same in a tile with a margin, under a mask, and on any processor", {
  on.exit(cpp_use_instruction_set(2L))
  set.seed(1)
  Y <- matrix(rnorm(150 * 30), 150)
  Y[sample(4500, 400)] <- NA
  whole <- features_of(Y)
  reach <- filter_reach(whole$bank)
  tile <- features_of(Y[1:100, ], whole$bank)$values
  rows <- row(Y[1:100, ])
  expect_identical(tile[rows <= 100 - reach, ], whole$values[row(Y) <= 100 - reach, ])
  expect_identical(features_of(replace(Y, row(Y) > 100, NA))$values[row(Y) <= 100, ], tile)
  for (set in 0:1) {
    cpp_use_instruction_set(set)
    expect_identical(features_of(Y)$values, whole$values)
  }
})

test_that("scores are the features times their slopes", {
  set.seed(2)
  found <- features_of(replicate(2, array(rnorm(720), c(10, 9, 8)), FALSE))
  slopes <- matrix(rnorm(3 * ncol(found$values)), ncol = 3)
  expect_equal(feature_scores(found$image, found$bank, slopes), found$values %*% slopes)
})

test_that("scales follow the spacing of pixels and of hexagonal spots", {
  set.seed(3)
  Y <- matrix(rnorm(1200), 40)
  geometry <- list(type = "raster", dim = dim(Y), extent = c(0, 40, 0, 90), crs = "")
  blurred <- features_of(Y, geometry = geometry)$of("mean", 3)
  expect_equal(c(blurred), c(gaussian_blur(Y, c(3, 1))), tolerance = 1e-5)
  spots <- features_of(replace(Y, (row(Y) + col(Y)) %% 2 == 1, NA))
  expect_equal(spots$bank$spacing, c(1, sqrt(3)) / 2)
  expect_true(all(is.finite(spots$values[spots$image$pixels, ])))
})
