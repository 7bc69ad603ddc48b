# Stripes along either axis, whose values are alike, in blocks of 32 pixels.
blocks <- outer(0:95 %/% 32, 0:95 %/% 32, "+") %% 2L
woven <- function(Z) sin(ifelse(Z == 0, row(Z), col(Z))) + rnorm(length(Z), sd = 0.4)
strokes <- replace(blocks, !(col(blocks) %% 32 == 16 & row(blocks) %% 32 %in% 10:22), NA)
set.seed(1)
cloth <- woven(blocks)
fit <- segment_image(cloth, train = strokes)

test_that("features tell textures apart, also in a new image, and values alone warn", {
  expect_gt(share_right(fit$Z_pred, blocks), 0.95)
  expect_gt(glance(fit)$accuracy, 0.95)
  expect_gt(share_right(predict(fit, woven(1L - blocks)), 1L - blocks), 0.9)
  expect_identical(predict(fit, cloth, type = "prob", train = strokes), fit$probabilities)
  expect_output(print(fit), "chosen on held-out marks: texture .*from 9 marks")
  expect_methods_work(fit)
  expect_warning(
    plain <- segment_image(cloth, train = strokes, features = FALSE), "Add marks",
    class = "mrf2d_accuracy_warning"
  )
  expect_lt(share_right(plain$Z_pred, blocks), 0.75)
})

test_that("probabilities back the labels, keep the marks, and doubt the wrong pixels", {
  expect_equal(range(rowSums(fit$probabilities, dims = 2)), c(1, 1))
  expect_equal(c(likeliest(fit$probabilities)), c(fit$Z_pred))
  sure <- pmax(fit$probabilities[, , 1], fit$probabilities[, , 2])
  right <- fit$Z_pred == blocks
  expect_true(all(sure[!is.na(strokes)] == 1))
  expect_lt(mean(sure[!right]), mean(sure[right]) - 0.1)
  expect_lt(abs(mean(sure) - mean(right)), 0.08)
})

test_that("strokes that only their own pixels predict get a poor score", {
  set.seed(2)
  accuracies <- replicate(4, {
    ground <- gaussian_blur(matrix(rnorm(96^2), 96), 5)
    glance(suppressWarnings(segment_image(ground, train = strokes)))$accuracy
  })
  expect_lt(mean(accuracies), 0.7)
})

test_that("independent noise is left to the mixtures, unless features are asked for", {
  set.seed(3)
  Z <- disc_labels()
  Y <- Z + rnorm(length(Z), sd = 0.4)
  train <- some_labels(Z)
  expect_output(print(segment_image(Y, train = train)), "values, refitted")
  expect_output(print(segment_image(Y, train = train, features = TRUE)), "texture")
  expect_identical(glance(segment_image(Y, train = some_labels(Z, 1)))$accuracy, NA_real_)
})

test_that("a pixel a class is too few for features, and a slice takes those of its volume", {
  set.seed(8)
  Z <- disc_labels(c(60, 50))
  Y <- Z + gaussian_blur(matrix(rnorm(3000), 60), 1)
  two <- replace(Z, -c(1, 1470), NA)
  expect_gt(share_right(segment_image(Y, train = two)$Z_pred, Z), 0.9)
  flat <- segment_image(Y, train = some_labels(Z), features = TRUE, contrast = FALSE)
  expect_error(predict(flat, array(Y, c(60, 10, 5))), "three dimensions", class = "mrf2d_error")

  ball <- disc_labels(c(14, 12, 10))
  values <- ball + rnorm(length(ball), sd = 0.2)
  solid <- segment_image(values, train = some_labels(ball, 60), features = TRUE)
  expect_identical(c(predict(solid, values[, , 5])), c(predict(solid, values[, , 5, drop = FALSE])))
})

test_that("weights are those of a logistic regression, and never negative", {
  set.seed(4)
  x <- matrix(rnorm(600), 200)
  truth <- 1L + rbinom(200, 1, plogis(x %*% c(1, 0.5, -1)))
  sources <- lapply(1:3, function(j) cbind(0, x[, j]))
  plain <- glm.fit(x[, 1:2], truth - 1, 1 / tabulate(truth)[truth], family = quasibinomial())
  found <- fit_weights(sources, truth, rep(1, 3), 0)
  expect_equal(found, c(plain$coefficients, 0), tolerance = 1e-3)
})

test_that("a discriminant's scores differ as normal log-densities do", {
  set.seed(5)
  classes <- rep(1:2, 20)
  x <- matrix(rnorm(120), 40) + classes
  slopes <- discriminant_slopes(x, classes, 1:3, list(all = rep(TRUE, 3)))
  members <- split.data.frame(x, classes)
  covariance <- Reduce(`+`, lapply(members, scatter)) / 40 + diag(discriminant_ridge * (1:3)^2)
  distances <- sapply(members, function(own) mahalanobis(x, colMeans(own), covariance))
  expect_equal(cbind(1, x) %*% slopes %*% c(-1, 1), distances %*% c(1, -1) / 2)
})

test_that("marks on several images teach classes that stand without them", {
  set.seed(6)
  train <- list(replace(strokes, strokes == 1, NA), replace(strokes, strokes == 0, NA), NULL)
  fits <- segment_images(replicate(3, woven(blocks), FALSE), train = train)
  for (one in fits) expect_gt(share_right(one$Z_pred, blocks), 0.9)
  expect_identical(sum(summary_of(fits[[3]])$areas$marks), 9L)
})

test_that("tiles learn textures from marks that patches miss, and label as the whole is", {
  local_small_tiles()
  set.seed(7)
  Z <- outer(0:479 %/% 60, 0:179 %/% 60, "+") %% 2L
  Y <- woven(Z)
  train <- replace(Z, !(col(Z) %% 60 == 30 & row(Z) %% 60 == 30), NA)
  tiled <- segment_image(tiff_of(Y), train = train, filename = tempfile(fileext = ".tif"))
  labels <- read_field(tiled$filename)
  expect_gt(share_right(labels, Z), 0.95)
  expect_gt(share_right(labels, predict(tiled, Y, train = train)), 0.999)
  expect_identical(sum(summary_of(tiled)$areas$marks), 24L)
})
