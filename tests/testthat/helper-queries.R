# Small laws under every option, with their truth.

# `shape(theta)` and `weigh(n)` may narrow the potentials and the weights.
query_case <- function(sides, R, n_labels, boundary = "free", alpha = "none", weighted = FALSE,
                       masked = FALSE, pinned = FALSE, shape = identity,
                       weigh = function(n) rnorm(n, 0.7, 0.7) * (runif(n) > 0.15)) {
  n <- prod(sides)
  Z <- random_field(sides, n_labels, 2 * masked)
  fixed <- if (pinned) array(seq_len(n) %in% sample(which(!is.na(Z)), 2), sides)
  theta <- shape(random_theta(n_labels, R, 0.8))
  alpha <- switch(alpha,
    label = rnorm(n_labels, sd = 0.5),
    pixel = array(rnorm(n * n_labels, sd = 0.7), c(sides, n_labels))
  )
  weights <- if (weighted) array(weigh(n * length(R)), c(sides, length(R)))
  truth <- enumerate(Z, R, theta, if (pinned) fixed else FALSE,
    alpha = alpha, boundary = boundary, weights = weights
  )
  truth$marginals <- sapply(seq_len(n_labels) - 1, function(k) {
    colSums(truth$p * (truth$fields == k))
  })
  list(
    Z = Z, fixed = fixed, truth = truth, model = field_model(Z, R, theta, alpha, boundary, weights),
    arguments = list(
      init_Z = Z, mrfi = R, theta = theta, fixed_region = fixed, alpha = alpha, boundary = boundary,
      weights = weights
    )
  )
}

# Each combination of the options, on lattices that take turns. `...` goes to query_case().
query_cases <- function(..., alphas = c("none", "label", "pixel"), labels = c(2, 3, 2, 2, 3)) {
  lattices <- list(
    list(c(3, 3), mrfi(1, positions = list(c(1, -1), c(2, 1)))), list(c(2, 3), mrfi(1)),
    list(c(2, 2, 2), mrfi(1, dims = 3)), list(c(4, 2), mrfi(1, "m")), list(c(1, 6), mrfi(2))
  )
  options <- expand.grid(
    boundary = c("free", "periodic"), alpha = alphas, weighted = c(FALSE, TRUE),
    masked = c(FALSE, TRUE), pinned = c(FALSE, TRUE), stringsAsFactors = FALSE
  )
  lapply(seq_len(nrow(options)), function(i) {
    turn <- i %% length(lattices) + 1
    do.call(query_case, c(lattices[[turn]], labels[turn], options[i, ], list(...)))
  })
}

expect_marginals <- function(got, case, within) {
  inside <- !is.na(c(case$truth$marginals))
  testthat::expect_identical(!is.na(c(got)), inside)
  expect_near(got[inside], case$truth$marginals[inside], within)
}
