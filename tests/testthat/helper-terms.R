# Fields with covariates, and their models in plain R.

smooth_layers <- function(sides) {
  grid <- array(0, sides)
  list(
    x = slice.index(grid, 1) / sides[1] - 0.5 + array(rnorm(length(grid), sd = 0.3), sides),
    y = sin(slice.index(grid, 2) / 3),
    soil = structure(factor(sample(c("clay", "loam", "sand"), length(grid), TRUE)), dim = sides)
  )
}

# A field whose label k has the site potential k (x / 2 - 1 / 4).
covariate_field <- function(layers, C = 1, phi = -0.5, ...) {
  R <- mrfi(1, dims = length(dim(layers$x)))
  alpha <- outer(layers$x / 2 - 1 / 4, 0:C)
  rmrf2d(dim(layers$x), R, potts(phi, C, R), 60, sampler = "blocks", alpha = alpha, ...)
}

# For two labels: the regressor of a Potts potential whose pairs have the mean of `x` as a factor.
plain_autocovariate <- function(Z, R = mrfi(1), x = 1 + 0 * Z, boundary = "free") {
  pairs <- plain_pairs(Z, R, boundary)
  factors <- rowMeans(cbind(x[pairs[, "from"]], x[pairs[, "to"]]), na.rm = TRUE)
  leads <- factors * (1 - 2 * Z[c(pairs[, "to"], pairs[, "from"])])
  pixels <- factor(c(pairs[, "from"], pairs[, "to"]), seq_along(Z))
  as.vector(tapply(leads, pixels, sum, default = 0))
}

# The logistic regression that a pseudo-likelihood fit of two labels is.
plain_logistic <- function(formula, Z, layers = list(), counted = TRUE, ...) {
  table <- data.frame(z = c(Z), near = plain_autocovariate(Z, ...))
  table[names(layers)] <- lapply(layers, `dim<-`, NULL)
  table$z[!counted] <- NA
  glm(formula, binomial, table, epsilon = 1e-13)
}

# The law of a "onepar" fit with alpha = ~ x and interaction = ~ y, from its coefficients.
plain_law <- function(coefficients, layers, R, C, boundary = "free") {
  slopes <- matrix(coefficients[-(1:2)], 2)
  pairs <- plain_pairs(layers$x, R, boundary)
  weights <- array(0, c(dim(layers$x), length(R)))
  means <- (layers$y[pairs[, "from"]] + layers$y[pairs[, "to"]]) / 2
  weights[pairs[, "from"] + length(layers$x) * (pairs[, "r"] - 1)] <-
    coefficients[1] + coefficients[2] * means
  alpha <- array(cbind(0, cbind(1, c(layers$x)) %*% slopes), c(dim(layers$x), C + 1))
  list(theta = potts(1, C, R), alpha = alpha, weights = weights, boundary = boundary)
}

expect_same_coefficients <- function(fit, regression, order = TRUE) {
  testthat::expect_equal(unname(coef(fit)), unname(coef(regression))[order], tolerance = 1e-6)
}
