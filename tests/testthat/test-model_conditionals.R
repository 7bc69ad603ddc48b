test_that("conditionals and their product match the energies of whole fields", {
  set.seed(1)
  for (case in 1:30) {
    dims <- if (case %% 5 == 0) 3 else 2
    sides <- sample(if (dims == 2) 6 else 3, dims, TRUE)
    R <- rpositions(replicate(3, sample(-3:3, dims, TRUE), FALSE))
    n_labels <- sample(2:6, 1)
    Z <- random_field(sides, n_labels, missing = prod(sides) %/% 6)
    theta <- random_theta(n_labels, R, 1)
    options <- list(
      alpha = list(NULL, rnorm(n_labels), array(rnorm(length(Z) * n_labels), c(sides, n_labels)))[[
        case %% 3 + 1
      ]],
      boundary = sample(c("free", "periodic"), 1)
    )
    call <- function(f, ...) do.call(f, c(list(Z, R, theta, ...), options))
    expected <- call(plain_conditionals)
    expect_equal(matrix(call(cp_mrf2d), length(Z)), expected)
    pixel <- max(which(!is.na(Z)))
    expect_equal(unname(call(cp_mrf2d, pos = arrayInd(pixel, sides)[1, ])), expected[pixel, ])
    expect_equal(call(pl_mrf2d), call(plain_log_pl))
    expect_equal(call(pl_mrf2d, log_scale = FALSE), exp(call(plain_log_pl)))
  }
})

test_that("all conditionals come as an array with a named layer per label", {
  p <- cp_mrf2d(Z_potts, mrfi(1), theta_potts)
  expect_identical(dim(p), c(150L, 150L, 3L))
  expect_identical(p[7, 150, ], cp_mrf2d(Z_potts, mrfi(1), theta_potts, c(7, 150)))
  own <- p[cbind(c(row(Z_potts)), c(col(Z_potts)), c(Z_potts) + 1)]
  expect_equal(pl_mrf2d(Z_potts, mrfi(1), theta_potts), sum(log(own)))
  expect_refused(cp_mrf2d(Z_potts, mrfi(1), theta_potts, c(0, 1)), "`pos`.*150 x 150")
})

test_that("tabulated neighbourhoods give the product of the conditionals", {
  set.seed(3)
  R <- rpositions(list(c(1, -2), c(0, 1)))
  cases <- list(
    list(2, R, 75), list(3, R, 75), list(4, R, 64), list(2, mrfi(1, "m"), 449),
    list(3, R + c(1, 0), 290), list(3, rpositions(list(c(1, 0))), 7)
  )
  for (case in cases) {
    n_labels <- case[[1]]
    Z <- random_field(c(case[[3]], 60), n_labels, missing = 300)
    theta <- random_theta(n_labels, case[[2]])
    for (boundary in c("free", "periodic")) {
      options <- list(Z, case[[2]], theta, alpha = rnorm(n_labels), boundary = boundary)
      own <- matrix(do.call(cp_mrf2d, options), length(Z))[cbind(seq_along(Z), c(Z) + 1)]
      expect_equal(do.call(pl_mrf2d, options), sum(log(own), na.rm = TRUE))
    }
  }
})

test_that("large potentials give exact, finite results", {
  Z <- matrix(0:1, 2, 1)
  expect_identical(pl_mrf2d(Z, mrfi(1), potts(-1e4)), -2e4)
  expect_identical(cp_mrf2d(Z, mrfi(1), potts(-1e308), c(1, 1)), c("0" = 0, "1" = 1))
  expect_equal(pl_mrf2d(matrix(0:1, 40, 1), mrfi(1), potts(-140)), -140 * 78)
})

test_that("one position takes a plain matrix, and no position gives independent labels", {
  R <- rpositions(list(c(0, 1)))
  theta <- rbind(c(0, 1), c(-2, 0.5))
  Z <- field1[1:5, 1:5]
  expect_equal(pl_mrf2d(Z, R, theta), plain_log_pl(Z, R, theta))
  expect_equal(pl_mrf2d(Z, mrfi(0), potts(0, 2, mrfi(0))), -25 * log(3))
})

test_that("the gradient matches finite differences in every family", {
  set.seed(2)
  R <- mrfi(1) + c(-2, 1) + c(7, 0)
  Z <- random_field(c(7, 6), 3, missing = 4)
  alpha <- array(rnorm(126), c(7, 6, 3))
  for (family in all_families) {
    par <- random_parameters(family, R, 2)
    for (options in list(list(), list(alpha = alpha, boundary = "periodic"))) {
      at <- function(f, par, ...) {
        do.call(f, c(list(Z, R, expand_array(par, family, R, 2), ...), options))
      }
      expected <- slopes(function(par) at(pl_mrf2d, par), par)
      expect_equal(at(pl_gradient, par, family), expected, tolerance = 1e-7)
    }
  }
})

test_that("the private gradient that mrf2dbayes calls is an array of slopes", {
  set.seed(9)
  Z <- random_field(c(6, 7), 3)
  at <- random_parameters("free", mrfi(1), 2)
  value <- function(par) pl_mrf2d(Z, mrfi(1), expand_array(par, "free", mrfi(1), 2))
  wanted <- expand_array(slopes(value, at), "free", mrfi(1), 2)
  expect_equal(grad_pl_free_nosub(at, Z, mrfi(1)), wanted)
})

test_that("a long run of unlikely labels does not underflow", {
  checks <- outer(1:90, 1:90, "+") %% 2
  neighbours <- 4 - (row(checks) %in% c(1, 90)) - (col(checks) %in% c(1, 90))
  for (strength in c(1, 14, 15, 100)) {
    expected <- sum(plogis(-strength * neighbours, log.p = TRUE))
    expect_equal(pl_mrf2d(checks, mrfi(1), potts(-strength)), expected)
  }
})
