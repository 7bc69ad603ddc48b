test_that("nearness counts where it predicts other marks, and not elsewhere", {
  set.seed(1)
  Z <- disc_labels()
  weight <- function(known) tested_nearness(new_graph(check_image(Z), mrfi(1), known = known), 2L)
  expect_gt(weight(some_labels(Z, 30)), 1)
  expect_identical(weight(some_labels(array(sample(Z), dim(Z)), 30)), 0)
  expect_null(weight(some_labels(Z, 3)))
})

test_that("fields without a known pixel are told by their values", {
  set.seed(2)
  Z <- matrix(sample(0:2, 64, TRUE), 8)[rep(1:8, each = 8), rep(1:8, each = 8)]
  Y <- Z + 0.4 * sin(row(Z) / 2) * sin(col(Z) / 3)
  fit <- segment_image(Y, train = some_labels(Z, 10))
  expect_gt(share_right(fit$Z_pred, Z), 0.97)
})

test_that("known pixels mend a classifier whose errors come in patches", {
  set.seed(3)
  Z <- disc_labels(c(60, 60))
  prob <- plogis(Z - 0.5 + sin(row(Z) / 6) * sin(col(Z) / 6))
  alone <- smooth_labels(prob, Z)
  helped <- smooth_labels(prob, Z, train = some_labels(Z, 20))
  expect_gt(segmenter_of(helped)$prior$nearness, 0)
  expect_gte(share_right(helped$Z_pred, Z), max(0.99, share_right(alone$Z_pred, Z)))
})
