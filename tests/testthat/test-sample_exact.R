expect_coupled <- function(case) {
  draws <- coupled_draws(case$model, case$Z, case$fixed, 5000)
  expect_law(t(draws), case$truth$fields, case$truth$p)
}

attractive_potts <- function(size) {
  function(theta) array(outer(c(diag(nrow(theta))), size * abs(theta[1, 1, ])), dim(theta))
}

positive <- function(n) rexp(n) * (runif(n) > 0.15)

test_that("coupling draws two attracting labels from their law under every option", {
  set.seed(1)
  attract <- function(theta) abs(theta) * c(1, -1, -1, 1) / 2
  even <- function(theta) array(c(0.3, 0, 0, 0.3), dim(theta))
  for (shape in list(attract, even)) {
    lapply(query_cases(shape = shape, weigh = positive, labels = rep(2, 5)), expect_coupled)
  }
})

test_that("random clusters draw Potts fields from their law", {
  set.seed(2)
  cases <- query_cases(shape = attractive_potts(2.5), weigh = positive, alphas = "none")
  for (case in cases) if (is.null(case$fixed) || case$model$n_labels == 2) expect_coupled(case)
})

test_that("random clusters serve site terms and fixed pixels that favour one label", {
  set.seed(3)
  Z <- matrix(c(1L, 0L, 0L, 0L, NA, 0L, 0L, 0L, 1L), 3)
  fixed <- !is.na(Z) & Z == 1L
  for (C in 1:2) {
    alpha <- outer(matrix(runif(9, 0, 0.4), 3), 0:C == 1)
    theta <- potts(-1.7, C)
    truth <- enumerate(Z, mrfi(1), theta, fixed, alpha = alpha)
    expect_coupled(list(
      model = field_model(Z, mrfi(1), theta, alpha), Z = Z, fixed = fixed, truth = truth
    ))
  }
})

test_that("coupled draws of a strip at the critical point have the exact mean", {
  set.seed(4)
  for (C in 1:2) {
    phi <- -log(1 + sqrt(C + 1))
    law <- function(phi) law_model(c(8, 20), mrfi(1), potts(phi, C))
    unequal <- apply(coupled_draws(law(phi), NULL, NULL, 1000), 2, function(z) {
      smr_stat(matrix(z, 8), mrfi(1), "onepar", C = C)
    })
    expect_chain_mean(cbind(unequal), slopes(function(phi) exact_log_constant(law(phi)), phi))
  }
})

test_that("a law that neither method serves is refused, whatever the seed", {
  start <- chain_start(c(40, 40), NULL, NULL)
  draw <- function(...) exact_draws(start, law_model(c(40, 40), mrfi(1), ...))
  expect_refused(draw(potts(0.5, 2)), "`sampler.*attract")
  expect_refused(draw(potts(-0.5, 2), alpha = 1:3), "`sampler.*attract")
  torn <- outer(matrix(c(-1e-3, 1e-3), 40, 40), 0:1)
  expect_refused(draw(potts(-4), alpha = torn), "`sampler.*too long")
})

test_that("draws are summarised as fields, and a seed fixes them", {
  start <- chain_start(c(30, 40), NULL, NULL)
  model <- law_model(c(30, 40), mrfi(1), potts(-0.6, 2))
  expect_identical(exact_draws(start, model, 2, summarise = dim), rep(list(c(30L, 40L)), 2))
  expect_length(exact_draws(start, model, 0), 0)
  expect_length(unique(exact_draws(start, model, 3)), 3)
  expect_same_everywhere(function() exact_draws(start, model))
})
