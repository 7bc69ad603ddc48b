test_that("R's failed allocations name the size, in any language", {
  for (language in c("en", "de", "ja")) {
    skip_if_not_installed("withr")
    withr::local_envvar(LANGUAGE = language)
    bindtextdomain(NULL)
    failure <- tryCatch(with_memory(raw(2^51)), error = identity)
    expect_s3_class(failure, "mrf2d_memory_error")
    expect_match(conditionMessage(failure), "not enough memory.*2097152")
  }
  withr::defer(bindtextdomain(NULL), priority = "last")
})

test_that("other errors pass unchanged", {
  expect_error(with_memory(stop("no memory of that")), class = "simpleError")
})

test_that("long work is guarded, once however deep it lies", {
  work <- function(report) with_memory(raw(2^51))
  failure <- tryCatch(with_progress(FALSE, "Working", work), error = identity)
  expect_s3_class(failure, "mrf2d_memory_error")
  expect_length(gregexpr("not enough memory", conditionMessage(failure))[[1]], 1)
})

test_that("a failed allocation names the lattice, and leaves R usable", {
  skip_if(nzchar(Sys.getenv("ASAN_OPTIONS")), "the sanitizer needs more address space")
  messages <- in_new_process(before = "ulimit -v 1000000; OPENBLAS_NUM_THREADS=1", {
    library(mrf2d)
    refusal <- function(code) tryCatch(code, mrf2d_error = conditionMessage)
    many <- expand_array(-1, "onepar", mrfi(1), 199)
    c(
      refusal(rmrf2d(c(32000, 32000), mrfi(1), theta_potts, 1)),
      refusal(cp_mrf2d(matrix(0L, 1000, 900), mrfi(1), many)),
      refusal(length(rmrf2d(c(3, 3), mrfi(1), theta_potts)))
    )
  })
  expect_match(messages[1], "not enough memory.*32000 x 32000")
  expect_match(messages[2], "not enough memory.*1000 x 900.*1.3 Gb")
  expect_identical(messages[3], "9")
})
