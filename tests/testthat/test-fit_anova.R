set.seed(1)
layers <- smooth_layers(c(30, 30))
Z <- covariate_field(layers)

test_that("the adjusted ratio is Chandler and Bate's, in any order and coding", {
  small <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers)
  large <- update(small, alpha = ~ I(2 * x) + soil, return_optim = TRUE)
  wald <- function(covariance) sum(coef(large)[4:5] * solve(covariance[4:5, 4:5], coef(large)[4:5]))
  ratio <- 2 * (large$value - small$value) * wald(vcov(large)) / wald(solve(-large$opt.hessian))
  table <- anova(small, large)
  expect_s3_class(table, "anova")
  expect_equal(unname(unlist(table[2, ])), c(5, 2, ratio, pchisq(ratio, 2, lower.tail = FALSE)))
  expect_equal(anova(large, small)$Chisq, table$Chisq)
  expect_equal(anova(large)["soil", "Chisq"], wald(vcov(large)))
  expect_identical(rownames(anova(large)), c("all", "(Intercept)", "I(2 * x)", "soil"))
})

test_that("nesting is found across families, positions, offsets and kinds of term", {
  small <- fit_pl(Z, mrfi(1), alpha = ~ offset(x / 2), data = layers)
  larger <- list(
    update(small, family = "oneeach"), update(small, alpha = ~x),
    update(small, interaction = ~y), update(small, mrfi = mrfi(1, "m"), family = "oneeach"), small
  )
  expect_identical(vapply(larger, function(fit) anova(small, fit)$Df[2], 0), c(1, 1, 1, 3, 0))
  expect_refused(anova(small, update(small, alpha = ~y)), "not nested")
  expect_refused(anova(small, update(small, Z = 1 - Z)), "same pixels")
  expect_refused(anova(small, update(small, fixed_region = col(Z) == 1)), "same pixels")
  expect_refused(anova(small, fit_ml(Z, mrfi(1), alpha = ~x, data = layers)), "fit_ml")
})

test_that("the simulated likelihood ratio is the exact one", {
  layers <- smooth_layers(c(6, 150))
  small <- fit_ml(covariate_field(layers), mrfi(1), alpha = ~1)
  large <- update(small, alpha = ~x, data = layers)
  exact <- 2 * as.numeric(logLik(large) - logLik(small))
  expect_near(anova(small, large)$Chisq[2], exact, 0.3 * sqrt(exact))
})

test_that("the pseudo-likelihood test of a pair term holds its level", {
  p <- replicate(200, {
    fit <- fit_pl(potts_field(c(40, 40), -0.5), mrfi(1))
    anova(fit, update(fit, family = "oneeach"))[2, 4]
  })
  expect_gt(ks.test(p, "punif")$p.value, test_level)
})
