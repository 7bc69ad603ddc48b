set.seed(1)
layers <- smooth_layers(c(12, 10))
Z <- covariate_field(layers, 2)

test_that("the frame and the matrix are those of glm() on the counted pixels", {
  Z[1:7] <- NA
  layers$y[20:25] <- NA
  fixed <- row(Z) == 12
  alpha <- ~ poly(x, 2) + soil * I(y - mean(y))
  fit <- fit_pl(Z, mrfi(1), alpha = alpha, data = layers, fixed_region = fixed)
  table <- data.frame(lapply(layers, `dim<-`, NULL))[!is.na(Z + layers$y), ]
  counted <- !fixed[as.integer(rownames(table))]
  expect_equal(formula(fit), alpha, ignore_attr = TRUE)
  expect_identical(labels(terms(fit)), labels(terms(alpha)))
  expect_equal(model.matrix(fit)[, ], model.matrix(alpha, table)[counted, ])
  expect_identical(model.frame(fit)$soil, table$soil[counted])
  expect_identical(nrow(model.frame(fit)), nobs(fit))
})

test_that("several fields follow each other, and a fit may have no layers or no site terms", {
  fields <- list(east = Z, west = Z[1:5, ])
  data <- list(east = list(x = layers$x, site = "e"), west = list(x = layers$x[1:5, ], site = "w"))
  fit <- fit_pl(fields, mrfi(1), alpha = ~ x + site, data = data)
  expect_equal(unname(model.matrix(fit)[, "sitew"]), rep(0:1, c(120, 50)))
  table <- augment(fit)
  expect_named(table, c(
    "field", "x", "y", "label", "x.1", "site", paste0(rep(c(".fitted_", ".resid_"), each = 3), 0:2)
  ))
  west <- table[table$field == "west", ]
  expect_identical(west$label, fields$west[cbind(west$x, west$y)])
  expect_identical(west$.fitted_2, c(fitted(fit)$west[, , "2"]))
  expect_identical(dim(model.matrix(update(fit, ~1))), c(170L, 1L))
  plain <- fit_pl(Z_potts, mrfi(1))
  expect_equal(formula(plain), ~0, ignore_attr = TRUE)
  expect_identical(dim(model.matrix(plain)), c(22500L, 0L))
})

test_that("augment() of two labels is that of the logistic regression", {
  volume <- as_field(array(c("ill", "well")[1 + (Z > 0)], c(6, 5, 4)))
  volume[3] <- NA
  table <- augment(fit_pl(volume, mrfi(1, dims = 3), alpha = ~1))
  truth <- plain_logistic(z ~ near, volume, R = mrfi(1, dims = 3))
  expect_equal(table$.fitted, unname(fitted(truth)), tolerance = 1e-6)
  expect_equal(table$.resid, table$label - table$.fitted)
  expect_identical(as.character(table$class), levels(volume)[volume[as.matrix(table[1:3])] + 1])
})

test_that("fits that earlier releases have saved answer too", {
  fits_in <- function(x) {
    if (inherits(x, "mrfout")) list(x) else if (is.list(x)) do.call(c, lapply(x, fits_in))
  }
  files <- list.files(test_path("fixtures"), "[0-9][.][0-9][.][0-9].*rds$", full.names = TRUE)
  fits <- fits_in(lapply(files, readRDS))
  expect_gt(length(fits), 5)
  for (fit in fits) {
    expect_identical(nrow(model.matrix(fit)), nobs(fit))
    expect_gte(nrow(suppressWarnings(augment(fit), classes = "mrf2d_warning")), nobs(fit))
  }
})
