test_that("alpha is matched by labels or by classes", {
  Z <- as_field(matrix(c("a", "b", "c", "a", "c", "c"), 2))
  law <- function(alpha) cp_mrf2d(Z, mrfi(1), potts(-1, 2), alpha = alpha)
  want <- law(c(0, 1, 3))
  expect_identical(law(c("2" = 3, "0" = 0, "1" = 1)), want)
  expect_identical(law(c(b = 1, c = 3, a = 0)), want)
  layers <- array(rep(c(1, 3, 0), each = 6), c(2, 3, 3), list(NULL, NULL, c("b", "c", "a")))
  expect_equal(law(layers), want)
  expect_caution(found <- law(c(u = 0, v = 1, w = 3)), "`alpha` has the names u, v, w")
  expect_identical(found, want)
  expect_silent(cp_mrf2d(Z_potts, mrfi(1), theta_potts, c(1, 1), alpha = c(u = 0, v = 1, w = 3)))
})

test_that("theta's rows are matched to classes, but labels go by their order", {
  set.seed(1)
  Z <- as_field(matrix(c("a", "b", "c", "a", "c", "c"), 2))
  theta <- random_theta(3, mrfi(1))
  named <- `dimnames<-`(theta, list(levels(Z), levels(Z), NULL))
  energy <- function(theta) pl_mrf2d(Z, mrfi(1), theta)
  expect_identical(energy(named[c(2, 3, 1), 3:1, ]), energy(theta))
  dimnames(theta) <- list(0:2, 0:2, NULL)
  expect_identical(energy(theta[3:1, 3:1, ]), energy(unname(theta[3:1, 3:1, ])))
})

test_that("slices named for other positions keep their order, with a warning where it matters", {
  theta <- expand_array(c(-1, 0.5), "oneeach", mrfi(1), 2)
  value <- function(mrfi, theta) pl_mrf2d(Z_potts, mrfi, theta)
  expect_caution(found <- value(mrfi(1)[2:1], theta), "named for the positions \\(1,0\\), \\(0,1")
  expect_identical(found, value(mrfi(1)[2:1], unname(theta)))
  expect_caution(value(rpositions(list(c(2, 0), c(0, 2))), theta), "named for")
  expect_silent(value(mrfi(1)[2:1], potts(-1, 2)))
  expect_silent(value(rpositions(list(c(1, 0, 0), c(0, 1, 0))), theta))
  expect_silent(value(mrfi(1), `dimnames<-`(theta, list(NULL, NULL, c("down", "across")))))
  expect_caution(expand_array(rev(smr_array(theta, "oneeach")), "oneeach", mrfi(1), 2), "named")
})

test_that("weights are matched to positions", {
  set.seed(2)
  weights <- array(runif(18), c(3, 3, 2), list(NULL, NULL, c("(1,0)", "(0,1)")))
  value <- function(weights) pl_mrf2d(diag(3), mrfi(1), potts(-1), weights = weights)
  expect_identical(value(weights[, , 2:1]), value(unname(weights)))
  dimnames(weights)[[3]][2] <- "(0,2)"
  expect_caution(value(weights), "`weights` has the names")
})
