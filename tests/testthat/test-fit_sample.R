set.seed(1)
layers <- smooth_layers(c(41, 30))
Z <- covariate_field(layers)

test_that("a list of fields is one sample, as if gaps lay between them", {
  rows <- list(top = 1:15, bottom = 17:41)
  fields <- lapply(rows, function(i) Z[i, ])
  data <- lapply(rows, function(i) lapply(layers, function(layer) layer[i, ]))
  data$top$part <- "top"
  data$bottom$part <- "bottom"
  Z[16, ] <- NA
  layers$part <- ifelse(row(Z) < 16, "top", "bottom")
  formula <- ~ poly(x, 2) + soil + I(part == "top")
  whole <- fit_pl(Z, mrfi(1), alpha = formula, data = layers)
  fit <- fit_pl(fields, mrfi(1), alpha = formula, data = data)
  expect_equal(tidy(fit), tidy(whole))
  expect_identical(nobs(fit), 1200L)
  expect_equal(fitted(fit)$bottom, fitted(whole)[17:41, , ])
  expect_identical(lapply(simulate(fit)[[1]], dim), lapply(fields, dim))
  expect_match(printed(summary(fit)), "2 fields: 15 x 30, 25 x 30", all = FALSE)
  checks <- lapply(list(fit, whole), gof_mrf2d, mrfi(1), 19)
  expect_identical(checks[[1]]$counts$observed, checks[[2]]$counts$observed)
  exact <- fit_ml(Z, mrfi(1), alpha = formula, data = layers)
  fit <- fit_ml(fields, mrfi(1), alpha = formula, data = data)
  expect_near(coef(fit), coef(exact), 6 * exact$mc_error)
  expect_refused(fit_pl(fields, mrfi(1), alpha = ~x, data = data[1]), "Give one element for each")
})

test_that("one field of a list may lack a label, but all must be coded alike", {
  expect_identical(nobs(fit_pl(list(Z, 0 * Z[1:2, 1:2]), mrfi(1), alpha = ~1)), 1234L)
  coded <- lapply(list(Z, Z + 1), as_field)
  expect_refused(fit_pl(coded, mrfi(1)), "number their classes differently")
  expect_refused(fit_pl(list(Z, array(0, c(2, 2, 2))), mrfi(1)), "matrices and volumes")
})

test_that("fixed pixels are neighbours only, in fits and in simulations", {
  border <- row(Z) %in% c(1, 41) | col(Z) < 3
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers, fixed_region = border)
  expect_same_coefficients(fit, plain_logistic(z ~ near + x, Z, layers, !border), c(2, 1, 3))
  expect_identical(simulate(fit)[[1]][border], Z[border])
  steps <- fit_sa(Z, mrfi(1), "onepar", seq(1, 0, length.out = 200),
    alpha = ~x, data = layers, fixed_region = col(Z) %% 2 == 0
  )
  exact <- fit_ml(Z, mrfi(1), alpha = ~x, data = layers, fixed_region = col(Z) %% 2 == 0)
  expect_near(coef(steps), coef(exact), sqrt(diag(vcov(exact))))
  expect_refused(fit_pl(Z, mrfi(1), fixed_region = Z < 2), "No pixel")
  expect_refused(fit_pl(Z, mrfi(1), fixed_region = list(border, border)), "does not match `Z`")
})

test_that("a periodic fit and its sandwich are those of the torus", {
  fit <- fit_pl(Z, mrfi(1), alpha = ~x, data = layers, boundary = "periodic")
  truth <- plain_logistic(z ~ near + x, Z, layers, boundary = "periodic")
  expect_same_coefficients(fit, truth, c(2, 1, 3))
  scores <- model.matrix(truth) * residuals(truth, "response")
  pairs <- plain_pairs(Z, mrfi(1), "periodic")
  across <- crossprod(scores[pairs[, "from"], ], scores[pairs[, "to"], ])
  sandwich <- vcov(truth) %*% (crossprod(scores) + across + t(across)) %*% vcov(truth)
  expect_equal(unname(vcov(fit)), unname(sandwich[c(2, 1, 3), c(2, 1, 3)]), tolerance = 1e-5)
})

test_that("separation by a covariate warns", {
  data <- list(rare = Z == 1 & layers$x > 0.7)
  expect_caution(fit_pl(Z, mrfi(1), alpha = ~rare, data = data), "separation")
  expect_caution(fit_ml(Z, mrfi(1), alpha = ~rare, data = data), "separation")
})

test_that("masks, layers, fields and starts are matched by name", {
  set.seed(31)
  data <- list(east = smooth_layers(c(14, 14)), west = smooth_layers(c(14, 14)))
  fields <- lapply(data, covariate_field)
  masks <- list(east = row(fields$east) < 6, west = row(fields$west) < 0)
  fit_with <- function(data, masks, ...) {
    fit_pl(fields, mrfi(1), alpha = ~x, data = data, fixed_region = masks, ...)
  }
  fit <- fit_with(data, masks)
  expect_equal(coef(fit_with(rev(data), rev(masks))), coef(fit))
  expect_caution(fit_with(data, setNames(masks, c("a", "b"))), "matched by position")
  expect_equal(coef(update(fit, Z = rev(fields))), coef(fit))
  expect_equal(
    coef(update(fit, Z = fields["west"])),
    coef(fit_pl(fields$west, mrfi(1), alpha = ~x, data = data$west))
  )
  expect_equal(predict(fit, Z = rev(fields)), rev(fitted(fit)))
  expect_equal(predict(fit, Z = fields["west"]), fitted(fit)["west"])
  expect_equal(predict(fit, rev(data)), fitted(fit))

  plain <- fit_pl(fields$east, mrfi(1))
  expect_equal(predict(plain, fields["west"]), list(west = predict(plain, Z = fields$west)))
  design <- design_of_fit(fit)
  expect_equal(initial_parameters(rev(coef(fit)), design), design$par)
  bounded <- fit_with(data, masks, optim_args = list(method = "L-BFGS-B", upper = c("1:x" = -1)))
  expect_equal(coef(bounded)[["1:x"]], -1)
})
