one <- rpositions(list(c(1, 0)))

test_that("each family lays out its parameters as documented", {
  slice <- function(family, n) unname(expand_array(seq_len(n), family, one, 2)[, , 1])
  expect_identical(slice("oneeach", 1), 1 - diag(3))
  expect_identical(slice("absdif", 2), rbind(c(0, 1, 2), c(1, 0, 1), c(2, 1, 0)))
  expect_identical(slice("dif", 4), rbind(c(0, 3, 4), c(2, 0, 3), c(1, 2, 0)))
  expect_identical(slice("symmetric", 5), rbind(c(0, 1, 2), c(1, 3, 4), c(2, 4, 5)))
  expect_identical(slice("free", 8), matrix(0:8 + 0, 3))
  expect_identical(as.vector(expand_array(1:2, "oneeach", mrfi(1), 1)), c(0, 1, 1, 0, 0, 2, 2, 0))
  expect_identical(unname(expand_array(-1, "onepar", mrfi(1), 2)), unname(theta_potts))
})

test_that("smr_array() undoes expand_array()", {
  set.seed(1)
  for (family in all_families) {
    for (C in c(1, 4)) {
      par <- random_parameters(family, mrfi(2), C)
      expect_identical(unname(smr_array(expand_array(par, family, mrfi(2), C), family)), par)
    }
  }
})

test_that("vec_description() names each parameter", {
  interactions <- function(family) vec_description(one, family, 2)$interaction
  expect_identical(interactions("oneeach"), factor("different"))
  expect_identical(interactions("absdif"), c("abs.dif. 1", "abs.dif. 2"))
  expect_identical(interactions("dif"), paste("dif.", c(-2, -1, 1, 2)))
  expect_identical(interactions("symmetric"), c("1,0", "2,0", "1,1", "2,1", "2,2"))
  expect_identical(interactions("free")[3:4], c("0,1", "1,1"))
  expect_identical(vec_description(mrfi(1), "onepar", 2)$position, factor("all"))
  expect_identical(vec_description(mrfi(1), "dif", 1)$position, rep(c("(1,0)", "(0,1)"), each = 2))
})

test_that("what does not fit a family is refused", {
  expect_refused(smr_array(expand_array(1:2, "oneeach", mrfi(1), 1), "onepar"), "not in this")
  expect_refused(expand_array(1:3, "oneeach", mrfi(1), 1), "3 values.*2 parameters")
  expect_refused(expand_array(1, "potts", mrfi(1), 1), "`family`.*\"onepar\"")
  expect_refused(smr_array(array(0, 2:4), "free"), "square slices")
})

test_that("NA passes between parameters and potentials, but defines no law", {
  theta <- expand_array(c(NA, -1), "oneeach", mrfi(1), 1)
  expect_identical(c(theta), c(0, NA, NA, 0, 0, -1, -1, 0))
  expect_identical(smr_array(theta, "oneeach"), c("(1,0)" = NA, "(0,1)" = -1))
  for (family in all_families) {
    unused <- rep(NA, nrow(vec_description(mrfi(1), family, 2)))
    found <- smr_array(expand_array(unused, family, mrfi(1), 2), family)
    expect_identical(unname(found), unused + 0)
  }
  expect_refused(smr_array(replace(theta, 2, 1), "oneeach"), "not in this `family`")
  expect_refused(smr_array(replace(theta, 1, NA), "oneeach"), "not in this `family`")
  expect_refused(expand_array(c(NA, Inf), "oneeach", mrfi(1), 1), "infinite")
  expect_refused(expand_array(c(NA, TRUE), "oneeach", mrfi(1), 1), "not numeric")
  expect_refused(rmrf2d(c(3, 3), mrfi(1), theta), "`theta` has NA")
})

test_that("vec_to_array() expands for a number of positions", {
  expected <- expand_array(1:8, "absdif", mrfi(1.5, "2"), 2)
  dimnames(expected)[3] <- list(NULL)
  expect_identical(vec_to_array(1:8, "absdif", 2, 4), expected)
})
