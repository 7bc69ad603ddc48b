# Simulation studies of the intervals, the normalising constant, selection and goodness of fit.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
near <- mrfi(1)
texture <- near + c(4, 4)
texture_theta <- expand_array(c(-1, -1, 0.2), "oneeach", texture, 1)
paper_field <- outside_data("mrf2d-1.0.rds")$field1
if (is.null(paper_field)) paper_field <- field1

heading("The normalising constant at 16 x 100, 2 labels")
theta <- potts(-0.8, 1)
exact <- logz_mrf2d(c(16, 100), near, theta)
theirs <- 0.87
if (has_peer("GiRaF")) {
  giraf <- in_process(library = peer_library, function() {
    constant <- function(h, w, beta) GiRaF::NC.mrf(h, w, beta, ncolors = 2)
    time <- seconds(function() constant(16, 100, 0.8))
    c(time, constant(16, 100, 0.8), log(constant(10, 20, 0.8)))
  })
  theirs <- giraf[1]
  # GiRaF rewards equal pairs, which adds 0.8 for each pair of the lattice.
  ours <- logz_mrf2d(c(10, 20), near, theta) + 0.8 * (9 * 20 + 10 * 19)
  report("difference from GiRaF at 10 x 20", abs(ours - giraf[3]), "", "< 1e-10")
  report("log of the constant", exact, note = paste("GiRaF gives", giraf[2]))
}
ours <- seconds(function() logz_mrf2d(c(16, 100), near, theta))
report_ratio("exact, against GiRaF", theirs, ours, 3)
paths <- replicate(100, logz_mrf2d(c(16, 100), near, theta, "path"), simplify = FALSE)
errors <- (unlist(paths) - exact) / vapply(paths, attr, 0, "se")
report("path sampling within 3 se, of 100", sum(abs(errors) < 3), "", ">= 98")

heading("The paper's texture")
fit <- fit_ml(paper_field, texture, "oneeach")
time <- median(replicate(9, system.time(fit_ml(paper_field, texture, "oneeach"))[["elapsed"]]))
report("fit_ml", time, "s", "< 1", toString(round(coef(fit), 3)))
select <- function(Z) select_mrfi(Z, mrfi(6, "m"), "oneeach")$mrfi
time <- seconds(function() select(paper_field))
report("select_mrfi", time, "s", "< 2", mrfi_to_string(select(paper_field)))
rejected <- gof_mrf2d(fit_pl(paper_field, near, "oneeach"))$p_value
report("p-value of nearest neighbours alone", rejected, "", "<= 0.05")

heading("Selection among 84 candidates, at 150 x 150")
chosen <- count_runs(50, function() {
  identical(select(rmrf2d(c(150, 150), texture, texture_theta, 80)), texture)
})
report("the true structure, of 50", chosen, "", ">= 45")
empty <- count_runs(50, function() length(select(matrix(rbinom(22500, 1, 0.5), 150))) == 0)
report("the empty structure on noise, of 50", empty, "", ">= 45")

heading("Coverage of 95% intervals over 1,000 fields of 64 x 64")
models <- list(
  "Ising at -0.7" = list(near, "onepar", -0.7, 1),
  "3 labels at -0.8" = list(near, "onepar", -0.8, 2),
  "texture" = list(texture, "oneeach", c(-1, -1, 0.2), 1)
)
simulate_model <- function(R, family, par, C) {
  rmrf2d(c(64, 64), R, expand_array(par, family, R, C), 3000, sampler = "blocks")
}
for (name in names(models)) {
  model <- models[[name]]
  for (fitter in c("fit_pl", "fit_ml")) {
    covered <- count_runs(1000, function() {
      bounds <- confint(get(fitter)(do.call(simulate_model, model), model[[1]], model[[2]]))
      rowSums(bounds < model[[3]]) == 1
    })
    for (term in names(covered)) {
      what <- paste(fitter, name, sub(":.*", "", term))
      report(what, covered[[term]] / 10, "%", "%within% c(93, 97)")
    }
  }
}

heading("Goodness of fit on the true model, at the 5% level")
rejections <- count_runs(400, function() {
  gof_mrf2d(fit_pl(do.call(simulate_model, models[[1]]), near), nsim = 99)$p_value <= 0.05
})
report("rejected, over 400 fields", rejections / 4, "%", "%within% c(2.5, 7.5)")
