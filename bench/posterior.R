# Marginals, exact draws and posteriors, beside the packages that offer them. One thread, CPU time.
source("bench/common.R")
.libPaths(c(.libPaths(), peer_library))
Sys.setenv(OMP_NUM_THREADS = 1) # for the processes of peers
library(mrf2d)
invisible(mrf2d_threads(1))
set.seed(1)

lattice_edges <- function(side) {
  at <- matrix(seq_len(side^2), side)
  rbind(cbind(c(at[-side, ]), c(at[-1, ])), cbind(c(at[, -side]), c(at[, -1])))
}

heading("Marginals: 200 x 200, 4 labels at -1, noise of sd 0.6")
image <- noisy_potts(c(200, 200), 4, gap = 1 / 0.6)
evidence <- outer(image$Y, 0:3 / 0.6, function(y, mean) -(y - mean)^2 / 2)
theta <- potts(-1, 3)
marginals <- function(method) {
  marginals_mrf2d(c(200, 200), mrfi(1), theta, alpha = evidence, method = method)
}
ours <- cpu_seconds(for (i in 1:5) beliefs <- marginals("bp")) / 5
per_update <- 1e9 * ours / 200^2 / attr(beliefs, "iterations")
report("belief propagation, a pixel and iteration", per_update, "ns")
if (has_peer("CRF")) {
  edges <- lattice_edges(200)
  graph <- CRF::make.crf(
    Matrix::sparseMatrix(c(edges), c(edges[, 2:1]), x = 1, dims = c(200, 200)^2), 4
  )
  graph$node.pot <- exp(matrix(evidence, ncol = 4))
  graph$edge.pot <- rep(list(exp(diag(4) - 1)), graph$n.edges)
  theirs <- cpu_seconds(found <- CRF::infer.lbp(graph))
  report("largest difference from CRF's beliefs", max(abs(found$node.bel - c(beliefs))))
  report_ratio("belief propagation, beside CRF's infer.lbp", theirs, ours, 10)
  steps <- vapply(c(2, 22), function(n) {
    cpu_seconds(suppressWarnings(CRF::infer.lbp(graph, max.iter = n, cutoff = 0)))
  }, 0)
  theirs <- 1e9 * diff(steps) / 20 / 200^2
  report_ratio("the same, a pixel and iteration", theirs, per_update, NULL, "ns")
} else {
  report_ratio("belief propagation, a pixel and iteration", 250, per_update, 10, "ns")
}
report("marginals by MCMC", cpu_seconds(marginals("mcmc")), "s")

heading("Exact draws of an Ising field, 50 x 50")
for (phi in c(-0.3, -0.6)) {
  draw <- function() rmrf2d(c(50, 50), mrfi(1), potts(phi, 1), sampler = "exact")
  ours <- cpu_seconds(for (i in 1:500) draw()) / 500
  report(paste("one draw at", phi), 1e3 * ours, "ms")
  if (phi == -0.3 && has_peer("ngspatial")) {
    adjacency <- matrix(0, 2500, 2500)
    adjacency[rbind(lattice_edges(50), lattice_edges(50)[, 2:1])] <- 1
    # With no site terms, the centred model's dependence is twice our strength.
    theirs <- cpu_seconds(ngspatial::rautologistic(matrix(1, 2500), adjacency, c(0, -2 * phi)))
    report_ratio("beside ngspatial's rautologistic", theirs, ours, 100)
  }
}

heading("The strength of a hidden field: 100 x 100, 3 labels at -0.9, noise of sd 0.5")
Z <- rmrf2d(c(100, 100), mrfi(1), potts(-0.9, 2), 200, sampler = "cluster")
Y <- Z + rnorm(length(Z), sd = 0.5)
effective <- function(draws) length(draws) / mrf2d:::autocorrelation_time(draws)
ours <- cpu_seconds(fit <- segment_image(Y, 3, method = "mcmc"))
ours <- ours / effective(fit$draws[, "strength"])
report("the posterior mean", fit$strength)
report("effective draws a second, with the start", 1 / ours)
if (has_peer("bayesImageS")) {
  # A short run flatters the peer: it hides slow mixing, and its burn-in is not charged.
  n <- as.numeric(Sys.getenv("MRF2D_PEER_STEPS", "120"))
  chain <- in_process(library = peer_library, Y = Y, n = n, job = function(Y, n) {
    mask <- matrix(1, 100, 100)
    priors <- list(
      k = 3, mu = 0:2, mu.sd = rep(1, 3), sigma = rep(0.5, 3), sigma.nu = rep(1, 3), beta = c(0, 2)
    )
    moves <- list(algorithm = "exchange", bandwidth = 0.03, auxiliary = 100, init = 0.9)
    neighbours <- bayesImageS::getNeighbors(mask, c(2, 2, 0, 0))
    blocks <- bayesImageS::getBlocks(mask, 2)
    time <- system.time({
      found <- bayesImageS::mcmcPotts(c(Y), neighbours, blocks, priors, moves, n, 0)
    })
    list(strengths = c(found$beta), seconds = sum(time[1:2]))
  })
  kept <- chain$strengths[-seq_len(n / 3)]
  theirs <- chain$seconds
  report("the peer's posterior mean", mean(kept))
  report("the peer's effective draws", effective(kept))
  report_ratio("an effective draw, beside bayesImageS", theirs * 2 / 3 / effective(kept), ours, 100)
}
