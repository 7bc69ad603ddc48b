set.seed(1)
layers <- smooth_layers(c(30, 24))
Z <- covariate_field(layers)

# The fit agrees with glm(), and a saved copy predicts and refits alike. Gives the copy's size.
expect_as_glm <- function(formula) {
  fit <- fit_pl(Z, mrfi(0), "oneeach", alpha = formula, data = layers)
  table <- data.frame(lapply(layers, `dim<-`, NULL), z = c(Z))
  truth <- glm(update(formula, z ~ .), binomial, table)
  expect_equal(unname(coef(fit)), unname(coef(truth)), tolerance = 1e-5)
  bytes <- serialize(fit, NULL)
  saved <- unserialize(bytes)
  expect_equal(c(predict(saved, layers)[, , "1"]), unname(fitted(truth)), tolerance = 1e-5)
  expect_equal(coef(update(saved)), coef(fit))
  length(bytes)
}

test_that("functions in a formula mean what they do in glm(), and are saved without ballast", {
  formulas <- local({
    ballast <- rnorm(1e5)
    above <- function(limit, unused) function(v) pmax(v - limit, 0)
    damp <- above(-0.5)
    bright <- above(0.5)
    share <- ecdf(rnorm(200))
    curve <- approxfun(-9:9, sin(-9:9))
    smooth <- splinefun(-9:9, cos(-9:9))
    power <- function(v, n = degree) if (n == 0) 1 else v * power(v, n - 1)
    degree <- 2
    limit <- 7
    shadow <- function(v) {
      ballast <- damp(v)
      ballast + limit
    }
    one_by_one <- Vectorize(function(v) max(v, limit / 70))
    settings <- list(centre = 0.2, shape = bright, ballast = 1)
    breaks <- seq(-9, 9, length.out = 150)
    list(
      ~ damp(x) + bright(y), ~ share(x) + curve(y), ~ smooth(x), ~ x + ave(y, soil, FUN = median),
      ~ power(x), ~ shadow(x) + I(y * limit), ~ one_by_one(x), ~ sapply(x, function(v) v^degree),
      ~ I(x - settings$centre * settings$ballast) + settings$shape(y), ~ findInterval(x, breaks),
      ~ sapply(x, bright) + base::abs(y)
    )
  })
  for (formula in formulas) expect_lt(expect_as_glm(formula), 3e5)
})

test_that("a function that reaches its values by other ways keeps its whole environment", {
  with_arguments <- function(f, ...) function(v) f(v, ...)
  capped <- with_arguments(pmin, 0.3)
  indirect <- local({
    shift <- 4
    function(v) log(v + get("shift"))
  })
  expect_as_glm(~ capped(x))
  expect_as_glm(~ indirect(y))
})

test_that("later changes to the workspace do not change a fit", {
  shift <- 4
  bend <- function(v) log(v + shift)
  fit <- fit_pl(Z, mrfi(1), alpha = ~ bend(x), data = layers)
  shift <- 9
  expect_equal(predict(fit, layers), fitted(fit))
})

test_that("free names leave out arguments, local variables, elements and namespaces", {
  code <- quote(function(a, b = p) {
    q <- q + a
    own <- r$s
    for (i in t) base::sum(own, i, u[, 1])
  })
  expect_setequal(free_names(code, functions = FALSE), c("p", "q", "r", "t", "u"))
})
