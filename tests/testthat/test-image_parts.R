test_that("a coarse image keeps thin scribbles and sharp edges", {
  Z <- disc_labels(c(400, 400))
  image <- check_image(Z)
  known <- replace(Z, col(Z) != 200, NA)
  coarse <- coarse_graph(new_graph(image, mrfi(1), edge_weights(image, mrfi(1), 3), known), 10)
  expect_identical(coarse$stride, 3)
  expect_setequal(coarse$known, c(NA, 0, 1))
  taken <- coarse$image$channels[[1]]
  expect_true(all(coarse$weights[-134, , 1][diff(taken) != 0] < 0.02))
  expect_gt(mean(coarse$weights), 0.98)
})

test_that("patches lie on the region, and hold about as many pixels as are asked for", {
  image <- check_image(replace(matrix(0, 900, 600), 1:270000, NA))
  piece <- image_part(image, patch_indices(image, 2^15))
  expect_gt(length(piece$pixels), 2^14)
  expect_lt(length(piece$pixels), 2^17)
})

test_that("anchors leave the best labels of a large image as they are", {
  set.seed(1)
  Z <- disc_labels(c(400, 350))
  Z[20:22, 20:22] <- 1L
  Y <- Z + rnorm(length(Z), sd = 0.1)
  evidence <- cbind(0, c(Y) - 0.5 + rnorm(length(Z)))
  graph <- new_graph(check_image(Y), mrfi(1, "m"), edge_weights(check_image(Y), mrfi(1, "m"), 5))
  exact <- cut_outlines(evidence, graph, 30)
  graph$known <- anchored_classes(evidence, graph, 30)
  expect_gt(mean(!is.na(graph$known)), 0.1)
  expect_gt(share_right(cut_outlines(evidence, graph, 30), exact), 0.9995)
})
