test_that("the likelihood is the exact probability of the counted pixels, given the others", {
  set.seed(1)
  for (boundary in c("free", "periodic")) {
    layers <- replicate(12, smooth_layers(c(4, 3)), FALSE)
    fields <- lapply(layers, function(own) replace(covariate_field(own), 5, NA))
    fixed <- matrix(1:12 < 3, 4)
    fit <- fit_pl(fields, mrfi(1),
      alpha = ~x, interaction = ~y, data = layers, fixed_region = fixed, boundary = boundary
    )
    exact <- mapply(function(Z, own) {
      law <- c(list(Z = Z, R = mrfi(1)), plain_law(coef(fit), own, mrfi(1), 1, boundary))
      do.call(plain_energies, c(list(rbind(c(Z))), law)) -
        do.call(enumerate, c(law, list(fixed = fixed)))$logz
    }, fields, layers)
    expect_equal(logLik(fit), structure(sum(exact), df = 4, nobs = 108, class = "logLik"))
    expect_equal(glance(fit)$log_pl, fit$value)
  }
})
