# The fitters beside release 2.1.0, and the waits that must stay short.
source("bench/common.R")
surveys <- outside_data("field-surveys.rds")

measure <- function(surveys) {
  library(mrf2d)
  mrf2d_threads(1)
  texture <- mrfi(1) + c(4, 4)
  timed <- function(call) seconds(function() suppressWarnings(call()), 0.5)
  # A column for each of `n` seeds: the time of `call()`, and then what it gives.
  seeded <- function(n, call) {
    sapply(seq_len(n), function(seed) {
      set.seed(seed)
      c(cpu_seconds(found <- suppressWarnings(call())), found)
    })
  }
  # Monte Carlo work costs its time multiplied by its variance.
  cost <- function(Z, R, family, n) {
    runs <- seeded(n, function() coef(fit_ml(Z, R, family)))
    mean(runs[1, ]) * mean(apply(runs[-1, , drop = FALSE], 1, var))
  }
  fit <- fit_pl(field1, texture, "oneeach")
  cover <- if (!is.null(surveys)) as_field(surveys$augusta[1:200, 1:200])
  bayes <- seeded(3, function() min(fit_bayes(field1, texture, "oneeach")$ess))
  c(
    "fit_bayes, 3 positions, an effective draw" = sum(bayes[1, ]) / sum(bayes[2, ]),
    "gof_mrf2d, 3 positions" = mean(seeded(10, function() gof_mrf2d(fit)$p_value)[1, ]),
    "fit_pl, 84 positions, oneeach" = timed(function() fit_pl(field1, mrfi(6, "m"), "oneeach")),
    "fit_pl, 84 positions, free" = timed(function() fit_pl(field1, mrfi(6, "m"), "free")),
    "select_mrfi, land cover" = if (!is.null(cover)) {
      timed(function() select_mrfi(cover, mrfi(3, "m")))
    },
    "fit_ml, heather" = if (!is.null(surveys)) cost(surveys$heather, mrfi(1), "onepar", 30),
    "fit_ml, 3 positions" = cost(field1, texture, "oneeach", 20),
    "fit_pl, 3 positions" = timed(function() fit_pl(field1, texture, "oneeach")),
    "fit_pl, Z_potts, free" = timed(function() fit_pl(Z_potts, mrfi(1), "free")),
    "vcov, 3 positions" = timed(function() vcov(fit)),
    "fit_sa, 3 positions" = timed(function() fit_sa(field1, texture, "oneeach", 50:1 / 50))
  )
}

heading("Beside 2.1.0; fit_ml by time multiplied by variance")
costs <- in_turns(measure, surveys)
for (what in rownames(costs)) {
  least <- switch(sub(",.*", "", what), fit_bayes = 4, gof_mrf2d = 2, 0.95)
  report_ratio(what, costs[what, 1], costs[what, 2], least)
}

heading("Hard likelihoods on small fields")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
six_labels <- rmrf2d(c(48, 48), mrfi(1), potts(-1.2, 5), 200)
hard <- list(
  "84 positions, 64 x 64" = function() fit_ml(field1[1:64, 1:64], mrfi(6, "m"), "oneeach"),
  "6 labels, free, 48 x 48" = function() fit_ml(six_labels, mrfi(1), "free"),
  "The same, by the Gibbs sampler" = function() {
    fit_ml(six_labels, mrfi(1), "free", sampler = "gibbs")
  },
  "84 positions, 20 x 20" = function() fit_ml(field1[1:20, 1:20], mrfi(6, "m"), "oneeach")
)
if (!is.null(surveys)) {
  cover <- as_field(surveys$augusta[201:264, 201:264])
  hard[["land cover, intercepts, 64 x 64"]] <- function() fit_ml(cover, mrfi(1), alpha = ~1)
  hard[["The same, free, 12 positions"]] <- function() fit_ml(cover, mrfi(2, "m"), "free")
}
for (what in names(hard)) {
  time <- system.time(fit <- suppressWarnings(hard[[what]]()))[["elapsed"]]
  report(what, time, "s", "< 60", if (fit$converged) "converged" else "stopped with a warning")
}
