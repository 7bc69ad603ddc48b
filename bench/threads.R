# Two threads against one, on an idle machine and with other programs on every processor. Times are
# those of the clock. The last release runs beside this one.
source("bench/common.R")

gains <- function() {
  library(mrf2d)
  set.seed(1)
  large <- noisy_potts(c(1000, 1000), 3)
  blocks <- function(side, n) rmrf2d(c(side, side), mrfi(1), theta_potts, n, sampler = "blocks")
  calls <- list(
    "segment_image, 150 x 150" = function() segment_image(hfield1, 2, trend = 1),
    "segment_image, 1000 x 1000" = function() segment_image(large$Y, 3),
    "blocks, 512 x 512" = function() blocks(512, 200),
    "blocks, 2048 x 2048" = function() blocks(2048, 20),
    "fit_pl, 84 positions" = function() fit_pl(field1, mrfi(6, "m"), "oneeach")
  )
  vapply(calls, function(call) {
    call()
    # Totals, since a busy machine's turns fall unevenly on single calls.
    times <- replicate(12, vapply(1:2, function(threads) {
      mrf2d_threads(threads)
      system.time(call(), gcFirst = FALSE)[["elapsed"]]
    }, 0))
    sum(times[1, ]) / sum(times[2, ])
  }, 0)
}

compare <- function(least) {
  theirs <- in_process(gains, library = release_library)
  ours <- in_process(gains)
  notes <- paste("the last release:", signif(theirs, 3))
  invisible(Map(report, names(ours), ours, "x", paste(">=", signif(least(theirs), 2)), notes))
}

heading("The gain from two threads on an idle machine")
compare(function(theirs) 0.95 * theirs)

heading("The same on a busy one")
busy <- lapply(seq_len(parallel::detectCores()), function(k) parallel::mcparallel(repeat sqrt(k)))
tryCatch(compare(function(theirs) 1 / 1.3), finally = for (job in busy) tools::pskill(job$pid))
