# Each sampler against exact laws. Every test has the level `test_level`.

for (sampler in all_samplers) {
  test_that(paste(sampler, "has the exact law with 2 to 5 labels and negative offsets"), {
    set.seed(1)
    for (n_labels in 2:5) {
      Z <- array(0L, list(c(3, 3), c(2, 3), c(2, 2), c(2, 2))[[n_labels - 1]])
      for (R in list(mrfi(1), skewed, skewed + c(2, 1))) {
        expect_exact_fields(Z, R, theta_for(sampler, n_labels, R), sampler)
      }
    }
  })

  test_that(paste(sampler, "has the exact law with NA, fixed pixels and alpha"), {
    set.seed(2)
    Z <- rbind(c(0L, NA, 2L), c(1L, 1L, 0L), c(2L, 0L, NA))
    fixed <- array(seq_len(9) %in% c(2, 7), c(3, 3))
    theta <- theta_for(sampler, 3, skewed)
    expect_exact_fields(Z, skewed, theta, sampler, fixed)
    expect_exact_fields(Z, skewed, theta, sampler, alpha = c(0.3, -0.5, 0))
    expect_exact_fields(Z, skewed, theta, sampler, fixed, alpha = array(rnorm(27), c(3, 3, 3)))
  })

  test_that(paste(sampler, "has the exact law in a volume"), {
    set.seed(3)
    for (R in list(mrfi(1, dims = 3), mrfi(1, dims = 3) + c(1, -1, -1))) {
      expect_exact_fields(array(0L, c(2, 2, 2)), R, theta_for(sampler, 2, R), sampler)
    }
  })

  test_that(paste(sampler, "has the exact law with many labels"), {
    set.seed(4)
    R <- rpositions(list(c(1, 0)))
    for (n_labels in c(7, 8, 15, 16, 30)) {
      expect_exact_fields(matrix(0L, 2, 1), R, 2 * theta_for(sampler, n_labels, R), sampler)
    }
  })

  test_that(paste(sampler, "has the exact law on a torus with odd, even and tiny sides"), {
    set.seed(5)
    for (sides in list(c(3, 3), c(4, 3), c(2, 5), c(1, 7), c(5, 1))) {
      R <- skewed + c(2, 3)
      theta <- theta_for(sampler, 2, R) / 2
      expect_exact_counts(array(0L, sides), R, theta, sampler, boundary = "periodic")
    }
    R <- mrfi(1, dims = 3)
    theta <- theta_for(sampler, 2, R) / 2
    expect_exact_counts(array(0L, c(2, 2, 3)), R, theta, sampler, boundary = "periodic")
  })

  test_that(paste(sampler, "has the exact law on a torus with NA, fixed pixels and alpha"), {
    set.seed(6)
    Z <- replace(random_field(c(3, 3), 3), 3, NA)
    expect_exact_counts(Z, skewed, theta_for(sampler, 3, skewed), sampler,
      fixed = array(seq_len(9) %in% c(5, 9), c(3, 3)), alpha = array(rnorm(27), c(3, 3, 3)),
      boundary = "periodic"
    )
  })

  test_that(paste(sampler, "has the means of the transfer matrix on a long strip"), {
    set.seed(7)
    family <- if (sampler == "cluster") "oneeach" else "free"
    theta <- theta_for(sampler, 3, mrfi(1))
    if (sampler != "cluster") theta <- theta - rep(theta[1, 1, ], each = 9)
    logz <- function(par) strip_logz(c(3, 1000), expand_array(par, family, mrfi(1), 2))
    draws <- rmrf2d_mc(c(3, 1000), mrfi(1), theta, family, 2000, 50, 2, sampler = sampler)
    expect_chain_mean(draws, slopes(logz, smr_array(theta, family)))
  })

  test_that(paste(sampler, "has Onsager's energy on both sides of the critical point"), {
    set.seed(8)
    for (phi in c(-0.7, -1.1)) {
      Z <- matrix(0L, 95, 128)
      draws <- rmrf2d_mc(Z, mrfi(1), potts(phi), "onepar", 800, 100, 2,
        sampler = sampler, boundary = "periodic"
      )
      expect_chain_mean(draws / (2 * length(Z)), onsager_disagreement(phi))
    }
  })
}

