# How soon Ctrl-C stops long calls, and how soon a huge request is refused. Not on Windows.
source("bench/common.R")
library(mrf2d)
set.seed(1)
near <- mrfi(1)
image <- noisy_potts(c(4000, 4000), 3)
Z <- image$Z
small <- Z[1:1000, 1:1000]
theta <- potts(-1, 2)
wide <- mrfi(12, "m")
fit <- fit_pl(small, near)
wide_fit <- fit_pl(Z[1:300, 1:300], mrfi(5, "m"), "absdif")
wide_fit$Z <- Z

calls <- list(
  gibbs = function() rmrf2d(Z, near, theta, 1e6),
  blocks = function() rmrf2d(Z, near, theta, 1e6, sampler = "blocks"),
  cluster = function() rmrf2d(Z, near, theta, 1e6, sampler = "cluster", alpha = c(0, 0, 0.1)),
  rmrf2d_mc = function() rmrf2d_mc(c(3, 3), near, theta, "free", 10, 1e12),
  cohist = function() cohist(Z, mrfi(50, "m")),
  pl_mrf2d = function() pl_mrf2d(Z, wide, potts(-0.01, 2, wide)),
  fit_pl = function() fit_pl(Z, wide, "oneeach"),
  fit_sa = function() fit_sa(small, near, "free", rep(0.1, 1e5)),
  fit_ml = function() fit_ml(Z, near),
  vcov = function() vcov(wide_fit),
  "logz_mrf2d, exact" = function() logz_mrf2d(c(22, 1e4), near, potts(-1, 1)),
  "logz_mrf2d, path" = function() logz_mrf2d(dim(Z), near, theta),
  select_mrfi = function() select_mrfi(small, wide),
  gof_mrf2d = function() gof_mrf2d(fit),
  fit_ghm = function() fit_ghm(image$Y, near, theta),
  "fit_ghm, cubic trend" = function() {
    fit_ghm(image$Y[1:2000, 1:2000], near, theta, polynomial_2d(c(3, 3), c(2000, 2000)))
  },
  segment_image = function() segment_image(image$Y)
)

# A second process sends the signal after `wait` seconds, and notes when.
delay <- function(call, wait) {
  parent <- Sys.getpid()
  sender <- parallel::mcparallel({
    Sys.sleep(wait)
    tools::pskill(parent, tools::SIGINT)
    Sys.time()
  })
  stopped <- tryCatch(repeat call(), interrupt = function(condition) Sys.time())
  as.numeric(stopped - parallel::mccollect(sender)[[1]], units = "secs")
}

heading("The longest wait after Ctrl-C, of four moments")
for (name in names(calls)) {
  report(name, max(vapply(c(0.3, 0.9, 1.7, 4), delay, 0, call = calls[[name]])), "s", "< 1")
}

heading("A request for 1e5 x 1e5 under a memory cap of 4 GB")
code <- "library(mrf2d); cat(system.time(tryCatch(
  rmrf2d(c(1e5, 1e5), mrfi(1), theta_potts), mrf2d_error = identity))[['elapsed']])"
time <- system(paste("ulimit -v 4000000; Rscript -e", shQuote(code)), intern = TRUE)
report("refused after", as.numeric(time), "s", "< 1")
