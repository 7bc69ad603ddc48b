test_that("coefficients give the law, energy and pseudo-likelihood of the plain formulas", {
  set.seed(1)
  cases <- list(
    list(c(7, 6), mrfi(1) + c(2, -1), 1, "free"), list(c(6, 5), mrfi(1) + c(6, 0), 2, "periodic"),
    list(c(4, 4, 3), mrfi(1, dims = 3), 3, "periodic")
  )
  for (case in cases) {
    layers <- smooth_layers(case[[1]])
    Z <- random_field(case[[1]], case[[3]] + 1, missing = 3)
    formulas <- list(interaction = ~y, alpha = ~x)
    given <- list(formulas = formulas, data = layers, boundary = case[[4]])
    design <- fitting_design(Z, case[[2]], "onepar", NULL, given)
    par <- runif(design$space$size, -0.5, 0.5)
    coefficients <- c(coefficients_at(design, par))
    expect_equal(c(parameters_at(design, coefficients)), par)
    law <- plain_law(coefficients, layers, case[[2]], case[[3]], case[[4]])
    law <- c(list(Z = Z, R = case[[2]]), law)
    expect_equal(energy_at(design, par), do.call(plain_energies, c(list(rbind(c(Z))), law)))
    expect_equal(sum(statistics_of(design) * par), energy_at(design, par))
    probabilities <- cpp_all_probabilities(Z, laws_at(design, par)[[1]])
    expect_equal(c(probabilities), c(do.call(plain_conditionals, law)))
    found <- pl_derivatives(design, par)
    expect_equal(found$value, do.call(plain_log_pl, law))
    expect_equal(found$gradient, slopes(function(at) pl_derivatives(design, at)$value, par))
    expect_equal(-found$information, slopes(function(at) pl_derivatives(design, at)$gradient, par))
  }
})

test_that("chains with every sampler have the exact mean statistics, given fixed pixels", {
  set.seed(2)
  layers <- smooth_layers(c(3, 3))
  Z <- matrix(c(0, 1, 2, 1, 1, 0, 2, NA, 0), 3)
  fixed <- matrix(1:9 == 2, 3)
  formulas <- list(interaction = ~y, alpha = ~x)
  given <- list(formulas = formulas, data = layers, fixed_region = fixed, boundary = "free")
  design <- fitting_design(Z, mrfi(1), "onepar", NULL, given)
  coefficients <- c(-0.9, 0.5, 0.3, -0.4, -0.2, 0.8)
  law <- plain_law(coefficients, layers, mrfi(1), 2)
  exact <- do.call(enumerate, c(list(Z, mrfi(1), fixed = fixed), law))
  statistics <- apply(exact$fields, 1, function(z) {
    statistics_of(with_labels(design, list(Z * 0 + z)))
  })
  for (sampler in c(all_samplers, "auto")) {
    par <- parameters_at(design, coefficients)
    drawn <- draw_statistics(design, par, draw_schedule(8000, 20, 1), sampler)
    expect_chain_mean(drawn$statistics, c(statistics %*% exact$p))
  }
})

test_that("fits with terms are the same for any threads and instruction set", {
  set.seed(3)
  layers <- smooth_layers(c(200, 200))
  for (C in 1:2) {
    Z <- covariate_field(layers, C)
    expect_same_everywhere(function() {
      coef(fit_pl(Z, mrfi(1), alpha = ~ x + soil, interaction = ~y, data = layers))
    })
  }
})
