# Runs the tests against the installed package. An argument picks test files by a pattern.
Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "mrf2d", load_package = "installed", filter = if (length(pattern) > 0L) pattern,
  reporter = testthat::SummaryReporter$new(max_reports = 50L), stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(results$passed), failed, skipped))
quit(status = as.integer(failed > 0L))
