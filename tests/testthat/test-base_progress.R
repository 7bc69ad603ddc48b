test_that("long work reports a rising fraction", {
  fractions <- NULL
  note <- function(fraction) fractions <<- c(fractions, fraction)
  run <- chain_run(NULL, "gibbs", progress = note)
  cpp_sample(run, law_model(c(200L, 200L), mrfi(1), theta_potts), 200)
  expect_gt(length(fractions), 2)
  expect_true(all(diff(c(0, fractions, 1)) > 0))
})

test_that("verbose shows a bar, and closes it", {
  open_bars <- function(report) {
    if (!is.null(report)) report(0.5)
    cli::cli_progress_num()
  }
  expect_equal(suppressMessages(with_progress(TRUE, "Working", open_bars)), 1)
  expect_equal(with_progress(FALSE, "Working", open_bars), 0)
})

test_that("an interrupt stops endless work, and leaves R usable", {
  skip_on_cran()
  skip_on_os("windows")
  interrupted <- function(code) {
    parent <- Sys.getpid()
    sender <- parallel::mcparallel({
      Sys.sleep(0.2)
      tools::pskill(parent, tools::SIGINT)
    })
    on.exit(parallel::mccollect(sender))
    tryCatch(is.null(code), interrupt = function(condition) TRUE)
  }
  expected <- pl_mrf2d(Z_potts, mrfi(1), theta_potts)
  for (sampler in all_samplers) {
    expect_true(interrupted(rmrf2d(c(500, 500), mrfi(1), theta_potts, 2^50, sampler = sampler)))
  }
  expect_true(interrupted(rmrf2d(matrix(NA), mrfi(1), theta_potts, 2^50)))
  expect_true(interrupted(logz_mrf2d(c(18, 1e7), mrfi(1), potts(-1))))
  expect_true(interrupted(fit_ghm(hfield1, mrfi(1), potts(-1), maxiter = 1e9, max_dist = 0)))
  expect_identical(pl_mrf2d(Z_potts, mrfi(1), theta_potts), expected)
})

test_that("a time limit ends endless work with R's own error", {
  limited <- function(code) {
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.1)
    tryCatch(code, error = function(error) "error", interrupt = function(condition) "interrupt")
  }
  for (sampler in all_samplers) {
    outcome <- limited(rmrf2d(c(99, 99), mrfi(1), theta_potts, 2^50, sampler = sampler))
    expect_identical(outcome, "error")
  }
  expect_identical(limited(logz_mrf2d(c(18, 1e5), mrfi(1), potts(-1))), "error")
})

test_that("a step of other work shows no bar of its own", {
  expect_true(without_progress(with_progress(TRUE, "Step", is.null)))
  expect_false(with_progress(TRUE, "Step", is.null))
})
