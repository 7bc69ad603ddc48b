test_that("counts match the plain formula", {
  set.seed(1)
  for (case in 1:60) {
    dims <- if (case %% 4 == 0) 3 else 2
    sides <- sample(if (dims == 2) 40 else 8, dims, TRUE)
    R <- rpositions(replicate(4, sample(-9:9, dims, TRUE), FALSE))
    n_labels <- sample(c(2:5, 8, 9, 40), 1)
    Z <- random_field(sides, n_labels, missing = prod(sides) %/% 7)
    for (boundary in c("free", "periodic")) {
      counts <- cohist(Z, R, n_labels - 1, boundary)
      expect_identical(as.vector(counts), as.vector(plain_counts(Z, R, n_labels, boundary)))
    }
  }
})

test_that("long runs of one pair do not overflow a counter", {
  counts <- cohist(matrix(1L, 700, 300), mrfi(1))
  expect_identical(as.vector(counts), c(0, 0, 0, 699 * 300, 0, 0, 0, 700 * 299))
})

test_that("a position pairs a pixel with the one that it points to", {
  counts <- cohist(rbind(c(0, 2), c(1, 1)), mrfi(1))
  expect_identical(dimnames(counts), list(c("0", "1", "2"), c("0", "1", "2"), c("(1,0)", "(0,1)")))
  expect_identical(counts["0", "1", "(1,0)"], 1)
  expect_identical(counts["0", "2", "(0,1)"], 1)
  expect_identical(sum(counts), 4)
})

test_that("statistics times parameters is the energy, in every family", {
  set.seed(2)
  R <- mrfi(1) + c(-2, 1)
  Z <- random_field(c(9, 8), 4, missing = 6)
  for (family in all_families) {
    par <- random_parameters(family, R, 3)
    energy <- plain_energies(rbind(as.vector(Z)), Z, R, expand_array(par, family, R, 3))
    expect_equal(sum(smr_stat(Z, R, family) * par), energy)
  }
})

test_that("offsets at the integer limit pair nothing, or wrap round", {
  far <- rpositions(list(c(2^31 - 1, 1 - 2^31)))
  Z <- random_field(c(5, 4), 2)
  expect_identical(sum(cohist(Z, far)), 0)
  expect_identical(as.vector(cohist(Z, far, 1, "periodic")), c(plain_counts(Z, far, 2, "periodic")))
})

test_that("C must cover the labels", {
  expect_refused(cohist(Z_potts, mrfi(1), C = 1), "label 2, above `C`")
  expect_refused(cohist(array(0, 2:4), mrfi(1)), "dims = 3")
})
