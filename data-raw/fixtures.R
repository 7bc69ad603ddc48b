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
saveRDS(objects, path, compress = "xz")
