# A fit of site terms in which `x` matters, and `soil` and `y` do not. The layers are its `layers`.
site_fit <- function(sides, C = 1, alpha = ~ x + soil, fitter = fit_pl, ...) {
  layers <- smooth_layers(sides)
  layers$x <- 4 * layers$x
  Z <- covariate_field(layers, C, phi = -0.3)
  structure(fitter(Z, mrfi(1), alpha = alpha, data = layers, ...), layers = layers)
}
