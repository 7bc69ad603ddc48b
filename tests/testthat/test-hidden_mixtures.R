test_that("a mixture's evidence is the log of its density", {
  covariances <- list(rbind(c(2, 1), c(1, 3)), diag(c(0.5, 4)))
  means <- list(c(0, 1), c(3, -2))
  values <- cbind(c(0, 0), c(2, -1), c(5, 5))
  density <- function(mean, s) exp(-mahalanobis(t(values), mean, s) / 2) / (2 * pi * sqrt(det(s)))
  expected <- log(mapply(density, means, covariances) %*% c(0.3, 0.7))
  parts <- gaussian_parts(means, covariances, c(0.3, 0.7))
  expect_equal(mixture_evidence(list(parts), t(values)), expected)
})

test_that("a class has several parts only if it needs them", {
  set.seed(1)
  samples <- list(cbind(rnorm(400)), cbind(rnorm(400, c(-5, 5))))
  parts <- vapply(class_mixtures(samples, FALSE), function(class) ncol(class$means), 0L)
  expect_identical(parts > 1, c(FALSE, TRUE))
})

test_that("fewer pixels than channels give a proper density", {
  set.seed(2)
  samples <- list(matrix(rnorm(40), 2), matrix(3, 1, 20))
  evidence <- mixture_evidence(class_mixtures(samples, FALSE), rbind(rnorm(20), rnorm(20, 3)))
  expect_identical(max.col(evidence), 1:2)
})
