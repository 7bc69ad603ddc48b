# Site and interaction terms: the coverage of their intervals, and the level of anova().
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)

side <- 32
layers <- list(
  slope = row(diag(side)) / side * 2 - 1, water = matrix(rnorm(side^2), side),
  ridge = sin(col(diag(side)) / 5)
)
logits <- -0.3 + 0.5 * layers$slope + 0.4 * layers$water
below <- c(2:side, side)
ridge <- with(layers, c(ridge + ridge[below, ], ridge + ridge[, below]) / 2)
truth <- c(-0.5, -0.15, -0.3, 0.5, 0.4)
draw_field <- function() {
  rmrf2d(c(side, side), mrfi(1), potts(-1, 1), 200,
    sampler = "blocks", alpha = array(c(0 * logits, logits), c(side, side, 2)),
    weights = array(0.5 + 0.15 * ridge, c(side, side, 2))
  )
}

heading("Over 1,000 fields of 32 x 32: coverage of 95% intervals, and anova() at the 5% level")
for (fitter in c("fit_pl", "fit_ml")) {
  counts <- count_runs(1000, function() {
    Z <- draw_field()
    fit_with <- function(alpha) {
      get(fitter)(Z, mrfi(1), alpha = alpha, interaction = ~ridge, data = layers)
    }
    fit <- fit_with(~ slope + water)
    table <- anova(fit, fit_with(~ slope + water + ridge + I(slope^2)))
    c(rowSums(confint(fit) < truth) == 1, anova = table[2, ncol(table)] < 0.05)
  })
  for (term in names(counts)) {
    target <- if (term == "anova") "%within% c(3.5, 6.5)" else "%within% c(93.5, 96.5)"
    report(paste(fitter, term), counts[[term]] / 10, "%", target)
  }
}
