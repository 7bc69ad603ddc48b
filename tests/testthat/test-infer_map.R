# A small law with every option drawn at random. `pairs(n_labels, R)` gives its theta.
random_problem <- function(n_labels, pairs, signed = FALSE) {
  shapes <- list(c(3, 4), c(2, 5), c(1, 9), c(2, 2, 3))
  sides <- sample(shapes, 1)[[1]]
  flat <- list(mrfi(1), mrfi(1, "m"), mrfi(1) + c(2, -1), mrfi(0) + c(0, 2))
  R <- if (length(sides) == 3) mrfi(1, dims = 3) else sample(flat, 1)[[1]]
  Z <- random_field(sides, n_labels, missing = sample(0:2, 1))
  n_fixed <- max(sample(0:2, 1), sum(!is.na(Z)) - floor(log(2500, n_labels)))
  fixed <- array(seq_along(Z) %in% sample(which(!is.na(Z)), n_fixed), sides)
  alphas <- list(NULL, rnorm(n_labels), array(rnorm(length(Z) * n_labels), c(sides, n_labels)))
  weights <- array(runif(length(Z) * length(R), -signed, 2), c(sides, length(R)))
  list(
    Z = Z, R = R, theta = pairs(n_labels, R), fixed = fixed,
    options = list(
      alpha = sample(alphas, 1, prob = c(1, 1, 4))[[1]],
      boundary = sample(c("free", "periodic"), 1), weights = if (runif(1) < 0.6) weights
    )
  )
}

mode_of <- function(problem, method) {
  law <- list(problem$Z, problem$R, problem$theta, fixed_region = problem$fixed, method = method)
  do.call(map_mrf2d, c(law, problem$options))
}

# All fields of a problem with their log-probabilities, and the row of the field `found`.
standing <- function(problem, found) {
  all <- do.call(enumerate, c(unname(problem[1:4]), problem$options))
  changes <- colSums(t(all$fields) != c(found), na.rm = TRUE)
  expect_identical(is.na(found), is.na(problem$Z))
  expect_identical(min(changes), 0)
  own <- log(all$p[changes == 0])
  list(fields = all$fields, gains = log(all$p) - own, changes = changes)
}

attractive <- function(n_labels, R) {
  theta <- random_theta(n_labels, R)
  theta[1, 1, ] <- theta[1, 2, ] + theta[2, 1, ] - theta[2, 2, ] + runif(length(R), 0, 2)
  theta
}

distances <- function(n_labels, R) {
  replicate(length(R), -as.matrix(dist(matrix(runif(2 * n_labels), n_labels))))
}

test_that("one cut gives the mode of two labels that attract, under every option", {
  set.seed(1)
  for (trial in 1:40) {
    problem <- random_problem(2, attractive)
    found <- mode_of(problem, "cut")
    expect_identical(attributes(found)[c("method", "exact")], list(method = "cut", exact = TRUE))
    expect_lt(max(standing(problem, found)$gains), 1e-10)
  }
})

test_that("a cut of pairs that repel claims to be exact only when it is", {
  set.seed(2)
  claims <- replicate(50, {
    problem <- random_problem(2, function(n, R) random_theta(n, R, 2), signed = TRUE)
    found <- mode_of(problem, "cut")
    if (attr(found, "exact")) expect_lt(max(standing(problem, found)$gains), 1e-10)
    attr(found, "exact")
  })
  expect_setequal(claims, c(TRUE, FALSE))

  board <- map_mrf2d(c(60, 60), mrfi(1), potts(1))
  expect_true(attr(board, "exact"))
  expect_true(all(diff(board) != 0, diff(t(board)) != 0))
  expect_false(attr(map_mrf2d(c(61, 61), mrfi(1), potts(1), boundary = "periodic"), "exact"))
})

test_that("no expansion improves the result for a distance between labels", {
  set.seed(3)
  for (trial in 1:30) {
    problem <- random_problem(sample(3:4, 1), distances)
    found <- mode_of(problem, "cut")
    all <- standing(problem, found)
    changed <- replace(t(all$fields), t(all$fields) == c(found), NA)
    is_expansion <- apply(changed, 2, function(z) length(unique(z[!is.na(z)])) <= 1)
    expect_lt(max(all$gains[is_expansion]), 1e-10)
    expect_false(attr(found, "exact"))
  }
})

