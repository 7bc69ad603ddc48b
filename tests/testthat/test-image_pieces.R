test_that("a coarse image keeps thin scribbles and sharp edges", {
  Z <- disc_labels(c(400, 400))
  image <- check_image(Z)
  known <- replace(Z, col(Z) != 200, NA)
  ties <- list(mrfi = mrfi(1), known = known, weights = edge_weights(image, mrfi(1), 3))
  coarse <- coarse_image(image, ties, 10)
  expect_identical(coarse$stride, 3)
  expect_setequal(coarse$ties$known, c(NA, 0, 1))
  taken <- array(Z[c(coarse$channels[[1]])], coarse$sides)
  expect_true(all(coarse$ties$weights[-134, , 1][diff(taken) != 0] < 0.02))
  expect_gt(mean(coarse$ties$weights), 0.98)
})

test_that("patches lie on the region, and hold about as many pixels as are asked for", {
  image <- check_image(replace(matrix(0, 900, 600), 1:270000, NA))
  piece <- numbered_piece(image, patch_indices(image, 2^15))
  expect_gt(length(piece$pixels), 2^14)
  expect_lt(length(piece$pixels), 2^17)
})

test_that("anchors leave the best labels of a large image as they are", {
  set.seed(1)
  Z <- disc_labels(c(400, 350))
  Z[20:22, 20:22] <- 1L
  Y <- Z + rnorm(length(Z), sd = 0.1)
  evidence <- cbind(0, c(Y) - 0.5 + rnorm(length(Z)))
  ties <- list(mrfi = mrfi(1, "m"), weights = edge_weights(check_image(Y), mrfi(1, "m"), 5))
  exact <- cut_outlines(evidence, dim(Z), ties, 30)
  ties$known <- anchored_classes(evidence, dim(Z), ties, 30)
  expect_gt(mean(!is.na(ties$known)), 0.1)
  expect_gt(share_right(cut_outlines(evidence, dim(Z), ties, 30), exact), 0.9995)
})
