# Site and interaction terms: the coverage of their intervals, and the level of anova().
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
truth <- c(-0.5, -0.15, -0.3, 0.5, 0.4)

study <- function(side, fitters) {
  set.seed(1)
  layers <- list(
    slope = row(diag(side)) / side * 2 - 1, water = matrix(rnorm(side^2), side),
    ridge = sin(col(diag(side)) / 5)
  )
  logits <- truth[3] + truth[4] * layers$slope + truth[5] * layers$water
  following <- c(2:side, side)
  ridge <- with(layers, c(ridge + ridge[following, ], ridge + ridge[, following]) / 2)
  alpha <- array(c(0 * logits, logits), c(side, side, 2))
  weights <- array(-truth[1] - truth[2] * ridge, c(side, side, 2))
  trial <- function(fitter) {
    Z <- rmrf2d(c(side, side), mrfi(1), potts(-1, 1), 200,
      sampler = "blocks", alpha = alpha, weights = weights
    )
    fit_with <- function(alpha) {
      fitter(Z, mrfi(1), alpha = alpha, interaction = ~ridge, data = layers)
    }
    fit <- fit_with(~ slope + water)
    table <- anova(fit, fit_with(~ slope + water + ridge + I(slope^2)))
    c(rowSums(confint(fit) < truth) == 1, anova = table[2, ncol(table)] < 0.05)
  }

  heading(sprintf("1,000 fields of %d x %d: 95%% intervals, and anova() at 5%%", side, side))
  for (name in fitters) {
    counts <- count_runs(1000, function() trial(get(name)))
    for (term in names(counts)) {
      target <- if (term == "anova") "%within% c(3.5, 6.5)" else "%within% c(93.5, 96.5)"
      report(paste(name, term), counts[[term]] / 10, "%", target)
    }
  }
}

study(64, "fit_pl")
study(32, c("fit_pl", "fit_ml"))
