label_evidence <- function(evidence, model, method, known) {
  how <- labelling(method, evidence, known = known, sweeps = evidence_sweeps)
  run_hidden(given_emission(evidence), model, how, em_schedule(most_iterations))
}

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

test_that("cuts find the mode, and MCMC the marginals, under weights and known labels", {
  set.seed(2)
  R <- mrfi(1) + c(1, 1)
  Z <- replace(matrix(0L, 3, 4), c(2, 7), c(NA, 1L))
  known <- ifelse(Z == 1L, Z, NA)
  weights <- array(runif(36, 0, 2), c(3, 4, 3))
  evidence <- replace(array(rnorm(24), c(3, 4, 2)), 2, NA)
  for (theta in list(potts(-0.4, 1, R), potts(-0.6, 1, R) + random_theta(2, R, 0.1))) {
    model <- law_model(dim(Z), R, theta, weights = weights)
    law <- enumerate(Z, R, theta, !is.na(known), alpha = evidence, weights = weights)
    cut <- label_evidence(evidence, model, "cut", known)
    expect_equal(c(cut$labels), law$fields[which.max(law$p), ])
    drawn <- replicate(10, label_evidence(evidence, model, "mcmc", known)$probabilities[, , 2])
    expect_near(rowMeans(drawn, dims = 2)[-2], colSums(law$p * law$fields)[-2], 0.03)
  }
})