test_that("one Potts strength, of either sign, has the exact law on byte lanes", {
  set.seed(14)
  for (case in list(c(2, -1), c(3, 0.8), c(4, -1.2), c(9, -1), c(15, 1.5))) {
    Z <- array(0L, if (case[1] < 4) c(3, 3) else c(2, 2))
    for (R in list(mrfi(1), skewed)) {
      expect_exact_fields(Z, R, potts(case[2] / 2, case[1] - 1, R), "blocks")
    }
  }
  Z <- rbind(c(0L, NA, 2L), c(1L, 1L, 0L), c(2L, 0L, NA))
  fixed <- array(seq_len(9) %in% c(2, 7), c(3, 3))
  expect_exact_fields(Z, mrfi(1), potts(-0.7, 2), "blocks", fixed, c(0.3, -0.5, 0))
  for (sampler in c("blocks", "auto")) {
    expect_exact_counts(Z, mrfi(1), potts(-1, 2), sampler, fixed, boundary = "periodic")
  }
})

test_that("eager flips keep the exact law", {
  set.seed(16)
  R <- skewed + c(2, 0)
  theta <- expand_array(c(-0.6, -0.5, 0.4, -0.3), "oneeach", R, 1) + random_theta(2, R, 0.1)
  Z <- replace(matrix(0L, 3, 3), 4, NA)
  expect_exact_fields(Z, R, theta, "auto", seq_len(9) == 2, array(rnorm(18), c(3, 3, 2)))
  expect_exact_counts(Z, R, theta, "auto", boundary = "periodic")
  # Pixels without neighbours show a small error in the balance of flips.
  apart <- array(c(0L, NA), c(601, 600))
  strong <- unname(theta[, , 1:2]) * 3
  labels <- rmrf2d(apart, mrfi(1), strong, 20, sampler = "auto", alpha = c(0, log(3)))
  expect_law(cbind(labels[!is.na(apart)]), cbind(0:1), c(0.25, 0.75))
})

test_that("draws that byte lanes leave in doubt are settled in full precision", {
  # Without neighbours the weights round to less than 1, so every draw is in doubt.
  set.seed(15)
  Z <- array(c(0L, NA), c(201, 300))
  alpha <- log(c(0.2, 0.5, 0.3))
  labels <- rmrf2d(Z, mrfi(1), potts(-3, 2), 1, sampler = "blocks", alpha = alpha)
  expect_law(cbind(labels[!is.na(Z)]), cbind(0:2), exp(alpha))
})

test_that("potentials too large for products give the exact law", {
  set.seed(9)
  # Alpha cancels a huge main effect of the fixed neighbour, and leaves moderate odds.
  R <- rpositions(list(c(1, 0)))
  for (size in c(50, 100, 1000)) {
    theta <- random_theta(3, R) + c(0, size, -size)
    alpha <- array(rbind(c(0, -size, size), c(0, -size, size), 0), c(3, 1, 3))
    for (sampler in c("gibbs", "blocks")) {
      expect_exact_fields(matrix(0L, 3, 1), R, theta, sampler, alpha = alpha)
    }
  }
})

test_that("one cycle of the default sampler visits the pixels in a uniform random order", {
  # Each pixel takes its neighbour's label, so the result tells which went first.
  set.seed(10)
  R <- rpositions(list(c(1, 0)))
  one_cycle <- function() rmrf2d(matrix(0:1, 2, 1), R, potts(-50, 1, R), 1)
  expect_law(t(replicate(1000, as.vector(one_cycle()))), rbind(c(0, 0), c(1, 1)), c(0.5, 0.5))
})

