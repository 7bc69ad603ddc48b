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
  set.seed(1)
  Z <- potts_field(c(40, 40), -0.9)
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

test_that("a plan of one worker gets the jobs, and the number of threads", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  worker <- parallel::makePSOCKcluster(1)
  parallel::clusterCall(worker, eval, call(".libPaths", .libPaths()))
  before <- future::plan("cluster", workers = worker)
  on.exit({
    future::plan(before)
    parallel::stopCluster(worker)
  })
  job <- function(item, extra) c(Sys.getpid(), mrf2d::mrf2d_threads(), extra)
  seen <- with_threads(1, map_jobs(1, job, extra = 7L, label = "", verbose = FALSE))[[1]]
  expect_identical(seen, c(parallel::clusterCall(worker, Sys.getpid)[[1]], 1L, 7L))
  expect_identical(parallel::clusterEvalQ(worker, mrf2d:::cpp_requested_threads())[[1]], 0L)
})

test_that("work that is repeatable leaves no seed, and no other kind of generator", {
  keeping_seed({
    set.seed(1, kind = "Wichmann-Hill")
    map_jobs(1:2, runif, label = "", verbose = FALSE)
    rm(".Random.seed", envir = globalenv())
    expect_identical(RNGkind()[1], "Wichmann-Hill")
    map_jobs(1:2, runif, label = "", verbose = FALSE, random = FALSE)
    fit <- fit_pl(Z_potts[1:30, 1:30], mrfi(1))
    list(vcov(fit), suppressWarnings(logLik(fit, steps = 20)), simulate(fit, seed = 1))
    select_mrfi(field1[1:30, 1:30], mrfi(1))
    fit_ghm(hfield1[1:30, 1:30], mrfi(1), potts(-1))
    predict(segment_image(hfield1[1:30, 1:30], 2))
    expect_false(exists(".Random.seed", globalenv()))
    expect_identical(RNGkind()[1], "Wichmann-Hill")
  })
})
