test_that("the sandwich matches site scores from finite differences", {
  set.seed(1)
  R <- mrfi(1) + c(-2, 1)
  Z <- replace(potts_field(c(22, 20), -0.5, 2), sample(440, 30), NA)
  fit <- fit_pl(Z, R, "absdif", return_optim = TRUE)
  site_logs <- function(par) {
    p <- matrix(cp_mrf2d(Z, R, expand_array(par, "absdif", R, 2)), length(Z))
    replace(log(p[cbind(seq_along(Z), c(Z) + 1)]), is.na(Z), 0)
  }
  scores <- slopes(site_logs, fit$opt.par)
  pairs <- plain_pairs(Z, R)
  across <- crossprod(scores[pairs[, "from"], ], scores[pairs[, "to"], ])
  bread <- solve(-fit$opt.hessian)
  expected <- bread %*% (crossprod(scores) + across + t(across)) %*% bread
  expect_equal(unname(vcov(fit)), expected, tolerance = 1e-6)
  expect_identical(rownames(vcov(fit))[2], "(1,0):abs.dif. 2")
})

test_that("intervals cover at their level", {
  set.seed(2)
  covers <- replicate(300, {
    bounds <- confint(fit_pl(potts_field(c(48, 48), -0.5), mrfi(1)), level = 0.8)
    bounds[1] < -0.5 && -0.5 < bounds[2]
  })
  expect_gt(binom.test(sum(covers), 300, 0.8)$p.value, 0.01) # level 1%
})

test_that("Wald intervals take names, numbers and levels", {
  fit <- fit_pl(field1, mrfi(1), "oneeach")
  bounds <- confint(fit, "(0,1):different", 0.9)
  expect_equal(c(bounds), coef(fit)[[2]] + qnorm(c(0.05, 0.95)) * sqrt(vcov(fit)[2, 2]))
  expect_identical(dimnames(bounds), list("(0,1):different", c("5 %", "95 %")))
  expect_identical(confint(fit, 2, 0.9), bounds)
  expect_refused(confint(fit, "x"), "`parm`")
  expect_refused(confint(fit, level = 95), "`level`")
})

test_that("the bootstrap agrees with Wald intervals where both hold", {
  set.seed(3)
  Z <- potts_field(c(30, 30), -0.5)
  for (fit in list(fit_pl(Z, mrfi(1)), fit_ml(Z, mrfi(1)))) {
    bounds <- confint(fit, level = 0.8, method = "bootstrap", nsim = 99)
    expect_near(bounds, confint(fit, level = 0.8), 0.8 * sqrt(c(vcov(fit))))
  }
  tiny <- fit_pl(rbind(c(0, 0, 1), c(0, 1, 1), c(0, 0, 0)), mrfi(1))
  expect_caution(confint(tiny, method = "bootstrap", nsim = 50), "no finite maximum")
})

test_that("the directions that act only through the edge are those of a torus", {
  set.seed(4)
  Z <- random_field(c(20, 20), 3)
  for (family in all_families) {
    model <- with_family(lattice_model(dim(Z), mrfi(1)@Rmat, 3L), family)
    draw <- function() smr_stat(random_field(dim(Z), 3), mrfi(1), family, 2, "periodic")
    draws <- do.call(rbind, replicate(60, draw(), FALSE))
    expect_equal(ncol(edge_directions(model)), ncol(draws) - qr(scale(draws, scale = FALSE))$rank)
  }
  expect_caution(covariance <- vcov(fit_pl(Z, mrfi(1), "dif")), "barely identified")
  expect_true(all(is.finite(covariance)))
})

test_that("a parameter without information has an infinite variance and a reason", {
  fit <- fit_pl(field1[1:30, 1:30], mrfi(1) + c(40, 0), "oneeach")
  expect_caution(covariance <- vcov(fit), "not identified")
  expect_identical(unname(is.finite(diag(covariance))), c(TRUE, TRUE, FALSE))
  expect_false(anyNA(covariance))
  expect_identical(dim(vcov(fit_pl(field1, mrfi(0), "oneeach"))), c(0L, 0L))
})

test_that("a sandwich that is not positive falls back on the Hessian", {
  inverse <- sandwich_root(diag(c(2, 4)), diag(c(8, -1)))
  expect_true(inverse$lost)
  expect_equal(tcrossprod(inverse$root), diag(c(2, 0.25)))
})
