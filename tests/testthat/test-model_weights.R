test_that("weighted conditionals are those of the plain energy", {
  set.seed(1)
  for (sides in list(c(4, 3), c(1, 5), c(2, 3, 2))) {
    for (boundary in c("free", "periodic")) {
      R <- mrfi(1, dims = length(sides)) + c(2, -1)
      Z <- random_field(sides, 3, missing = 1)
      law <- list(Z, R, random_theta(3, R), alpha = rnorm(3), boundary = boundary)
      law$weights <- array(rnorm(length(Z) * length(R)), c(sides, length(R)))
      expect_equal(c(do.call(cp_mrf2d, law)), c(do.call(plain_conditionals, law)))
      expect_equal(do.call(pl_mrf2d, law), do.call(plain_log_pl, law))
    }
  }
})

test_that("only pairs that exist need a weight", {
  Z <- matrix(c(0, 1, 1, NA), 2)
  weights <- array(c(2, NA, NA, NA, 3, NA, NA, Inf), c(2, 2, 2))
  expect_equal(cp_mrf2d(Z, mrfi(1), potts(-1), c(1, 1), weights = weights)[[2]], plogis(5))
  expect_refused(pl_mrf2d(Z, mrfi(1), potts(-1), weights = replace(weights, 1, NA)), "`weights`")
  expect_refused(pl_mrf2d(Z, mrfi(1), potts(-1), weights = weights[, , 1]), "2 x 2 x 2")
})