test_that("for any potentials, searches beat their start and every single change", {
  set.seed(4)
  reached <- replicate(25, {
    problem <- random_problem(sample(2:4, 1), function(n, R) random_theta(n, R, 2), signed = TRUE)
    vapply(c("icm", "cut", "anneal"), function(method) {
      all <- standing(problem, mode_of(problem, method))
      is_start <- colSums(t(all$fields) != c(problem$Z), na.rm = TRUE) == 0
      expect_lt(max(all$gains[all$changes <= 1 | is_start]), 1e-10)
      max(all$gains) < 1e-10
    }, NA)
  })
  expect_gte(sum(reached["anneal", ]), 24)
})

test_that("small fields get their true mode unasked, for any potentials", {
  set.seed(8)
  for (trial in 1:20) {
    problem <- random_problem(sample(2:4, 1), function(n, R) random_theta(n, R, 2), signed = TRUE)
    found <- mode_of(problem, sample(c("auto", "exact"), 1))
    expect_true(attr(found, "exact"))
    expect_lt(max(standing(problem, found)$gains), 1e-10)
  }
})

test_that("cuts agree with dynamic programming on long strips", {
  set.seed(9)
  for (R in list(mrfi(1), mrfi(1, "m"), mrfi(2))) {
    for (noise in c(0.3, 3)) {
      law <- list(c(6, 300), R, potts(-1 / length(R), 1, R),
        alpha = array(rnorm(3600, sd = noise), c(6, 300, 2)),
        weights = array(rexp(1800 * length(R)), c(6, 300, length(R)))
      )
      found <- lapply(c("cut", "exact"), function(m) do.call(map_mrf2d, c(law, method = m)))
      expect_identical(sapply(found, attr, "method"), c("cut", "exact"))
      expect_identical(c(found[[1]]), c(found[[2]]))
    }
  }
  wide <- map_mrf2d(c(90, 90), mrfi(1), potts(-1), method = "exact")
  expect_identical(attr(wide, "method"), "cut")
})

test_that("a large cut is the same however the lattice is turned or its labels are named", {
  set.seed(5)
  for (R in list(mrfi(1), mrfi(1, "m"), mrfi(2))) {
    alpha <- array(rnorm(70 * 50 * 2, sd = 0.3 * length(R)), c(70, 50, 2))
    found <- map_mrf2d(c(70, 50), R, potts(-0.25, 1, R), alpha = alpha)
    turned <- map_mrf2d(c(50, 70), R, potts(-0.25, 1, R), alpha = aperm(alpha[, , 2:1], c(2, 1, 3)))
    expect_identical(c(1L - t(turned)), c(found))
    expect_near(mean(found), 0.5, 0.45)
  }
})

test_that("annealing finds a texture that cuts miss", {
  # Diagonal stripes give every pair the potential 1.
  theta <- array(diag(3)[c(2, 3, 1), ], c(3, 3, 2))
  set.seed(6)
  start <- random_field(c(40, 40), 3)
  seed <- .Random.seed
  found <- lapply(c("icm", "cut", "auto"), function(method) {
    map_mrf2d(start, mrfi(1), theta, method = method)
  })
  energies <- plain_energies(t(sapply(found, c)), start, mrfi(1), theta)
  expect_identical(attr(found[[3]], "method"), "anneal")
  expect_gt(energies[3], max(energies[1:2]))
  expect_gt(energies[3], 0.98 * 2 * 40 * 39)
  expect_identical(.Random.seed, seed)
  expect_same_everywhere(function() map_mrf2d(start, mrfi(1), theta))
})

