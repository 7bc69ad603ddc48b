# Simulation-based calibration of fit_bayes() (Talts et al. 2018, arXiv:1804.06788). If coefficients
# come from the prior and a field exactly from their model, their ranks among the posterior's draws
# are uniform. MRF2D_REPLICATES sets the number of fits of each model.
source("bench/common.R")
library(mrf2d)
invisible(mrf2d_threads(1))
set.seed(1)
n <- as.numeric(Sys.getenv("MRF2D_REPLICATES", "100"))

exact_field <- function(sides, theta, ...) rmrf2d(sides, mrfi(1), theta, sampler = "exact", ...)
x <- outer(seq(-1, 1, length.out = 8), rep(1, 20))

models <- list(
  "Ising, across the critical point" = list(
    mean = -0.7, sd = 0.25, arguments = list(C = 1),
    draw = function(truth) exact_field(c(10, 24), potts(truth, 1))
  ),
  "three labels, by direction" = list(
    mean = c(-0.6, 0), sd = 0.5, arguments = list(family = "oneeach", C = 2),
    draw = function(truth) exact_field(c(6, 20), expand_array(truth, "oneeach", mrfi(1), 2))
  ),
  "a covariate" = list(
    mean = c(-0.3, 0, 0), sd = c(0.25, 1, 1),
    arguments = list(C = 1, alpha = ~x, data = list(x = x)),
    draw = function(truth) {
      exact_field(dim(x), potts(truth[1], 1), alpha = outer(truth[2] + truth[3] * x, 0:1))
    }
  )
)

# The ranks of the truth among 99 draws that lie far apart, and whether the fit has converged.
one_fit <- function(model) {
  truth <- rnorm(length(model$mean), model$mean, model$sd)
  priors <- list(prior_mean = model$mean, prior_sd = model$sd)
  fit <- do.call(fit_bayes, c(list(model$draw(truth), mrfi(1)), model$arguments, priors))
  draws <- matrix(fit$draws, ncol = length(truth))
  draws <- draws[round(seq(1, nrow(draws), length.out = 99)), , drop = FALSE]
  c(stats::setNames(rowSums(t(draws) < truth), names(coef(fit))), converged = fit$converged)
}

for (name in names(models)) {
  heading(paste0(name, ": ", n, " fits"))
  ranks <- t(replicate(n, one_fit(models[[name]])))
  for (term in setdiff(colnames(ranks), "converged")) {
    tenths <- tabulate(ranks[, term] %/% 10 + 1, 10)
    p_value <- chisq.test(tenths)$p.value
    counts <- paste(tenths, collapse = " ")
    report(paste("uniform ranks of", term), p_value, "(p)", ">= 0.001", counts)
  }
  inside <- ranks[, colnames(ranks) != "converged"] %in% 5:94
  report("the truth within the central 90%", 100 * mean(inside), "%")
  report("fits that converged", 100 * mean(ranks[, "converged"]), "%", ">= 99")
}
