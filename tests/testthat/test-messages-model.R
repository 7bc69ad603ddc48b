test_that("plain arguments", {
  expect_snapshot(error = TRUE, {
    check_flag("yes", "verbose")
    check_count(2.5, "cycles")
    check_count(300, "C", 0, 254)
    check_number(-1, "max_norm")
    check_finite(c(1, NA, Inf), "init")
    check_finite("a", "init")
    check_finite(structure(0, class = "integer64"), "init")
    check_choice(c("free", "periodic"), "boundary", boundary_names)
    check_sides(100, "dim")
    check_mask(diag(2), "sub_region", c(3L, 3L))
    check_mask(2 * diag(2), "sub_region", c(2L, 2L))
  })
})

test_that("structures and families", {
  expect_snapshot(error = TRUE, {
    mrfi(500)
    mrfi(1, positions = c(4, 4))
    rpositions(list(c(1, 0), c(1.5, 0)))
    mrfi(1)[3]
    cohist(diag(2), 1)
    expand_array(1:3, "oneeach", mrfi(1), 1)
    smr_array(matrix(c(0, 1, 2, 0), 2), "onepar")
    smr_array(1:4, "onepar")
    vec_description(mrfi(20), "free", 254)
  })
})

test_that("laws", {
  Z <- diag(3)
  theta <- expand_array(c(-1, 1), "oneeach", mrfi(1), 1)
  expect_snapshot(error = TRUE, {
    pl_mrf2d(Z, mrfi(2), theta)
    pl_mrf2d(2 * Z, mrfi(1), theta)
    pl_mrf2d(array(0, c(2, 2, 2)), mrfi(1), theta)
    pl_mrf2d(Z, mrfi(1), theta, alpha = 1:3)
    pl_mrf2d(Z, mrfi(1), theta, weights = Z)
    pl_mrf2d(Z, mrfi(1), theta, weights = array(1e200, c(3, 3, 2)))
    cp_mrf2d(Z, mrfi(1), theta, c(0, 1))
    invisible(pl_mrf2d(Z, mrfi(1)[2:1], theta))
    logz_mrf2d(c(3, 3), mrfi(1), 1e160 * theta)
    logz_mrf2d(c(50, 50), mrfi(1), theta, "exact")
    map_mrf2d(c(3, 3), mrfi(1), theta, fixed_region = Z)
    rmrf2d(Z, mrfi(1), theta, sampler = "cluster")
  })
})

test_that("formulas, and fits as models", {
  Z <- field1[1:6, 1:60]
  data <- list(east = row(Z), short = diag(20))
  fit <- fit_pl(Z, mrfi(1), alpha = ~east, data = data)
  bayesian <- fit
  attr(bayesian, "design")$estimator <- "bayes"
  expect_snapshot(error = TRUE, {
    update(fit, alpha = Z ~ east)
    update(fit, ~water)
    update(fit, ~short)
    update(fit, ~ log(east - 1))
    update(fit, ~ poly(east, 3000, raw = TRUE))
    drop1(fit, "north")
    drop1(fit, test = "F")
    add1(fit, ~east)
    drop1(bayesian)
    drop1(fit_pl(Z_potts, mrfi(1)))
  })
})
