# map_mrf2d() beside Debian's libmaxflow-dev, on the same energies and one thread. Both build their
# graphs and take the same moves. Memory is what the call adds to the peak of a new R process.
source("bench/common.R")
library(mrf2d)
set.seed(1)

# The path of the compiled peer, or NULL.
compile_peer <- function() {
  source <- file.path(tempdir(), "libmaxflow.cpp")
  file.copy("bench/libmaxflow.cpp", source)
  flags <- c("PKG_CPPFLAGS=-I/usr/include/maxflow-3.0", "PKG_LIBS=-lmaxflow")
  status <- system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", source),
    env = flags, stdout = FALSE, stderr = FALSE
  )
  if (status == 0) sub("cpp$", "so", source) else cat("libmaxflow-dev is not installed.\n")
}

measure <- function(alpha, strength, peer = NULL) {
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(alpha, file, compress = FALSE)
  in_process(file, strength, peer, job = function(file, strength, peer) {
    mrf2d::mrf2d_threads(1)
    alpha <- readRDS(file)
    theta <- potts(-strength, dim(alpha)[3] - 1)
    if (!is.null(peer)) dyn.load(peer)
    solve <- function() {
      if (!is.null(peer)) {
        return(.Call("peer_mode", alpha, strength))
      }
      mrf2d::map_mrf2d(dim(alpha)[1:2], mrf2d::mrfi(1), theta, alpha = alpha)
    }
    before <- peak_memory()
    time <- cpu_seconds(Z <- solve())
    memory <- peak_memory() - before
    if (time < 1) time <- median(replicate(5, cpu_seconds(solve())))
    unequal <- sum(diff(Z) != 0) + sum(diff(t(Z)) != 0)
    energy <- sum(alpha[seq_along(Z) + length(Z) * c(Z)]) - strength * unequal
    list(time = time, memory = memory / 1e6, energy = energy)
  })
}

peer <- compile_peer()
compare <- function(what, Z, sd, strength) {
  heading(what)
  alpha <- outer(Z + rnorm(length(Z), sd = sd), 0:max(Z), function(y, k) -(y - k)^2 / (2 * sd^2))
  ours <- measure(alpha, strength)
  if (is.null(peer)) {
    return(report("time", ours$time, "s"))
  }
  theirs <- measure(alpha, strength, peer)
  report_ratio("time", theirs$time, ours$time, 2)
  report_ratio("memory", theirs$memory, ours$memory, 3, "MB")
  report("our energy over theirs", ours$energy / theirs$energy, "", "<= 1.0005")
}

two <- noisy_potts(c(1000, 1000), 2)$Z
compare("1000 x 1000, two labels, noise sd 0.8, strength 1", two, 0.8, 1)
compare("The same with noise sd 2", two, 2, 1)
compare("1000 x 1000, 15 labels, noise sd 1", noisy_potts(c(1000, 1000), 15, -2)$Z, 1, 1)
surveys <- outside_data("field-surveys.rds")
if (!is.null(surveys)) {
  compare("15 land covers, 440 x 678, noise sd 1", as_field(surveys$augusta), 1, 1)
}
