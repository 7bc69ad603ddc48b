# Samplers with pair weights, and each rule of the block sampler, against exact laws.

# Weights of either sign where the sampler takes them, with some zeros.
weights_for <- function(sampler, Z, R) {
  weights <- runif(length(Z) * length(R), if (sampler == "cluster") -0.3 else -2, 2.5)
  array(if (sampler == "cluster") pmax(weights, 0) else weights, c(dim(Z), length(R)))
}

random_alpha <- function(Z, n_labels) array(rnorm(length(Z) * n_labels), c(dim(Z), n_labels))

for (sampler in all_samplers) {
  test_that(paste(sampler, "has the exact law with weights"), {
    set.seed(1)
    for (n_labels in c(2:5, 17)) {
      Z <- array(0L, if (n_labels < 4) c(2, 3) else if (n_labels < 6) c(2, 2) else c(2, 1))
      expect_exact_fields(Z, skewed, theta_for(sampler, n_labels, skewed), sampler,
        weights = weights_for(sampler, Z, skewed)
      )
    }
    Z <- array(c(0L, 1L, NA, 1L, 0L, 0L, 1L, 1L), c(2, 2, 2))
    R <- mrfi(1, dims = 3) + c(1, -1, -1)
    expect_exact_fields(Z, R, theta_for(sampler, 2, R), sampler, seq_along(Z) == 2,
      alpha = random_alpha(Z, 2), weights = weights_for(sampler, Z, R)
    )
  })

  test_that(paste(sampler, "has the exact law with weights on a torus"), {
    set.seed(2)
    R <- skewed + c(2, 3)
    for (sides in list(c(4, 3), c(2, 3), c(1, 7))) {
      Z <- array(0L, sides)
      expect_exact_counts(Z, R, theta_for(sampler, 2, R) / 2, sampler,
        boundary = "periodic", weights = weights_for(sampler, Z, R),
        alpha = if (sides[1] > 1) random_alpha(Z, 2)
      )
    }
  })
}

test_that("the automatic sampler has the exact law where weights call for clusters", {
  set.seed(3)
  Z <- matrix(0L, 3, 3)
  weights <- array(runif(18, 0, 6), c(3, 3, 2))
  expect_exact_counts(Z, mrfi(1), potts(-0.35), "auto", boundary = "periodic", weights = weights)
})

test_that("clusters are refused only if a pair that exists repels", {
  draw <- function(phi, weights) {
    rmrf2d(c(2, 2), mrfi(1), potts(phi), sampler = "cluster", weights = array(weights, c(2, 2, 2)))
  }
  expect_refused(draw(-1, c(1, 1, -1, 1)), "`weights`.*\"blocks\"")
  expect_length(draw(-1, c(1, -1, 1, -1, 1, 1, NA, -Inf)), 4)
  expect_length(draw(1, -1), 4)
})

test_that("weights and potentials past the range of a float keep the law", {
  set.seed(4)
  Z <- matrix(0L, 2, 2)
  for (scale in c(1e-100, 1e100)) {
    expect_exact_fields(Z, mrfi(1), random_theta(3, mrfi(1)) / scale, "blocks",
      weights = scale * weights_for("blocks", Z, mrfi(1))
    )
  }
  alpha <- replace(random_alpha(Z, 3), c(1, 6), -1e300)
  for (weights in list(NULL, weights_for("blocks", Z, mrfi(1)))) {
    expect_exact_fields(Z, mrfi(1), potts(-1, 2), "blocks", alpha = alpha, weights = weights)
  }
})

test_that("many Potts labels have the exact law", {
  set.seed(5)
  for (n_labels in c(7, 16, 255)) {
    # Fixed neighbours repeat labels, so that a label's weight has several factors.
    Z <- rbind(c(1, 1, 3, NA), c(1, 0, 0, 3), c(5, 3, 3, 1))
    fixed <- !is.na(Z) & !seq_along(Z) %in% c(5, if (n_labels < 255) 8)
    for (R in list(mrfi(1), skewed, mrfi(1, "m"))) {
      theta <- expand_array(-runif(length(R), 0.5, 1.5), "oneeach", R, n_labels - 1)
      expect_exact_fields(Z, R, theta, "blocks", fixed)
    }
    if (n_labels != 16) next
    theta <- expand_array(c(-1, 0.8, -0.5), "oneeach", skewed, n_labels - 1)
    expect_exact_fields(Z, skewed, theta, "blocks", fixed, alpha = rnorm(n_labels))
    expect_exact_fields(Z, skewed, theta, "blocks", fixed,
      alpha = random_alpha(Z, n_labels), weights = weights_for("blocks", Z, skewed)
    )
  }
})

test_that("tables of chances give two labels the exact law", {
  set.seed(6)
  Z <- replace(matrix(0L, 3, 3), 4, NA)
  three <- expand_array(c(-0.9, -0.5, 0.6), "oneeach", skewed, 1)
  for (sampler in c("blocks", "auto")) {
    for (alpha in list(NULL, c(0, 0.4))) {
      expect_exact_fields(Z, mrfi(1), potts(-0.77), sampler, alpha = alpha)
      expect_exact_fields(Z, mrfi(1), unname(three[, , 2:3]) * 1.5, sampler, alpha = alpha)
      expect_exact_fields(Z, skewed, three, sampler, seq_len(9) == 2, alpha)
      expect_exact_fields(Z, mrfi(2), potts(0.3, 1, mrfi(2)), sampler, alpha = alpha)
    }
  }
})

test_that("a tie with the leading byte of a chance is settled by its other bits", {
  set.seed(7)
  apart <- array(c(0L, NA), c(1001, 1000))
  for (sampler in c("blocks", "auto")) {
    for (p in c(0.001, 0.999, 1.5 / 256)) {
      alpha <- log(c(1 - p, p))
      labels <- rmrf2d(apart, mrfi(1), potts(1), 9, sampler = sampler, alpha = alpha)
      expect_gt(binom.test(sum(labels, na.rm = TRUE), 500500, p)$p.value, test_level)
    }
  }
})

test_that("weighted fields do not depend on threads or the instruction set", {
  set.seed(8)
  Z <- matrix(0L, 301, 150)
  weights <- weights_for("cluster", Z, skewed)
  for (n_labels in c(2, 3, 6, 20)) {
    alpha <- random_alpha(Z, n_labels)
    for (sampler in c("blocks", if (n_labels == 3) "cluster")) {
      expect_same_everywhere(function() {
        rmrf2d(Z, skewed, potts(-0.6, n_labels - 1, skewed), 2,
          sampler = sampler, alpha = alpha, weights = weights
        )
      })
    }
  }
})

test_that("labels come back from any number of colours", {
  set.seed(9)
  Z <- random_field(c(61, 47), 3, missing = 20)
  for (R in list(mrfi(0), mrfi(1), mrfi(1, "m"), mrfi(2), mrfi(2, "m"), mrfi(4, "m"))) {
    kept <- rmrf2d(Z, R, potts(-1, 2, R), 1, fixed_region = !is.na(Z), sampler = "blocks")
    expect_identical(kept, Z)
  }
})