test_that("the order is drawn afresh in each cycle", {
  # Two cycles in one order would give other probabilities than two in independent orders.
  set.seed(11)
  R <- rpositions(list(c(1, 0)))
  theta <- array(c(0, 2, 4, 6, 0, 0, 0, 8, 10), c(3, 3, 1))
  kernel <- function(pixel, fields) {
    t(apply(fields, 1, function(z) {
      moves <- enumerate(matrix(z), R, theta, 1:2 != pixel)
      replace(numeric(9), moves$fields %*% c(1, 3) + 1, moves$p)
    }))
  }
  fields <- enumerate(matrix(0L, 2), R, theta)$fields
  cycle <- (kernel(1, fields) %*% kernel(2, fields) + kernel(2, fields) %*% kernel(1, fields)) / 2
  draws <- t(replicate(3000, as.vector(rmrf2d(matrix(0L, 2), R, theta, 2))))
  expect_law(draws, fields, (cycle %*% cycle)[1, ])
  # A lattice this large is ordered in stages.
  copies <- rmrf2d(matrix(0L, 2, 6e5), R, theta, 2)
  expect_law(t(copies), fields, (cycle %*% cycle)[1, ])
})

test_that("rare labels are drawn at their rate", {
  set.seed(12)
  for (sampler in all_samplers) {
    for (R in list(mrfi(0), mrfi(1))) {
      Z <- rmrf2d(c(2000, 1000), R, potts(0, 2, R), 1,
        sampler = sampler, alpha = log(c(2e-5, 1 - 4e-5, 2e-5))
      )
      expect_gt(binom.test(sum(Z == 0), 2e6, 2e-5)$p.value, test_level)
      expect_gt(binom.test(sum(Z == 2), 2e6, 2e-5)$p.value, test_level)
    }
  }
})

test_that("a start from a size is uniform noise", {
  set.seed(13)
  Z <- rmrf2d(c(2, 20000), mrfi(1), potts(-1, 2), 0)
  expect_law(t(Z), as.matrix(expand.grid(0:2, 0:2)), rep(1 / 9, 9))
})

test_that("clusters have the exact means where columns span many words of bonds", {
  set.seed(17)
  theta <- expand_array(c(-1.2, -0.8), "oneeach", mrfi(1), 1)
  logz <- function(par) strip_logz(c(3, 3001), expand_array(rev(par), "oneeach", mrfi(1), 1))
  for (sampler in c("cluster", "auto")) {
    draws <- rmrf2d_mc(c(3001, 3), mrfi(1), theta, "oneeach", 2000, 50, 2, sampler = sampler)
    expect_chain_mean(draws, slopes(logz, c(-1.2, -0.8)))
  }
})

test_that("a tie with the leading byte of a bond's chance is settled by its other bits", {
  set.seed(18)
  R <- rpositions(list(c(1, 0)))
  for (apart in c(0.3, 1.5, 255.5) / 256) {
    for (weights in list(NULL, array(1, c(2, 1e6)))) {
      Z <- rmrf2d(matrix(0L, 2, 1e6), R, potts(log(apart), 1, R), 1,
        sampler = "cluster", weights = weights
      )
      expect_gt(binom.test(sum(Z[1, ] != Z[2, ]), 1e6, apart / 2)$p.value, test_level)
    }
  }
})

test_that("clusters of any size draw by the sum of their potentials", {
  set.seed(19)
  R <- rpositions(list(c(1, 0)))
  for (size in c(31, 32, 70)) {
    Z <- rmrf2d(matrix(0L, size, 5000), R, potts(-50, 1, R), 1,
      sampler = "cluster", alpha = c(0, 0.03)
    )
    expect_gt(binom.test(sum(Z) / size, 5000, plogis(0.03 * size))$p.value, test_level)
  }
})
