# Simulated images with known classes.

# A disc of class 1 on a ground of class 0.
disc_labels <- function(sides = c(40, 30)) {
  at <- arrayInd(seq_len(prod(sides)), sides)
  array(as.integer(colSums(((t(at) - 0.5) / sides - 0.5)^2) < 0.1), sides)
}

# `n` labels of each class, and NA elsewhere.
some_labels <- function(Z, n = 10) {
  kept <- unlist(lapply(split(seq_along(Z), Z), sample, n))
  replace(Z, -kept, NA)
}

# The exact posterior of each pixel alone, for labels under normal noise.
noisy_probabilities <- function(Z, sd) {
  values <- Z + rnorm(length(Z), sd = sd)
  densities <- sapply(0:max(Z, na.rm = TRUE), dnorm, x = as.vector(values), sd = sd)
  array(densities / rowSums(densities), c(dim(Z), ncol(densities)))
}

likeliest <- function(prob) {
  apply(prob, seq_len(length(dim(prob)) - 1), which.max) - 1L
}

share_right <- function(labels, Z) {
  mean(labels == Z, na.rm = TRUE)
}

expect_methods_work <- function(fit) {
  testthat::expect_output(print(fit), "Hidden MRF")
  testthat::expect_output(summary(fit), "Interaction strength")
  testthat::expect_identical(sum(tidy(fit)$size), nobs(fit) * NCOL(fit$par$mu))
  testthat::expect_identical(glance(fit)$classes, nrow(fit$par))
  testthat::expect_length(coef(fit), (2 * nrow(fit$par) + length(fit$covs)) * NCOL(fit$par$mu))
  testthat::expect_equal(
    unlist(residuals(fit)) + unlist(fitted(fit)), unlist(fit$Y) + 0 * as.vector(fit$Z_pred),
    ignore_attr = TRUE
  )
  totals <- rowSums(predict(fit, type = "prob"), dims = length(dim(fit$Z_pred)))
  testthat::expect_equal(totals, 1 + 0 * fit$Z_pred, ignore_attr = TRUE)
  for (type in c("labels", "overlay", "uncertainty", "histogram")) {
    testthat::expect_no_condition(ggplot2::ggplot_build(autoplot(fit, type = type)))
  }
}
