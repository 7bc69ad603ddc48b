expect_exact <- function(case) {
  ask <- function(question) question(case$model, case$Z, case$fixed)
  expect_equal(ask(exact_log_constant), case$truth$logz, tolerance = 1e-12)
  expect_marginals(ask(exact_marginals), case, 1e-10)
  at_mode <- colSums(t(case$truth$fields) != c(ask(exact_mode)), na.rm = TRUE) == 0
  expect_equal(case$truth$p[at_mode], max(case$truth$p))
}

test_that("constants, marginals, modes and draws match enumeration under every option", {
  set.seed(1)
  for (case in query_cases()) {
    expect_exact(case)
    draws <- backward_draws(case$model, case$Z, case$fixed, 5000)
    expect_law(t(draws), case$truth$fields, case$truth$p)
  }
})

test_that("huge potentials are summed on the log scale", {
  set.seed(2)
  for (case in query_cases(shape = function(theta) 900 * theta, alphas = "pixel")) {
    expect_exact(case)
    draws <- backward_draws(case$model, case$Z, case$fixed, 1000)
    shares <- sapply(seq_len(case$model$n_labels) - 1, function(k) rowMeans(draws == k))
    expect_marginals(shares, case, 0.07)
  }
  expect_refused(exact_mode(law_model(2:3, mrfi(0), array(0, c(2, 2, 0)), c(0, 1e300))), "`alpha`")
})

test_that("one label, many labels, no pairs and no free pixels are served", {
  set.seed(3)
  expect_exact(query_case(c(3, 3), mrfi(1), 1, alpha = "pixel", weighted = TRUE))
  expect_exact(query_case(c(2, 2), mrfi(1), 6, alpha = "pixel"))
  expect_exact(query_case(c(2, 3), mrfi(1), 2, shape = function(theta) 0 * theta + 1))
  model <- law_model(c(2, 2), mrfi(1), array(1:8, c(2, 2, 2)))
  expect_equal(exact_log_constant(model, diag(2), matrix(TRUE, 2, 2)), 2 + 3 + 6 + 7)
})

test_that("the states follow the narrow way through each group of free pixels", {
  states <- function(sides, ..., R = mrfi(1), boundary = "free") {
    theta <- expand_array(-1, "onepar", R, 1)
    c(transfer_states(law_model(sides, R, theta, boundary = boundary), ...))
  }
  expect_equal(states(c(100, 5)), 2^5)
  expect_equal(states(c(22, 100)), 2^22)
  expect_equal(states(c(23, 100)), Inf)
  expect_equal(states(c(500, 500)), Inf)
  expect_equal(states(c(3, 40, 4), R = mrfi(1, dims = 3)), 2^12)
  expect_lte(states(c(50, 5), boundary = "periodic"), 2^10)
  gaps <- outer(1:200 %% 10 < 4, 1:200 %% 10 < 6, "&")
  expect_equal(states(c(200, 200), array(0L, dim(gaps)), !gaps), 2^4)
})

test_that("messages that do not all fit in memory are worked out again", {
  set.seed(4)
  alpha <- array(rnorm(17 * 18 * 2), c(17, 18, 2))
  model <- law_model(c(17, 18), mrfi(1), expand_array(-0.8, "onepar", mrfi(1), 1), alpha)
  marginals <- exact_marginals(model)
  whole <- exact_log_constant(model)
  for (pixel in c(1, 150)) {
    fixed <- array(seq_len(17 * 18) == pixel, c(17, 18))
    expect_equal(marginals[pixel], exp(exact_log_constant(model, 0L * fixed, fixed) - whole))
  }
})
