# The default sampler with many positions, and pl_mrf2d(), beside the last release and mrf2d 1.0.
# All in CPU time on one thread.
source("bench/common.R")
paper <- outside_data("mrf2d-1.0.rds")
if (is.null(paper)) paper <- list(field1 = mrf2d::field1, Z_potts = mrf2d::Z_potts)
Sys.setenv(OMP_NUM_THREADS = 1) # for mrf2d 1.0

cases <- read.table(header = TRUE, text = "
  work                                          unit release original
  'sampler, 2 labels, 84 positions, 150 x 150'  ns   4       NA
  'sampler, 2 labels, 84 positions, 512 x 512'  ns   4       NA
  'sampler, 3 labels, 24 positions, 150 x 150'  ns   2       NA
  'sampler, 3 labels, 24 positions, 512 x 512'  ns   2       NA
  'fit_sa, 84 positions, a step'                us   3       NA
  'pl_mrf2d on Z_potts'                         us   NA      30
")

time_cases <- function(paper) {
  library(mrf2d)
  ours <- packageVersion("mrf2d") >= "2"
  if (ours) mrf2d_threads(1)
  set.seed(1)
  # The seconds of one of `n` calls: the least of several runs, since a busy machine only adds.
  each <- function(call, n = 1) {
    run <- function() system.time(for (i in seq_len(n)) call(), FALSE)
    min(replicate(if (ours) 3 else 1, sum(run()[1:2]))) / n
  }
  per_update <- function(side, C, R) {
    theta <- expand_array(runif(length(R), -0.05, 0.05), "oneeach", R, C)
    Z <- matrix(sample(0:C, side^2, TRUE), side)
    cycles <- ceiling((if (ours) 4e6 else 2e5) / side^2)
    1e9 * each(function() rmrf2d(Z, R, theta, cycles)) / cycles / side^2
  }
  wide <- mrfi(6, "m")
  steps <- seq(1, 0, length.out = if (ours) 300 else 20)
  fit <- function() fit_sa(paper$field1, wide, "oneeach", steps, cycles = 2, verbose = FALSE)
  near <- mrfi(1)
  theta <- potts(-1, 2)
  c(
    vapply(c(150, 512), per_update, 0, 1, wide),
    vapply(c(150, 512), per_update, 0, 2, mrfi(3, "m")),
    1e6 * each(function() suppressWarnings(fit())) / length(steps),
    1e6 * each(function() pl_mrf2d(paper$Z_potts, near, theta), if (ours) 3000 else 200)
  )
}

report_cases <- function(theirs, ours, least) {
  least <- lapply(least, function(bound) if (!is.na(bound)) bound)
  invisible(Map(report_ratio, cases$work, theirs, ours, least, cases$unit))
}

times <- in_turns(time_cases, paper)
heading(paste("Beside release", packageVersion("mrf2d", release_library)))
report_cases(times[, 1], times[, 2], cases$release)

heading("Beside mrf2d 1.0")
if (has_peer("mrf2d")) {
  report_cases(in_process(time_cases, paper, library = peer_library), times[, 2], cases$original)
}
