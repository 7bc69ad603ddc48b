test_that("a nearest-neighbour fit to a texture is rejected, at the missing position", {
  set.seed(1)
  fit <- fit_pl(field1, mrfi(1), "oneeach")
  expect_caution(check <- gof_mrf2d(fit, nsim = 39, cycles = 30), "far from the maximum")
  expect_identical(check$p_value, 1 / 40)
  equal <- check$counts[check$counts$pair == "equal", ]
  expect_identical(equal$position[equal$in_model], c("(1,0)", "(0,1)"))
  expect_lt(equal$z[equal$position == "(4,4)"], -4)
  counts <- cohist(field1, rpositions(list(c(4, 4))))
  observed <- check$counts$observed[check$counts$position == "(4,4)"]
  expect_identical(observed, c(sum(counts[c(1, 4)]), counts))
  expect_match(printed(check), "Overall p-value: 0.025", all = FALSE)
})

test_that("the test holds its level on the true model", {
  set.seed(2)
  p <- replicate(100, {
    fit <- fit_pl(potts_field(c(24, 24), -0.5), mrfi(1))
    gof_mrf2d(fit, mrfi(2), nsim = 19, cycles = 30)$p_value
  })
  expect_gt(binom.test(sum(p <= 0.25), 100, 0.25)$p.value, 0.01) # level 1%
})

test_that("volumes and many labels are checked, and bad settings refused", {
  set.seed(3)
  fit <- fit_pl(potts_field(c(8, 8, 8), -0.3, 9), mrfi(1, dims = 3))
  counts <- gof_mrf2d(fit, nsim = 19)$counts
  expect_identical(counts$pair, rep("equal", 62))
  expect_refused(gof_mrf2d(fit, nsim = 5), "`nsim`")
  expect_refused(gof_mrf2d(list()), "`fit` is not a fit")
  expect_refused(gof_mrf2d(fit_pl(field1, mrfi(0)), mrfi(0)), "both empty")
})

test_that("successive fields of a chain have mostly forgotten their large patterns", {
  set.seed(1)
  design <- design_of_fit(fit_pl(potts_field(c(64, 64), -0.7), mrfi(1)))
  shares <- unlist(map_simulations(design, 800, FALSE, function(Z) mean(Z[[1]]), n_chains = 1))
  # It is about 0.2, with a standard error of 0.035.
  expect_lt(cor(shares[-1], shares[-800]), 0.35)
})

test_that("a chain is thinned where its fields are alike, and says so if they stay so", {
  set.seed(4)
  # A series whose correlation falls by `kept` in the first spacing of 30 cycles.
  series <- function(kept) {
    run_from <- function(x, cycles) {
      share <- kept^(cycles / 30)
      share * x + rnorm(length(x), sd = sqrt(1 - share^2))
    }
    starts <- replicate(4, rnorm(20), simplify = FALSE)
    do.call(rbind, spaced_summaries(starts, 199, run_from, identity, 1, FALSE))
  }
  correlation <- function(x) cor(c(x[-1, ]), c(x[-199, ])) # with a standard error of 0.016
  expect_near(correlation(series(0.15)), 0.15, 0.06)
  expect_near(correlation(series(0.4)), 0.4^2, 0.06)
  expect_near(correlation(series(0.7)), 0.7^4, 0.06)
  expect_caution(series(0.95), "too like each other.*`cycles`, above 120")
})
