# Evidence, weights and known labels on a lattice with a gap.
small_problem <- function(R = mrfi(1) + c(1, 1), theta = random_theta(3, R, 0.4)) {
  evidence <- array(rnorm(90), c(6, 5, 3))
  evidence[2, 2, ] <- NA
  weights <- array(runif(30 * length(R), 0, 2), c(6, 5, length(R)))
  known <- replace(matrix(NA, 6, 5), c(1, 17), c(2, 0))
  model <- law_model(c(6L, 5L), R, theta, weights = weights)
  list(evidence = evidence, weights = weights, known = known, model = model, R = R, theta = theta)
}

for (method in c("icm", "meanfield")) {
  test_that(paste(method, "takes outside evidence, pair weights and known labels"), {
    set.seed(1)
    for (problem in list(small_problem(), small_problem(mrfi(1), potts(-0.5, 2)))) {
      found <- with(problem, label_evidence(evidence, model, method, known))
      p <- matrix(found$probabilities, 30)
      neighbours <- if (method == "icm") diag(3)[c(found$labels) + 1, ] else p
      logs <- matrix(problem$evidence, 30)
      pairs <- plain_pairs(problem$evidence[, , 1], problem$R)
      for (i in seq_len(nrow(pairs))) {
        from <- pairs[i, "from"]
        to <- pairs[i, "to"]
        slice <- problem$theta[, , pairs[i, "r"]] * problem$weights[from + 30 * (pairs[i, "r"] - 1)]
        logs[from, ] <- logs[from, ] + slice %*% neighbours[to, ]
        logs[to, ] <- logs[to, ] + neighbours[from, ] %*% slice
      }
      want <- exp(logs) / rowSums(exp(logs))
      want[c(1, 17), ] <- diag(3)[c(3, 1), ]
      expect_equal(p, want, tolerance = 2e-3)
      expect_identical(c(found$labels), max.col(want, "first") - 1L)
    }
  })
}
