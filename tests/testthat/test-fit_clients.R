# Without pairs, a fit by maximum likelihood or by pseudo-likelihood is a logistic regression.
set.seed(1)
layers <- smooth_layers(c(20, 20))
Z <- covariate_field(layers)
independent <- function(alpha) fit_pl(Z, mrfi(0), "oneeach", alpha = alpha, data = layers)
three <- site_fit(c(20, 20), 2)

test_that("car::Anova() gives the Wald tests of glm(), of either type", {
  skip_if_not_installed("car")
  fit <- independent(~ x * soil + y)
  truth <- plain_logistic(z ~ x * soil + y, Z, layers)
  for (type in 2:3) {
    expect_equal(
      car::Anova(fit, type, vcov. = unname(vcov(truth))),
      car::Anova(truth, type, test.statistic = "Wald"),
      tolerance = 1e-5, ignore_attr = TRUE
    )
  }
  expect_equal(car::Anova(three), anova(three)[c("x", "soil"), ], ignore_attr = TRUE)
})

test_that("lmtest gives the package's own tests", {
  skip_if_not_installed("lmtest")
  expect_equal(unname(lmtest::coeftest(three)[, 4]), tidy(three)$p.value)
  want <- anova(three, update(three, ~x))
  for (model in list("soil", 2, . ~ . - soil, update(three, ~x))) {
    expect_equal(lmtest::lrtest(three, model), want)
  }
  expect_equal(lmtest::lrtest(three)$Df, c(NA, 6))
  expect_caution(lmtest::lrtest(three, "x", name = identity), "`name`")
})

test_that("emmeans() gives the means of glm()", {
  skip_if_not_installed("emmeans")
  degree <- 2
  alpha <- ~ poly(x, degree) + soil + offset(y)
  truth <- plain_logistic(update(alpha, z ~ .), Z, layers)
  at <- list(x = 0.2, y = 0.5)
  found <- emmeans::emmeans(independent(alpha), ~soil, at = at, vcov. = unname(vcov(truth)))
  want <- predict(truth, data.frame(at, soil = levels(layers$soil)), "response", se.fit = TRUE)
  found <- summary(found, type = "response")
  expect_equal(c(found$prob, found$SE), unname(c(want$fit, want$se.fit)), tolerance = 1e-5)
})

test_that("emmeans() has contrasts for each label, and knows what cannot be estimated", {
  skip_if_not_installed("emmeans")
  contrasts <- function(fit, specs) {
    summary(emmeans::contrast(emmeans::emmeans(fit, specs), "trt.vs.ctrl"))
  }
  own <- grep("soil", names(coef(three)))
  found <- contrasts(three, ~ soil | label)
  expect_equal(found$estimate, unname(coef(three)[own]))
  expect_equal(found$SE, unname(sqrt(diag(vcov(three)))[own]))
  expect_caution(free <- fit_pl(Z, mrfi(1), "free", alpha = ~soil, data = layers), "held")
  expect_true(all(is.na(summary(emmeans::emmeans(free, ~soil))$emmean)))
  expect_equal(contrasts(free, ~soil)$estimate, unname(tail(coef(free), 2)))
})

test_that("MASS::stepAIC() takes the steps of step()", {
  skip_if_not_installed("MASS")
  set.seed(2)
  fit <- site_fit(c(4, 100))
  expect_equal(coef(MASS::stepAIC(fit, ~ x + soil, k = 6, trace = 0)), coef(update(fit, ~x)))
})