test_that("huge terms do not drown small ones", {
  set.seed(7)
  alpha <- array(rnorm(30 * 30 * 3), c(30, 30, 3))
  fixed <- array(runif(900) < 0.1, c(30, 30))
  for (n_labels in 2:3) {
    theta <- potts(-0.6, n_labels - 1)
    mild <- alpha[, , seq_len(n_labels)]
    start <- array(0L, c(30, 30))
    kept <- map_mrf2d(start, mrfi(1), theta, fixed_region = fixed, alpha = mild)
    forced <- replace(mild, c(fixed, logical(900 * (n_labels - 1))), 1e308)
    expect_identical(map_mrf2d(start, mrfi(1), theta, alpha = forced), kept)
    expect_identical(map_mrf2d(start, mrfi(1), theta * 2^-600, alpha = forced * 2^-600), kept)
  }
})

test_that("regions, names and one label are kept, and bad input is refused", {
  inside <- outer(1:30, 1:40, `+`) > 20
  found <- map_mrf2d(c(30, 40), mrfi(1), potts(-1, 2), inside, alpha = c(0, 0, 0.1))
  expect_identical(c(found), c(ifelse(inside, 2L, NA)))
  named <- matrix(0L, 2, 2, dimnames = list(c("a", "b"), c("c", "d")))
  expect_identical(dimnames(map_mrf2d(named, mrfi(1), potts(-1))), dimnames(named))
  expect_identical(c(map_mrf2d(c(2, 2), mrfi(1), array(0, c(1, 1, 2)))), integer(4))

  expect_refused(map_mrf2d(c(5, 5), mrfi(1), potts(-1), method = "bp"), "`method`")
  expect_refused(map_mrf2d(c(90, 90), mrfi(1), potts(-1, 2), method = "exact"), "`method")
  expect_refused(map_mrf2d(c(30, 40), mrfi(1), potts(-1), fixed_region = inside), "`fixed_region`")
})

test_that("settling sure pixels loses no mode, and no expansion, under Potts potentials", {
  set.seed(11)
  for (trial in 1:40) {
    problem <- random_problem(sample(2:4, 1), function(n, R) {
      outer(1 - diag(n), -runif(length(R), 0, 0.6))
    })
    sides <- c(dim(problem$Z), nrow(problem$theta))
    problem$options$alpha <- array(rnorm(prod(sides), sd = 2), sides)
    problem$options$boundary <- "free"
    found <- mode_of(problem, "cut")
    all <- standing(problem, found)
    changed <- replace(t(all$fields), t(all$fields) == c(found), NA)
    is_expansion <- apply(changed, 2, function(z) length(unique(z[!is.na(z)])) <= 1)
    expect_lt(max(all$gains[is_expansion | attr(found, "exact")]), 1e-10)
  }
})

test_that("on a large lattice, cuts that settle no pixel cannot improve on those that do", {
  set.seed(12)
  sides <- c(150, 130)
  R <- mrfi(1, "m")
  for (n in c(2, 4, 9)) {
    Z <- replace(random_field(sides, n), sample(prod(sides), 500), NA)
    fixed <- array(runif(length(Z)) < 0.02, sides) & !is.na(Z)
    alpha <- array(rexp(length(Z) * n, 0.4), c(sides, n))
    weights <- array(runif(length(Z) * 4), c(sides, 4))
    theta <- outer(1 - diag(n), -c(0.6, 0.6, 0.4, 0.4))
    cut <- function(start, theta) {
      map_mrf2d(start, R, theta, NULL, fixed, "cut", alpha, weights = weights)
    }
    expect_same_everywhere(function() cut(Z, theta))
    found <- cut(cut(cut(Z, theta), theta), theta) # each offers what alpha favours once more
    expect_identical(found[fixed], Z[fixed])
    # Potentials that are not quite Potts's leave every pixel open.
    expect_identical(cut(found, replace(theta, 1, 1e-12)), found)
  }
})

test_that("cuts from a start of noise do as well as from the labels that alpha favours", {
  set.seed(13)
  alpha <- array(rnorm(80 * 80 * 5, sd = 2), c(80, 80, 5))
  cut <- function(start) map_mrf2d(start, mrfi(1), potts(-0.7, 4), method = "cut", alpha = alpha)
  energy <- function(Z) {
    sum(alpha[seq_along(Z) + length(Z) * c(Z)]) - 0.7 * sum(diff(Z) != 0, diff(t(Z)) != 0)
  }
  expect_gt(energy(cut(random_field(c(80, 80), 5))), energy(cut(c(80, 80))) - 0.5)
})
