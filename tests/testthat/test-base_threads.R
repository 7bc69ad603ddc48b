test_that("the thread count can be read and set", {
  before <- mrf2d_threads(1)
  expect_identical(mrf2d_threads(), 1L)
  expect_invisible(mrf2d_threads(before))
  expect_lte(before, 2)
  expect_refused(mrf2d_threads(0), "`n`")
})

test_that("the switch picks registers of rising width", {
  widths <- vapply(0:2, cpp_use_instruction_set, 0L)
  expect_identical(widths[1], 16L)
  expect_identical(widths, pmin(c(16L, 32L, 64L), widths[3]))
})

test_that("fields do not depend on threads or the instruction set", {
  set.seed(1)
  sides <- c(301, 250)
  Z <- random_field(sides, 2, missing = 500)
  fixed <- !is.na(Z) & runif(length(Z)) < 0.1
  for (n_labels in c(2, 3, 4, 9, 20)) {
    for (R in list(mrfi(1), mrfi(1) + c(4, -4), mrfi(2))) {
      theta <- random_theta(n_labels, R)
      expect_same_everywhere(function() rmrf2d(sides, R, theta, 2, sampler = "blocks"))
      theta <- potts(-0.8, n_labels - 1, R)
      expect_same_everywhere(function() rmrf2d(sides, R, theta, 2, sampler = "blocks"))
    }
  }
  alpha <- array(rnorm(2 * length(Z)), c(sides, 2))
  texture <- expand_array(c(-1, 0.9), "oneeach", mrfi(1), 1)
  expect_same_everywhere(function() rmrf2d(sides, mrfi(1), texture, 2, sampler = "auto"))
  for (sampler in all_samplers) {
    expect_same_everywhere(function() rmrf2d(sides, mrfi(1), potts(-1), 2, sampler = sampler))
    expect_same_everywhere(function() {
      rmrf2d(Z, mrfi(1), potts(-1), 2, NULL, fixed, sampler, alpha, "periodic")
    })
  }
})

test_that("sums do not depend on threads or the instruction set", {
  set.seed(2)
  image <- noisy_potts(c(200, 150), 3)
  R <- mrfi(2)
  theta <- random_theta(3, R)
  expect_same_everywhere(function() cohist(image$Z, mrfi(4)))
  expect_same_everywhere(function() pl_mrf2d(image$Z, R, theta))
  expect_same_everywhere(function() pl_gradient(image$Z, R, theta, "free"))
  expect_same_everywhere(function() fit_pl(image$Z, R, "absdif"))
  expect_same_everywhere(function() logz_mrf2d(c(14, 15), mrfi(1), potts(-1)))
  basis <- polynomial_2d(c(1, 1), dim(image$Y))
  for (method in c("icm", "meanfield")) {
    expect_same_everywhere(function() {
      fit_ghm(image$Y, mrfi(1), theta_potts, basis, method = method)
    })
  }
})

test_that("a forked child runs after the parent has used threads", {
  skip_on_os("windows")
  draw <- function(seed) {
    set.seed(seed)
    rmrf2d(c(400, 400), mrfi(1), theta_potts, 5, sampler = "blocks")
  }
  expected <- with_threads(2, lapply(1:2, draw))
  child <- parallel::mcparallel(parallel::mclapply(1:2, draw, mc.cores = 2))
  result <- parallel::mccollect(child, wait = FALSE, timeout = 60)
  if (is.null(result)) tools::pskill(child$pid, tools::SIGKILL)
  expect_identical(result[[1]], expected)
})

test_that("the package may first be loaded in a fork of a process that has used threads", {
  skip_if_not_installed("data.table")
  threads <- in_new_process({
    data.table::setDTthreads(2)
    data.table::setorder(data.table::data.table(x = runif(1e6)), x)
    child <- parallel::mcparallel({
      mrf2d::rmrf2d(c(400, 400), mrf2d::mrfi(1), mrf2d::theta_potts, 2, sampler = "blocks")
      mrf2d::mrf2d_threads()
    })
    result <- parallel::mccollect(child, wait = FALSE, timeout = 60)
    if (is.null(result)) tools::pskill(child$pid, tools::SIGKILL)
    result[[1]]
  })
  expect_identical(threads, 1L)
})

test_that("OMP_NUM_THREADS lowers the default, but not a number that was set", {
  skip_if_not_installed("withr")
  before <- cpp_requested_threads()
  on.exit(cpp_request_threads(before))
  available <- with_threads(2, mrf2d_threads())
  cpp_request_threads(0)
  withr::local_envvar(OMP_NUM_THREADS = "1")
  expect_identical(mrf2d_threads(), 1L)
  expect_identical(with_threads(2, mrf2d_threads()), available)
})

test_that("OMP_THREAD_LIMIT bounds a number that was set", {
  skip_if_not_installed("withr")
  withr::local_envvar(OMP_THREAD_LIMIT = "1")
  expect_identical(with_threads(2, mrf2d_threads()), 1L)
})

test_that("workers sleep when idle, end when the package is unloaded, and start again", {
  skip_if(with_threads(2, mrf2d_threads()) < 2, "one processor")
  seen <- in_new_process(before = "OPENBLAS_NUM_THREADS=1 CLI_NO_THREAD=1", {
    tasks <- function() dir("/proc/self/task", full.names = TRUE)
    draw <- function() {
      mrf2d::mrf2d_threads(2)
      mrf2d::rmrf2d(c(400, 400), mrf2d::mrfi(1), mrf2d::theta_potts, 2, sampler = "blocks")
      tasks()
    }
    before <- tasks()
    worker <- setdiff(draw(), before)
    Sys.sleep(0.3)
    state <- scan(file.path(worker, "stat"), "", quiet = TRUE)[3]
    unloadNamespace("mrf2d")
    Sys.sleep(0.1)
    list(state, length(tasks()) - length(before), length(draw()) - length(before))
  })
  expect_identical(seen, list("S", 0L, 1L))
})

test_that("where no thread can be made, the caller does the work", {
  skip_if(nzchar(Sys.getenv("ASAN_OPTIONS")), "the sanitizer needs more address space")
  draw <- quote({
    set.seed(1)
    mrf2d::rmrf2d(c(400, 400), mrf2d::mrfi(1), mrf2d::theta_potts, 2, sampler = "blocks")
  })
  # A thread's stack is as large as the limit on stacks, which here is past that on memory.
  limits <- "ulimit -s 4000000; ulimit -v 2000000; OPENBLAS_NUM_THREADS=1 CLI_NO_THREAD=1"
  expect_identical(do.call(in_new_process, list(draw, limits)), eval(draw))
})
