# Saves small objects that later releases must open. Run from the package's root, with the version
# to record installed. It adds a file for that version, and never replaces one.
library(mrf2d)
version <- packageVersion("mrf2d")
path <- sprintf("tests/testthat/fixtures/saved-%s.rds", version)
stopifnot(!file.exists(path))

set.seed(1)
R <- mrfi(1) + c(2, -1)
theta <- expand_array(c(-0.6, -0.5, 0.1), "oneeach", R, 1)
Z <- rmrf2d(c(12, 30), R, theta)
Y <- 4 * Z + rnorm(length(Z))
objects <- list(
  mrfi = R,
  pl = fit_pl(Z, R, "oneeach"),
  sa = fit_sa(Z, R, "oneeach", seq(1, 0, length.out = 30)),
  ghm = fit_ghm(Y, R, theta, list(function(x, y, N, M) x))
)
if (version >= "2.0") {
  objects <- c(objects, list(
    mrfi_3d = mrfi(1, dims = 3),
    ml = fit_ml(Z, R, "oneeach"),
    selected = select_mrfi(Z, R),
    basis = fit_ghm(Y, R, theta, polynomial_2d(c(1, 1), dim(Y)),
      covariates = list(a = sin(Y * 99))
    ),
    colour = segment_image(list(u = Y, v = Y + rnorm(length(Y))), 2, trend = 1),
    volume = segment_image(array(Y, c(12, 5, 6)), 2)
  ))
}
if (version >= "2.1") {
  soil <- array(sample(c("clay", "sand"), 360, TRUE), dim(Z))
  layers <- list(x = array(rnorm(360), dim(Z)), soil = soil)
  train <- replace(array(c("low", "high")[Z + 1], dim(Z)), -sample(length(Z), 40), NA)
  lit <- (Y + 10) * (1 + col(Y) / 60)
  with_terms <- list(
    pl = fit_pl(Z, mrfi(1), alpha = ~ scale(x) + soil, interaction = ~x, data = layers),
    ml = fit_ml(list(Z[, 1:12], Z[, 13:30]), mrfi(1), alpha = ~1, boundary = "periodic"),
    bayes = fit_bayes(Z, mrfi(1), alpha = ~x, data = layers, fixed_region = row(Z) == 1)
  )
  segmented <- list(
    trained = segment_image(Y, train = train),
    smoothed = smooth_labels(list(1 - plogis(Y - 2), plogis(Y - 2)), Y),
    biased = segment_image(lit, 2, bias = TRUE),
    mcmc = segment_image(Y, 2, method = "mcmc", contrast = TRUE),
    several = segment_images(list(Y[, 1:12], Y[, 13:30]), 2, method = "cut")[[2]]
  )
  # With what this version makes of them, for later ones to match.
  objects$with_terms <- lapply(with_terms, function(fit) {
    list(fit = fit, coef = coef(fit), fitted = fitted(fit))
  })
  objects$segmented <- lapply(segmented, function(fit) {
    list(fit = fit, tidy = tidy(fit), probabilities = predict(fit, type = "prob"))
  })
}
if (version >= "2.2") {
  waves <- sin(row(Z) / 2) * sin(col(Z) / 3)
  patches <- 1L * (waves > 0)
  real <- (10 + 4 * patches + sin(row(Z)) * cos(col(Z) / 2)) * (1 + col(Z) / 60)
  learnt <- list(
    features = segment_image(Y, trend = 1, train = train, features = TRUE),
    values = segment_image(real, 2, min_size = 4),
    cleaned = smooth_labels(as_field(array(c("low", "high")[Z + 1], dim(Z))), min_size = 3)
  )
  inputs <- list(Y + 0.3, real * 1.1, as_field(array(c("high", "low")[Z + 1], dim(Z))))
  objects$segmenters <- Map(learnt, inputs, f = function(fit, new) {
    list(fit = fit, new = new, labels = predict(fit, new))
  })
  thinned <- replace(Z, sample(length(Z), 30), NA)
  objects$unobserved <- lapply(list(pl = fit_pl, ml = fit_ml), function(fitter) {
    fit <- fitter(thinned, mrfi(1), unobserved = TRUE)
    list(fit = fit, vcov = vcov(fit))
  })
}
saveRDS(objects, path, compress = "xz")
