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
      mixture(suppressMessages(segment_image(list(Y(), wavy(40, 30) - Z()), 2:4)))
    }
  ))
})

run_pinned <- function(name) {
  set.seed(1)
  suppressWarnings(pinned_calls[[name]](), classes = "mrf2d_warning")
}
