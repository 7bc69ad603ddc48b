# The samplers and path sampling beside release 2.1.0, in CPU time on one thread.
source("bench/common.R")
paper <- outside_data("mrf2d-1.0.rds")
if (is.null(paper)) paper <- list(field1 = mrf2d::field1, Z_potts = mrf2d::Z_potts)

cases <- read.table(header = TRUE, text = "
  sampler labels law    cycles least
  gibbs   2      potts  10     0.95
  gibbs   4      free   10     0.95
  blocks  2      potts  400    0.95
  blocks  2      free   200    0.95
  blocks  2      alpha  100    0.95
  blocks  4      potts  100    0.95
  blocks  4      free   100    0.95
  blocks  15     potts  30     0.95
  blocks  16     potts  8      0.95
  blocks  64     potts  4      0.95
  cluster 2      potts  10     0.95
  cluster 4      potts  10     0.95
  cluster 2      alpha  3      0.95
  auto    2      potts  10     0.95
  auto    3      potts  10     0.95
")

# Nanoseconds an update: the least of several runs, since a busy machine only adds.
time_samplers <- function(cases) {
  library(mrf2d)
  mrf2d_threads(1)
  set.seed(1)
  vapply(split(cases, seq_len(nrow(cases))), function(case) {
    C <- case$labels - 1
    theta <- if (case$law == "free") runif(2 * (C + 1)^2, -0.5, 0.5) else potts(-1, C)
    dim(theta) <- c(C + 1, C + 1, 2)
    Z <- rmrf2d(c(512, 512), mrfi(1), theta, 2, sampler = "blocks")
    alpha <- if (case$law == "alpha") array(rnorm(length(Z) * (C + 1)), c(dim(Z), C + 1))
    run <- function() rmrf2d(Z, mrfi(1), theta, case$cycles, sampler = case$sampler, alpha = alpha)
    1e9 * min(replicate(3, sum(system.time(run(), FALSE)[1:2]))) / case$cycles / length(Z)
  }, 0)
}

heading("Time per update at 512 x 512")
times <- in_turns(time_samplers, cases)
what <- paste0(cases$sampler, ", ", cases$labels, " labels, ", cases$law)
invisible(Map(report_ratio, what, times[, 1], times[, 2], cases$least, "ns"))

# logLik() has a fixed seed, so its constant is repeated here through logz_mrf2d().
repeat_constant <- function(field, n) {
  library(mrf2d)
  mrf2d_threads(1)
  set.seed(1)
  fit <- fit_pl(field, mrfi(1) + c(4, 4), "oneeach")
  time <- system.time(values <- replicate(n, {
    value <- logz_mrf2d(dim(field), fit$mrfi, fit$theta)
    c(value, attr(value, "se"))
  }))
  list(time = sum(time[1:2]) / n, values = values[1, ], se = sqrt(mean(values[2, ]^2)))
}

heading("logLik() of the three-position fit, by time multiplied by squared error")
theirs <- in_process(repeat_constant, paper$field1, 10 * repeats, library = release_library)
ours <- in_process(repeat_constant, paper$field1, 10 * repeats)
report_ratio("time", theirs$time, ours$time, NULL)
report_ratio("stated error", theirs$se, ours$se, NULL, "")
report_ratio("standard deviation of the repeats", sd(theirs$values), sd(ours$values), NULL, "")
report("our mean less that of 2.1.0", mean(ours$values) - mean(theirs$values))
report_ratio("by the stated error", theirs$time * theirs$se^2, ours$time * ours$se^2, 3)

time_pseudo_likelihood <- function(Z) {
  library(mrf2d)
  if (packageVersion("mrf2d") >= "2") mrf2d_threads(1)
  near <- mrfi(1)
  theta <- potts(-1, 2)
  c(
    "structure at hand" = seconds(function() pl_mrf2d(Z, near, theta), 0.3),
    "mrfi(1) built in the call" = seconds(function() pl_mrf2d(Z, mrfi(1), theta), 0.3)
  )
}

heading("pl_mrf2d() on Z_potts, beside mrf2d 1.0")
if (has_peer("mrf2d")) {
  theirs <- in_process(time_pseudo_likelihood, paper$Z_potts, library = peer_library)
  ours <- in_process(time_pseudo_likelihood, paper$Z_potts)
  invisible(Map(report_ratio, names(ours), 1e6 * theirs, 1e6 * ours, 30, "us"))
}
