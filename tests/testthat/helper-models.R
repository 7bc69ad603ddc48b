# Models, data and expectations that many test files share.

all_families <- c("onepar", "oneeach", "absdif", "dif", "symmetric", "free")
all_samplers <- c("gibbs", "blocks", "cluster")

potts <- function(phi, C = 1, R = mrfi(1)) expand_array(phi, "onepar", R, C)

random_theta <- function(n_labels, R, size = 0.6) {
  array(runif(n_labels^2 * length(R), -size, size), c(n_labels, n_labels, length(R)))
}

random_parameters <- function(family, R, C, size = 0.4) {
  runif(nrow(vec_description(R, family, C)), -size, size)
}

random_field <- function(sides, n_labels, missing = 0) {
  Z <- array(sample.int(n_labels, prod(sides), TRUE) - 1L, sides)
  replace(Z, sample.int(length(Z), missing), NA)
}

potts_field <- function(sides, phi, C = 1, R = mrfi(1, dims = length(sides))) {
  rmrf2d(sides, R, potts(phi, C, R), 100, sampler = "blocks")
}

# Labels `Z` and an image `Y` of them, whose classes lie `gap` standard deviations apart.
noisy_potts <- function(sides, n_classes, phi = -1, gap = 3) {
  Z <- potts_field(sides, phi, n_classes - 1)
  list(Z = Z, Y = gap * Z + rnorm(length(Z)))
}

expect_refused <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "mrf2d_error")
}

expect_caution <- function(code, pattern) {
  testthat::expect_warning(code, pattern, class = "mrf2d_warning")
}

expect_near <- function(actual, expected, within) {
  sizes <- c(length(actual), length(expected), length(within))
  if (sizes[1] == 0 || !all(sizes %in% c(1, sizes[1]))) {
    return(testthat::fail(paste("The value, target and margin have sizes", toString(sizes))))
  }
  testthat::expect_lt(max(abs(actual - expected) / within), 1)
}

# Statistical tests are seeded, and each has the level 1e-4 unless it states another.
test_level <- 1e-4

# Pearson's test that the rows of `draws` are rows of `outcomes` with the probabilities `p`.
expect_law <- function(draws, outcomes, p) {
  key <- function(rows) as.vector(replace(rows, is.na(rows), 0) %*% sin(seq_len(ncol(rows))))
  keys <- round(key(outcomes), 7)
  expected <- nrow(draws) * rowsum(p, match(keys, keys))[, 1]
  seen <- match(round(key(draws), 7), unique(keys))
  testthat::expect_false(anyNA(seen))
  # Rare outcomes are pooled with their neighbours in probability.
  ranks <- order(expected, decreasing = TRUE)
  pool <- pmin(ceiling(cumsum(expected[ranks]) / 25), nrow(draws) %/% 25 - 1)
  observed <- rowsum(tabulate(seen, length(expected))[ranks], pool)
  expected <- rowsum(expected[ranks], pool)
  statistic <- sum((observed - expected)^2 / expected)
  testthat::expect_gt(pchisq(statistic, length(observed) - 1, lower.tail = FALSE), test_level)
}

# A test by batch means that each column of a chain's `draws` has the mean `expected`.
expect_chain_mean <- function(draws, expected) {
  batches <- rowsum(draws, ceiling(seq_len(nrow(draws)) / nrow(draws) * 40)) / (nrow(draws) / 40)
  bound <- qt(1 - test_level / 2 / ncol(draws), 39) * apply(batches, 2, sd) / sqrt(40)
  expect_near(colMeans(draws), expected, bound)
}

with_threads <- function(n, code) {
  before <- mrf2d_threads(n)
  on.exit(mrf2d_threads(before))
  code
}

# One seed must give one result with either thread count and on every instruction set.
expect_same_everywhere <- function(compute) {
  on.exit(cpp_use_instruction_set(2))
  run <- function(set, threads) {
    cpp_use_instruction_set(set)
    set.seed(1)
    with_threads(threads, compute())
  }
  results <- Map(run, c(0, 0, 1, 2, 2), c(1, 2, 2, 1, 2))
  testthat::expect_true(length(unlist(results)) > 0 && length(unique(results)) == 1)
}

# Draws a ggplot for real, and gives the data of one of its layers.
drawn_layer <- function(plot, layer = 1) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  testthat::expect_no_warning(print(plot))
  ggplot2::layer_data(plot, layer)
}

printed <- function(code) trimws(gsub(" +", " ", utils::capture.output(code)))
