test_that("weights fall with the squared jump of each pair", {
  set.seed(1)
  Y <- list(replace(matrix(rnorm(120), 30), c(7, 50, 51), NA), matrix(rnorm(120), 30))
  weigh <- function() edge_weights(check_image(Y), rpositions(list(c(1, -1))), c(2, 0.5))
  jump <- function(y) y[2:30, 1:3] - y[1:29, 2:4]
  expected <- array(NA_real_, c(30, 4, 1))
  expected[1:29, 2:4, 1] <- exp(-(4 * jump(Y[[1]])^2 + jump(Y[[2]])^2 / 4) / 2)
  expect_equal(weigh(), replace(expected, is.na(expected), ordinary_weight), tolerance = 1e-13)
  expect_same_everywhere(weigh)
})

test_that("a channel of noise, or an outlier, does not hide an edge", {
  set.seed(2)
  Z <- disc_labels()
  Y <- list(replace(Z + rnorm(length(Z), sd = 0.05), 1, 1e9), array(rnorm(length(Z)), dim(Z)))
  image <- transformed(check_image(Y), learn_transform(check_image(Y)))
  weights <- edge_weights(image, mrfi(1), learn_edges(image, mrfi(1)))[-40, , 1]
  expect_lt(max(weights[diff(Z) != 0]), 0.3)
  expect_gt(mean(weights[diff(Z) == 0]), 0.8)
})

test_that("geodesic distances are the shortest paths", {
  set.seed(3)
  region <- replace(matrix(0L, 5, 4), c(8, 16, 17, 12, 11), NA)
  rows <- positions_of(mrfi(1))
  lengths <- array(sample(200, 40, TRUE) / 64, c(5, 4, 2))
  paths <- ifelse(diag(20) == 1, 0, Inf)
  for (r in 1:2) {
    partners <- partner_values(region + 1:20, rows[r, ]) + region
    pairs <- cbind(1:20, c(partners))[!is.na(partners), ]
    paths[rbind(pairs, pairs[, 2:1])] <- lengths[, , r][pairs[, 1]]
  }
  for (via in 1:20) paths <- pmin(paths, outer(paths[, via], paths[via, ], "+"))
  seeds <- replace(rep(NA_integer_, 20), c(1, 20, 4), c(0L, 0L, 1L))
  found <- cpp_geodesic_distances(region, lattice_model(c(5, 4), rows, 2L), lengths, seeds)
  expect_equal(found, cbind(pmin(paths[, 1], paths[, 20]), paths[, 4]))
})

test_that("contrast works without known labels, and predict() keeps its scale", {
  set.seed(4)
  Z <- disc_labels()
  Y <- Z + rnorm(length(Z), sd = 0.4)
  for (method in c("meanfield", "cut")) {
    fit <- segment_image(Y, 2, contrast = TRUE, method = method)
    expect_gt(share_right(fit$Z_pred, Z), 0.97)
    expect_gt(share_right(predict(fit, Y), fit$Z_pred), 0.995)
  }
  speck <- replace(0 * Z, 45, 3)
  expect_identical(sum(predict(update(fit, strength = 5), speck)), 1L)
  expect_identical(sum(predict(update(fit, strength = 5, contrast = FALSE), speck)), 0L)
})
