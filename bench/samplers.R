# The three samplers beside bayesImageS and potts, with nearest neighbours.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
near <- mrfi(1)
critical <- function(k) log(1 + sqrt(k))

update_time <- function(sampler, theta, side = 512, cycles = 100) {
  Z <- rmrf2d(c(side, side), near, theta, 20, sampler = "blocks")
  1e9 * seconds(function() rmrf2d(Z, near, theta, cycles, sampler = sampler), 2) / cycles / side^2
}

# Runs a peer's chain; gives its seconds and its series of equal pairs.
peer_chain <- function(peer, k, beta, side, cycles) {
  if (peer == "potts") {
    start <- potts::packPotts(matrix(sample(k, side^2, TRUE), side), k)
    run <- function() potts::potts(start, c(numeric(k), beta), cycles, boundary = "free")$batch
  } else {
    mask <- matrix(1, side, side)
    neighbours <- bayesImageS::getNeighbors(mask, c(2, 2, 0, 0))
    blocks <- bayesImageS::getBlocks(mask, 2)
    run <- function() bayesImageS::mcmcPottsNoData(beta, k, neighbours, blocks, cycles)$sum
  }
  time <- system.time(series <- run())[["elapsed"]]
  list(time = time, series = series[, ncol(series)])
}
run_peer <- function(...) in_process(peer_chain, ..., library = peer_library)
Sys.setenv(OMP_NUM_THREADS = 1)
installed <- vapply(c("bayesImageS", "potts"), has_peer, NA)
peer_time <- function(peer, k, recorded) {
  if (installed[[peer]]) 1e9 * run_peer(peer, k, 1, 512, 100)$time / 100 / 512^2 else recorded
}

heading("Time per update at 512 x 512")
for (k in c(2, 4)) {
  theta <- potts(-1, k - 1)
  theirs <- peer_time("bayesImageS", k, if (k == 2) 88 else 125)
  what <- paste0("blocks, ", k, " labels, against bayesImageS")
  report_ratio(what, theirs, update_time("blocks", theta), 100, "ns")
  theirs <- peer_time("potts", k, if (k == 2) 48 else 52)
  what <- paste0("cluster, ", k, " labels, against potts")
  report_ratio(what, theirs, update_time("cluster", theta), 3, "ns")
}
free <- expand_array(runif(30, -0.5, 0.5), "free", near, 3)
report_ratio(
  "blocks, 4 labels, free, against gibbs", update_time("gibbs", free), update_time("blocks", free),
  4, "ns"
)

heading("The block sampler on large lattices")
four <- potts(-1, 3)
# In turns, so that a busy spell of the machine falls on all. Two separate processes show how much
# the machine's second core can give.
large <- rmrf2d(c(2048, 2048), near, four, 20, sampler = "blocks")
run_large <- function(threads) {
  mrf2d_threads(threads)
  system.time(rmrf2d(large, near, four, 300, sampler = "blocks"))[["elapsed"]]
}
side_by_side <- function() mean(unlist(parallel::mclapply(c(1, 1), run_large, mc.cores = 2))) / 2
can_fork <- .Platform$OS.type == "unix"
times <- replicate(21, c(run_large(2), run_large(1), if (can_fork) side_by_side() else NA))
times <- 1e9 * apply(times, 1, median) / 300 / length(large)
report_ratio("2048 x 2048, two threads", times[2], times[1], 1.7, "ns")
report_ratio("2048 x 2048, two separate processes", times[2], times[3], NULL, "ns")
slowdown <- update_time("blocks", four, 8192, 60) / update_time("blocks", four)
report("time per update, 8192 x 8192 over 512 x 512", slowdown, "x", "<= 2")

heading("Effective samples per second of the energy: 128 x 128, 2 labels, critical point")
report_speed <- function(what, time, series) {
  kept <- series[-seq_len(length(series) / 10)]
  lag <- mrf2d:::autocorrelation_time(kept)
  report(what, length(series) / lag / time, "/ s", note = paste("worth", round(length(kept) / lag)))
}
for (sampler in c("gibbs", "blocks", "cluster")) {
  thinning <- c(gibbs = 10, blocks = 40, cluster = 1)[[sampler]]
  time <- system.time(series <- rmrf2d_mc(
    c(128, 128), near, potts(-critical(2), 1), "onepar", 20000, 0, thinning,
    sampler = sampler
  ))[["elapsed"]]
  report_speed(sampler, time, series[, 1])
}
for (peer in names(which(installed))) {
  chain <- run_peer(peer, 2, critical(2), 128, if (peer == "potts") 20000 else 60000)
  report_speed(peer, chain$time, chain$series)
}
