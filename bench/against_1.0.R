# The work of the paper's examples, in this package and in mrf2d 1.0, on one thread.
source("bench/common.R")
library(mrf2d)

paper <- outside_data("mrf2d-1.0.rds")
if (is.null(paper)) {
  cat("The bundled data stand in for the paper's.\n")
  paper <- list(Z_potts = Z_potts, field1 = field1, hfield1 = hfield1, bold5000 = brain_phantom)
}

time_examples <- function(paper) {
  library(mrf2d)
  ours <- packageVersion("mrf2d") >= "2"
  if (ours) mrf2d_threads(1)
  set.seed(1)
  near <- mrfi(1)
  wide <- mrfi(6, "m")
  texture <- mrfi(1) + c(4, 4)
  steps <- seq(1, 0, length.out = 300)
  thetas <- lapply(1:3, function(C) potts(-1, C))
  fitted <- expand_array(c(-0.993, -1.021, 0.183), "oneeach", texture, 1)
  cubic <- polynomial_2d(c(3, 3), dim(paper$hfield1))
  wide_fit <- function(...) fit_sa(paper$field1, wide, "oneeach", steps, cycles = 2, ...)
  times <- vapply(list(
    function() rmrf2d(c(200, 200), near, thetas[[1]]),
    function() rmrf2d(c(512, 512), near, thetas[[3]], 10),
    function() pl_mrf2d(paper$Z_potts, near, thetas[[2]]),
    function() cohist(paper$field1, wide),
    function() fit_pl(paper$Z_potts, near, "free"),
    wide_fit,
    function() fit_sa(paper$field1, texture, "oneeach", steps),
    function() fit_ghm(paper$hfield1, texture, fitted, cubic),
    function() fit_ghm(paper$bold5000, near, thetas[[3]], equal_vars = TRUE)
  ), seconds, 0)
  c(times, if (ours) seconds(function() wide_fit(sampler = "blocks")) else times[6])
}

cases <- read.table(header = TRUE, text = "
  work                                        recorded least
  'rmrf2d, 200 x 200, 2 labels, 60 cycles'    3.5      150
  'rmrf2d, 512 x 512, 4 labels, 10 cycles'    6.4      200
  'pl_mrf2d on Z_potts'                       0.0085   30
  'cohist, field1, 84 positions'              0.0032   4
  'fit_pl, Z_potts, free'                     7.4      200
  'fit_sa, 84 positions'                      35       20
  'fit_sa, 3 positions'                       61       150
  'fit_ghm, cubic trend'                      17       100
  'fit_ghm, MRI slice'                        111      400
  'fit_sa, 84 positions, blocks'              35       100
")
heading("Against mrf2d 1.0")
theirs <- cases$recorded
if (has_peer("mrf2d")) theirs <- in_process(time_examples, paper, library = peer_library)
ours <- in_process(time_examples, paper)
invisible(Map(report_ratio, cases$work, theirs, ours, cases$least))
