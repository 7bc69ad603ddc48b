# Seeded calls whose results are on record in fixtures/pinned. One seed must give them on any
# processor. A change that moves one on purpose renews it with data-raw/pinned.R, and says so.

pinned_calls <- local({
  potts <- function(phi, C = 1, R = mrfi(1)) expand_array(phi, "onepar", R, C)
  wavy <- function(...) array(sin(seq_len(prod(...))^2), c(...))
  far <- function() mrfi(1) + c(3, -2)
  Z <- function() Z_potts[1:40, 1:30]
  Y <- function() Z() + 0.4 * wavy(40, 30) + 0.01 * row(Z())

  options_of <- function(sampler) {
    draw <- function(...) rmrf2d(..., cycles = 4, sampler = sampler)
    function() {
      list(
        draw(c(40, 30), mrfi(1), potts(-0.9)),
        draw(c(40, 30), mrfi(1), potts(-1.2, 3), boundary = "periodic"),
        draw(c(9, 8, 7), mrfi(1, dims = 3), potts(-0.4, 2, mrfi(1, dims = 3))),
        draw(Z(), far(), expand_array(-(1:3) / 4, "oneeach", far(), 2),
          sub_region = wavy(40, 30) < 0.9, fixed_region = wavy(40, 30) < -0.9
        ),
        draw(Z(), mrfi(1), potts(-0.7, 2), alpha = wavy(40, 30, 3)),
        if (sampler != "cluster") draw(Z(), far(), wavy(3, 3, 3), alpha = c(0, 0.2, -0.1))
      )
    }
  }
  samplers <- c("gibbs", "blocks", "cluster", "auto")
  mixture <- function(fit) list(as.matrix(fit$par), fit$Z_pred, fit$iterations, fit$log_pl)
  segmented <- function(fit) {
    c(mixture(fit), fit$strength, list(coef(fit), colMeans(predict(fit, type = "prob"), TRUE)))
  }
  colours <- function() list(Y(), wavy(40, 30) - Z())
  lit <- function() (Y() + 4) * (1 + col(Z()) / 60)
  marks <- function() replace(Z(), wavy(40, 30) < 0.95, NA)
  votes <- function(Y) lapply(0:2, stats::dnorm, x = Y, sd = 0.4)
  disc <- function(n) 1L * (outer((seq_len(n) - n / 2)^2, (seq_len(n) - n / 2)^2, "+") < n^2 / 9)
  rippled <- function(Z) Z + 0.7 * sin(row(Z) / 9) * sin(col(Z) / 7) + 0.02 * wavy(dim(Z))
  in_tiles <- function(label) {
    before <- options(mrf2d.tile_pixels = 180^2)
    paths <- tempfile(fileext = rep(".tif", 2))
    on.exit({
      options(before)
      unlink(paths)
    })
    truth <- Z_potts[rep(1:150, 4), 1:60]
    label(truth, truth + 0.4 * wavy(600, 60), function(x) write_field(x, paths[1]), paths[2])
    as.raw(read_field(paths[2]))
  }

  c(lapply(stats::setNames(samplers, samplers), options_of), list(
    many_labels = function() {
      lapply(samplers, function(s) rmrf2d(c(30, 20), mrfi(1), potts(-1.5, 19), 3, sampler = s))
    },
    statistics = function() rmrf2d_mc(Z(), far(), wavy(3, 3, 3), "free", 3, 2, 2),
    conditionals = function() {
      law <- list(Z(), far(), wavy(3, 3, 3))
      list(do.call(cp_mrf2d, law), do.call(pl_mrf2d, law), do.call(pl_gradient, c(law, "free")))
    },
    exact_constant = function() logz_mrf2d(c(5, 20), mrfi(1), wavy(3, 3, 2)),
    path_constant = function() logz_mrf2d(c(30, 30), mrfi(1), potts(-0.6, 2), steps = 20),
    fit_pl = function() {
      fit <- fit_pl(Z(), far(), "absdif")
      list(coef(fit), fit$value, vcov(fit))
    },
    fit_sa = function() fit_sa(Z(), mrfi(1), "oneeach", seq(1, 0, length.out = 60))$thetaseq,
    fit_ml = function() fit_ml(Z(), mrfi(1), "oneeach")[c("theta", "information")],
    select_mrfi = function() select_mrfi(field1[1:60, 1:60], mrfi(2))$path,
    simulate = function() c(simulate(fit_pl(Z(), mrfi(1)), 2)),
    gof = function() gof_mrf2d(fit_pl(Z(), mrfi(1)), mrfi(2), 19)$counts,
    icm = function() mixture(fit_ghm(Y(), mrfi(1), potts(-1, 2), init_mus = 0:2)),
    meanfield = function() {
      basis <- polynomial_2d(c(1, 1), c(40, 30))
      mixture(fit_ghm(Y(), far(), wavy(3, 3, 3) / 4, basis, init_mus = 0:2, method = "meanfield"))
    },
    mixture_start = function() mixture(fit_ghm(Y(), mrfi(1), potts(-1, 2))),
    segment_image = function() {
      mixture(suppressMessages(segment_image(colours(), 2:4)))
    },
    site_terms = function() {
      coef(fit_pl(Z(), mrfi(1), alpha = ~x, interaction = ~x, data = list(x = wavy(40, 30))))
    },
    fit_bayes = function() coef(fit_bayes(field1[1:20, 1:20], mrfi(1))),
    modes = function() map_mrf2d(c(40, 30), mrfi(1), potts(-0.5, 2), alpha = wavy(40, 30, 3)),
    ghm_labellers = function() {
      lapply(c("cut", "mcmc"), function(method) {
        terms <- list(wave = wavy(40, 30))
        segmented(fit_ghm(Y(), mrfi(1), potts(-1, 2), method = method, covariates = terms))
      })
    },
    labellers = function() {
      lapply(c("icm", "cut", "mcmc"), function(method) {
        segmented(segment_image(Y(), 3, trend = 1, method = method, contrast = TRUE))
      })
    },
    large_image = function() {
      truth <- Z_potts[rep(1:150, 3), rep(1:150, 2)]
      segmented(segment_image(truth + 0.6 * wavy(dim(truth)), 2:4))[-2]
    },
    many_channels = function() {
      segmented(segment_image(lapply(1:101, function(k) Z() * k / 50 + sin(k * wavy(40, 30))), 3))
    },
    bias = function() {
      fit <- segment_image(lit(), 3, bias = TRUE)
      c(segmented(fit), list(fit$bias, predict(fit, 2 * t(lit()))))
    },
    hexagonal = function() {
      grid <- replace(matrix(0, 50, 90), outer(1:50, 1:90, "+") %% 2 == 1, NA)
      spots <- lapply(1:4, function(k) {
        grid + (row(grid) > 25) + (k == 4) * sin(col(grid) / 3) + stats::rnorm(length(grid))
      })
      fit <- segment_image(spots, 2, equal_vars = TRUE)
      c(segmented(fit), fit$averaged, list(predict(fit, spots)))
    },
    train = function() {
      list(
        segmented(segment_image(colours(), train = marks())),
        segmented(segment_image(Y(), trend = 1, method = "meanfield", train = marks())),
        segmented(segment_image(lit(), train = marks(), bias = TRUE))
      )
    },
    scribbles = function() {
      strokes <- replace(disc(200), !row(disc(200)) %in% c(5, 100), NA)
      segmented(segment_image(rippled(disc(200)), train = strokes))
    },
    several_images = function() {
      fits <- c(
        segment_images(list(Y(), t(Y())), 3), segment_images(list(lit(), 2 * lit()), 3, bias = TRUE)
      )
      lapply(fits, segmented)
    },
    smoothing = function() {
      patchy <- stats::plogis(rippled(disc(60)) - 0.5)
      list(
        segmented(smooth_labels(votes(Y()), colours())),
        segmented(smooth_labels(votes(Y()), method = "meanfield")),
        segmented(smooth_labels(patchy, train = replace(disc(60), wavy(60, 60) < 0.999, NA)))
      )
    },
    new_images = function() {
      list(
        predict(fit_ghm(Y(), mrfi(1), potts(-1, 2)), t(Y()), "prob"),
        predict(segment_image(Y(), 3, trend = 1), Y() + 0.2, "response"),
        predict(segment_image(Y(), train = marks()), t(Y())),
        predict(smooth_labels(votes(Y()), Y()), votes(t(Y())), covariates = t(Y()))
      )
    },
    tiles = function() {
      list(
        in_tiles(function(truth, Y, saved, out) {
          segment_image(saved(Y), 3, trend = 1, filename = out)
        }),
        in_tiles(function(truth, Y, saved, out) {
          segment_image(saved(Y), train = replace(truth, wavy(600, 60) < 0.99, NA), filename = out)
        }),
        in_tiles(function(truth, Y, saved, out) smooth_labels(saved(votes(Y)), filename = out))
      )
    }
  ))
})

run_pinned <- function(name) {
  set.seed(1)
  suppressWarnings(pinned_calls[[name]](), classes = "mrf2d_warning")
}
