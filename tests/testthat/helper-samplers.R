# Tests of a sampler against exact enumeration.

skewed <- rpositions(list(c(1, 0), c(-1, 1), c(0, -1)))

# Copies of a small problem side by side, kept apart by NA: one call gives independent draws, and
# uses full vectors and threads.
independent_draws <- function(Z, R, theta, sampler, fixed, alpha, weights, copies = 20000) {
  gap <- max(abs(R@Rmat))
  tile <- function(x, filler) {
    rep(c(x, rep(filler, gap * prod(utils::head(dim(Z), -1)))), copies)
  }
  sides <- c(utils::head(dim(Z), -1), (utils::tail(dim(Z), 1) + gap) * copies)
  tile_layers <- function(x) {
    array(apply(matrix(x, length(Z)), 2, tile, 0), c(sides, length(x) / length(Z)))
  }
  if (length(alpha) > nrow(theta)) alpha <- tile_layers(alpha)
  field <- rmrf2d(array(tile(Z, NA), sides), R, theta, 30,
    fixed_region = if (any(fixed)) array(tile(fixed, FALSE), sides),
    sampler = sampler, alpha = alpha, weights = if (!is.null(weights)) tile_layers(weights)
  )
  t(matrix(field, ncol = copies)[seq_along(Z), ])
}

expect_exact_fields <- function(Z, R, theta, sampler, fixed = FALSE, alpha = NULL,
                                weights = NULL) {
  exact <- enumerate(Z, R, theta, fixed, alpha = alpha, weights = weights)
  expect_law(independent_draws(Z, R, theta, sampler, fixed, alpha, weights), exact$fields, exact$p)
}

expect_exact_counts <- function(Z, R, theta, sampler, fixed = array(FALSE, dim(Z)), ...) {
  exact <- enumerate(Z, R, theta, fixed, ...)
  counts <- plain_counts(Z, R, nrow(theta), list(...)$boundary, exact$fields)
  draws <- rmrf2d_mc(Z, R, theta, "free", 10000, 20, 12,
    fixed_region = fixed, sampler = sampler, ...
  )
  expect_law(draws, counts[, seq_len(ncol(counts)) %% nrow(theta)^2 != 1], exact$p)
}

# The most general potentials that a sampler takes.
theta_for <- function(sampler, n_labels, R) {
  if (sampler != "cluster") {
    return(random_theta(n_labels, R))
  }
  expand_array(-runif(length(R), 0.1, 0.7), "oneeach", R, n_labels - 1)
}
