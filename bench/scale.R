# Very small and very large inputs, on one thread.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
near <- mrfi(1)
ising <- potts(-1, 1)

heading("A call on 10 x 10")
Z <- rmrf2d(c(10, 10), near, ising)
calls <- list(
  rmrf2d = function() rmrf2d(Z, near, ising, cycles = 1),
  "rmrf2d, blocks" = function() rmrf2d(Z, near, ising, cycles = 1, sampler = "blocks"),
  "rmrf2d, cluster" = function() rmrf2d(Z, near, ising, cycles = 1, sampler = "cluster"),
  pl_mrf2d = function() pl_mrf2d(Z, near, ising),
  cp_mrf2d = function() cp_mrf2d(Z, near, ising, c(3, 4)),
  cohist = function() cohist(Z, near),
  smr_stat = function() smr_stat(Z, near, "free"),
  expand_array = function() expand_array(-1, "onepar", near, 1)
)
# In turns, so that a busy spell of the machine does not fall on one of them.
hundred <- function(call) seconds(function() for (i in 1:100) call(), 0.05)
times <- apply(replicate(30, vapply(calls, hundred, 0)), 1, median)
for (name in names(calls)) report(name, 1e4 * times[[name]], "us", "< 100")

heading("The Gibbs sampler at 4096 x 4096")
large <- in_process(function() {
  theta <- potts(-1, 1)
  Z <- matrix(0L, 4096, 4096)
  before <- peak_memory()
  mrf2d::mrf2d_threads(1)
  time <- system.time(mrf2d::rmrf2d(Z, mrf2d::mrfi(1), theta, 5))[["elapsed"]]
  c(1e9 * time / 5, peak_memory() - before - 4 * length(Z)) / length(Z)
})
report("time per update", large[1], "ns", "<= 25")
report("memory per pixel, beyond input and output", large[2], "bytes", "<= 12")

heading("From 512 x 512 to ten times the pixels")
measure_fit <- function(fitter, file) {
  library(mrf2d)
  mrf2d_threads(1)
  x <- readRDS(file)
  theta <- potts(-1, 2)
  fit <- list(
    fit_pl = function() fit_pl(x, mrfi(1), "absdif"),
    fit_ghm = function() fit_ghm(x, mrfi(1), theta)
  )[[fitter]]
  before <- peak_memory()
  fit()
  memory <- peak_memory() - before
  c(seconds(fit), memory)
}
for (fitter in c("fit_pl", "fit_ghm")) {
  costs <- vapply(c(512, 1619), function(side) {
    file <- tempfile()
    image <- noisy_potts(c(side, side), 3)
    saveRDS(if (fitter == "fit_pl") image$Z else image$Y, file, compress = FALSE)
    in_process(measure_fit, fitter, file)
  }, numeric(2))
  report_ratio(paste(fitter, "time"), costs[1, 2], costs[1, 1], NULL)
  report_ratio(paste(fitter, "memory"), costs[2, 2] / 1e6, costs[2, 1] / 1e6, NULL, "MB")
}
