set.seed(1)
layers <- smooth_layers(c(30, 24))
Z <- covariate_field(layers)

test_that("a formula means what it does in glm()", {
  degree <- 2
  formulas <- list(
    ~1, ~ x + y, ~ x * soil, ~ poly(x, degree) + I(y > 0), ~ splines::ns(x, 3), ~ x + offset(y),
    ~ log(x + 3) + scale(y), ~ 0 + soil, ~ 0 + x, ~ 0 + offset(y)
  )
  for (formula in formulas) {
    fit <- fit_pl(Z, mrfi(1), alpha = formula, data = layers)
    truth <- plain_logistic(update(formula, z ~ . + near), Z, layers)
    names <- c("near", setdiff(names(coef(truth)), "near"))
    expect_same_coefficients(fit, truth, match(names, names(coef(truth))))
    expect_named(coef(fit), c("all:different", sprintf("1:%s", names[-1])))
    expect_equal(fit$value, as.numeric(logLik(truth)))
  }
})

test_that("layers may be of any type, all of `data`, or in the formula's environment", {
  want <- unname(coef(fit_pl(Z, mrfi(1), alpha = ~ x + soil, data = layers)))
  text <- array(as.character(layers$soil), dim(Z))
  x <- layers$x
  for (soil in list(text, as_field(text))) {
    expect_equal(unname(coef(fit_pl(Z, mrfi(1), alpha = ~ x + soil))), want)
    expect_equal(unname(coef(fit_pl(Z, mrfi(1), alpha = ~., data = list(x = x, s = soil)))), want)
  }
})

test_that("rasters are layers, and must lie where the field does", {
  skip_if_not_installed("terra")
  raster <- function(x) terra::rast(x, extent = terra::ext(0, 24, 0, 30), crs = "EPSG:32633")
  stack <- `names<-`(c(raster(layers$x), raster(layers$y)), c("x", "y"))
  field <- as_field(raster(Z))
  want <- coef(fit_pl(Z, mrfi(1), alpha = ~x, data = layers))
  for (data in list(stack, list(x = stack$x))) {
    expect_equal(coef(fit_pl(field, mrfi(1), alpha = ~x, data = data)), want)
  }
  expect_refused(fit_pl(field, mrfi(1), alpha = ~x, data = terra::shift(stack, 500)), "aligned")
})

test_that("a pixel with a missing covariate stays a neighbour and is not counted", {
  layers$x[sample(720, 40)] <- NA
  layers$soil[sample(720, 40)] <- NA
  Z[sample(720, 40)] <- NA
  layers$y[is.na(Z)] <- Inf
  fit <- fit_pl(Z, mrfi(1), alpha = ~ x + y + soil, data = layers)
  truth <- plain_logistic(z ~ near + x + y + soil, Z, layers)
  expect_same_coefficients(fit, truth, c(2, 1, 3:6))
  expect_identical(nobs(fit), nobs(truth))
  expect_warning(fit <- fit_pl(Z, mrfi(1), alpha = ~ sqrt(y), data = layers), "NaN")
  expect_identical(nobs(fit), sum(!is.na(Z) & layers$y >= 0))
})

test_that("what is not a formula in layers is refused by name", {
  refuses <- function(formula, data, pattern) {
    expect_refused(fit_pl(Z, mrfi(1), alpha = formula, data = data), pattern)
  }
  table <- data.frame(x = c(layers$x))
  refuses(c(0, 1), NULL, "`alpha` is not a one-sided formula")
  refuses(Z ~ x, layers, "one-sided")
  refuses(~water, layers, "`water`, which is not in `data`")
  refuses(~x, list(x = t(layers$x)), "`x` is not a layer.*30 x 24")
  refuses(~x, list(x = c(layers$x)), "`x` is not a layer")
  refuses(~x, table, "as_layers")
  refuses(~ table$x, NULL, "`table` is not a layer")
  refuses(~k, list(k = 1:3), "cannot be evaluated")
  refuses(~ no_such_function(x), layers, "cannot be evaluated")
  refuses(~ I(1 / (x > 0)), layers, "not finite")
  refuses(~x, list(x = NA * Z), "every pixel")
  refuses(NULL, layers, "no formula uses it")
  expect_refused(fit_pl(Z, mrfi(1), "free", interaction = ~x, data = layers), "Potts")
})

test_that("a saved fit carries no workspace and needs none", {
  make <- function() {
    ballast <- rnorm(1e6)
    degree <- 2
    shift <- 3
    bend <- function(v) log(v + shift)
    data <- c(layers, list(unused = ballast))
    do.call(fit_pl, list(Z, mrfi(1), alpha = ~ poly(x, degree) + bend(y), data = data))
  }
  bytes <- serialize(make(), NULL)
  expect_lt(length(bytes), 2e5)
  fit <- unserialize(bytes)
  expect_equal(predict(fit, layers), fitted(fit))
  expect_equal(coef(update(fit)), coef(fit))
})

test_that("a string is a class or a path by its extension, whatever files exist", {
  skip_if_not_installed("withr")
  fit <- function(sites) {
    data <- lapply(sites, function(site) list(site = site))
    unname(coef(fit_pl(list(Z, 1 - Z), mrfi(1), alpha = ~site, data = data)))
  }
  want <- fit(c("a", "b"))
  withr::local_dir(withr::local_tempdir())
  dir.create("north")
  file.create("st.south")
  expect_equal(fit(c("north", "st.south")), want)
  expect_equal(fit(c(".", "~")), want)
  expect_refused(fit(c("north.tif", "south.tif")), "does not exist")
})

test_that("a forgotten layer or a table's column does not pass for a constant", {
  expect_refused(fit_pl(Z, mrfi(1), alpha = ~ x + log(time), data = layers), "`time`, which is not")
  Z[1:9] <- NA
  table <- list(w = seq_len(711))
  expect_refused(fit_pl(Z, mrfi(1), alpha = ~ I(x * table$w), data = layers), "not a layer")
})

test_that("too many columns are refused before they are made", {
  field <- matrix(0:2, 120, 100)
  index <- array(seq_along(field), dim(field))
  refuses <- function(formula, pattern) {
    expect_refused(fit_pl(field, mrfi(1), alpha = formula, data = list(i = index)), pattern)
  }
  refuses(~ factor(i), "4,998 parameters, past the limit.*`factor\\(i\\)`")
  refuses(~ as.character(i %% 1100), "2,198 parameters")
  refuses(~ factor(i %% 41) * factor(i %% 43), "limit")
  refuses(~ poly(i, 5000), "10,000 parameters")
  refuses(~ poly(i, sqrt(i), log(i), degree = 20, raw = TRUE), "3,540 parameters")
  expect_refused(
    fit_pl(field, mrfi(3), "oneeach", interaction = ~ factor(i %% 200), data = list(i = index)),
    "`interaction` makes at least 2,388"
  )
})
