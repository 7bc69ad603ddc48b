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

test_that("the likelihood takes many labels, offsets and missing covariates, by either method", {
  # The level of the comparison of the methods is 0.01%.
  set.seed(2)
  noise <- function() matrix(rnorm(9), 3)
  layers <- replicate(15, list(x = replace(noise(), 2, NA), o = noise()), FALSE)
  fields <- replicate(15, random_field(c(3, 3), 3), FALSE)
  fit <- fit_pl(fields, mrfi(1), "oneeach", alpha = ~ x + offset(o), data = layers)
  exact <- mapply(function(Z, own) {
    effect <- function(label) {
      own$o + coef(fit)[[paste0(label, ":(Intercept)")]] + coef(fit)[[paste0(label, ":x")]] * own$x
    }
    alpha <- c(numeric(9), effect(1), effect(2))
    law <- list(Z = Z, R = mrfi(1), theta = fit$theta, alpha = replace(alpha, is.na(alpha), 0))
    do.call(plain_energies, c(list(rbind(c(Z))), law)) -
      do.call(enumerate, c(law, list(fixed = is.na(own$x))))$logz
  }, fields, layers)
  expect_equal(logLik(fit), structure(sum(exact), df = 6, nobs = 120, class = "logLik"))
  path <- logLik(fit, method = "path", steps = 30)
  expect_lt(attr(path, "se"), 0.2)
  expect_near(as.numeric(path), sum(exact), 4 * attr(path, "se"))
})
