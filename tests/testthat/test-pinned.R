# Labels are whole numbers, so they must match exactly; sums may differ with the maths library.
expect_as_recorded <- function(actual, recorded) {
  if (!is.list(recorded)) {
    tolerance <- if (is.double(recorded)) 1e-7
    return(expect_equal(actual, recorded, tolerance = tolerance))
  }
  expect_identical(length(actual), length(recorded))
  Map(expect_as_recorded, actual, recorded)
}

for (name in names(pinned_calls)) {
  test_that(paste("one seed gives the recorded result:", name), {
    recorded <- readRDS(test_path("fixtures", "pinned", paste0(name, ".rds")))
    expect_as_recorded(run_pinned(name), recorded)
  })
}
