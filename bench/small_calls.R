# Calls on 10 x 10, as other packages make them in loops, beside release 2.1.0. One thread.
source("bench/common.R")

# Microseconds a call, in the quickest of many short loops, since a busy machine only adds.
time_calls <- function() {
  library(mrf2d)
  mrf2d_threads(1)
  set.seed(1)
  R <- mrfi(1)
  theta <- potts(-1, 2)
  Z <- rmrf2d(c(10, 10), R, theta)
  # Many models in turn, with new values each time, as in a reversible-jump chain.
  structures <- lapply(2:41, function(k) R + c(k %% 7 - 3, k %/% 7 + 2))
  in_turn <- function(i) {
    R <- structures[[i %% 40 + 1]]
    pl_mrf2d(Z, R, expand_array(-1 / i, "onepar", R, 2))
  }
  # And a structure that no call has had before.
  rows <- R@Rmat
  unseen <- function() {
    rows[1] <<- rows[1] + 1L
    pl_mrf2d(Z, `attr<-`(R, "Rmat", rows), unname(theta))
  }
  masked <- replace(Z + 0, 1:7, NA)
  calls <- alist(
    cp_mrf2d(Z, R, theta, c(3, 4)), pl_mrf2d(Z, R, theta), smr_stat(Z, R, "oneeach"),
    cohist(Z, R), rmrf2d(Z, R, theta, 1),
    pl_mrf2d(masked, mrfi(1), theta), expand_array(-1, "onepar", R, 2),
    in_turn(i), unseen(), pl_mrf2d(Z, R, theta, alpha = 0:2) # nolint: object_usage_linter.
  )
  names(calls) <- vapply(calls, deparse, "")
  n <- 200
  vapply(calls, function(call) {
    loop <- compiler::cmpfun(eval(bquote(function(n) for (i in seq_len(n)) .(call))))
    1e6 * min(replicate(50, seconds(function() loop(n), budget = 0))) / n
  }, 0)
}

heading("Small calls")
times <- in_turns(time_calls)
least <- c(rep(list(4), 8), rep(list(NULL), 2))
invisible(Map(report_ratio, rownames(times), times[, 1], times[, 2], least, "us"))
