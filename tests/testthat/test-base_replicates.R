test_that("jobs get distinct streams, and the kind of generator is kept", {
  set.seed(1)
  kind <- RNGkind()
  draws <- map_jobs(1:20, function(i) runif(1), label = "", verbose = FALSE)
  expect_length(unique(draws), 20)
  expect_identical(RNGkind(), kind)
})

test_that("a two-worker cluster gives the sequential results", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  Z <- field1[1:40, 1:40]
  fit <- fit_pl(Z, mrfi(1), "oneeach")
  analyse <- function() {
    set.seed(2)
    list(
      simulate(fit, 3), confint(fit, method = "bootstrap", nsim = 9), gof_mrf2d(fit, nsim = 19),
      logz_mrf2d(dim(Z), mrfi(1), fit$theta / 2, steps = 40), select_mrfi(Z, mrfi(2)), runif(1)
    )
  }
  sequential <- analyse()
  before <- future::plan("multisession", workers = 2)
  on.exit(future::plan(before))
  processes <- map_jobs(1:4, function(i) Sys.getpid(), label = "", verbose = FALSE)
  expect_length(setdiff(unlist(processes), Sys.getpid()), 2)
  expect_identical(analyse(), sequential)
})
