# The default sampler reads many neighbours a strip at a time. Pair weights make it read them one
# by one, from the same random numbers, so weights of 1 must change nothing.
expect_as_one_by_one <- function(Z, R, theta, cycles = 12, ...) {
  draw <- function(weights) {
    set.seed(1)
    rmrf2d(Z, R, theta, cycles, weights = weights, ...)
  }
  by_strips <- draw(NULL)
  expect_identical(by_strips, draw(array(1, c(dim(Z), length(R)))))
  expect_false(identical(by_strips, Z))
}

test_that("strips serve any number of labels, NA, fixed pixels, alpha and both boundaries", {
  set.seed(1)
  R <- mrfi(2, "m") + c(7, -3)
  for (n_labels in c(2, 3, 5, 6, 9)) {
    Z <- random_field(c(45, 31), n_labels, missing = 9)
    fixed <- !is.na(Z) & runif(length(Z)) < 0.1
    theta <- random_theta(n_labels, R, 0.2)
    layers <- array(rnorm(length(Z) * n_labels), c(dim(Z), n_labels))
    for (boundary in c("free", "periodic")) {
      for (alpha in list(NULL, rnorm(n_labels), layers)) {
        expect_as_one_by_one(Z, R, theta, fixed_region = fixed, alpha = alpha, boundary = boundary)
      }
    }
  }
})

test_that("strips serve lines, volumes, and tori on which positions meet", {
  set.seed(2)
  line <- rpositions(lapply(1:12, c, 0))
  cases <- list(
    list(c(40, 40), mrfi(6, "m")), list(c(300, 1), line), list(c(1, 300), mrfi(12, "m")),
    list(c(5, 7), mrfi(6, "m")), list(c(9, 8, 7), mrfi(2, "m", dims = 3))
  )
  for (case in cases) {
    for (n_labels in 2:3) {
      Z <- random_field(case[[1]], n_labels)
      theta <- random_theta(n_labels, case[[2]], 0.05)
      for (boundary in c("free", "periodic")) {
        expect_as_one_by_one(Z, case[[2]], theta, 30, boundary = boundary)
      }
    }
  }
})

test_that("strips serve a lattice too large to remember the shares of its outside", {
  set.seed(6)
  R <- mrfi(2, "m")
  Z <- random_field(c(800, 700), 2, missing = 500)
  theta <- random_theta(2, R, 0.2)
  expect_as_one_by_one(Z, R, theta, 1)
})

test_that("strips serve potentials of any size, or give way", {
  set.seed(3)
  R <- mrfi(3, "m")
  Z <- random_field(c(40, 40), 3, missing = 20)
  for (size in c(10, 100, 1e6, 1e12)) {
    theta <- random_theta(3, R, 0.1)
    theta[1, , ] <- theta[, 1, ] <- -size
    expect_as_one_by_one(Z, R, theta)
  }
})

test_that("strips follow the potentials and the labels when a fit changes them", {
  set.seed(4)
  R <- mrfi(3, "m")
  Z <- random_field(c(40, 40), 2)
  unequal_share <- function(gamma_seq, ...) {
    fit <- suppressWarnings(fit_sa(Z, R, "onepar", gamma_seq, init = -0.5, cycles = 60, ...))
    as.vector(fit$Zseq) / sum(cohist(Z, R))
  }
  # The first field is ordered. The second has weak potentials, or is one cycle away from noise.
  moved <- unequal_share(c(0.06, 0))
  refreshed <- unequal_share(c(0, 0), refresh_each = 1, refresh_cycles = 1)
  expect_lt(max(moved[1], refreshed[1]), 0.1)
  expect_near(moved[2], 0.5, 0.05)
  expect_gt(refreshed[2], 0.15)
})

test_that("a wide structure has the exact law", {
  set.seed(5)
  R <- mrfi(3, "m")
  for (n_labels in 2:3) {
    Z <- replace(array(0L, c(4, 2)), if (n_labels == 3) c(2, 3, 8), NA)
    expect_exact_fields(Z, R, random_theta(n_labels, R), "gibbs")
  }
})
