# Runs the tests against the installed package. An argument picks test files by a pattern, or all
# others if it begins with "!".
Sys.setenv(NOT_CRAN = "true")
pattern <- c(commandArgs(TRUE), "")[1L]
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "mrf2d", load_package = "installed",
  filter = sub("^!", "", pattern), invert = startsWith(pattern, "!"),
  reporter = testthat::SummaryReporter$new(max_reports = 50L), stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(results$passed), failed, skipped))

# These need system libraries, so they cannot always be fetched from CRAN.
libraries <- c(jpeg = "libjpeg", png = "libpng", tiff = "libtiff", terra = "GDAL, GEOS and PROJ")
suggested <- trimws(sub("[(].*", "", strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1]]))
lacking <- Filter(function(name) !nzchar(system.file(package = name)), suggested)
lacking <- setdiff(lacking, c("agridat", "knitr", "rmarkdown"))
if (skipped > 0L && length(lacking) > 0L) {
  cat("To run the skipped tests, install:", toString(lacking), "\n")
  for (name in intersect(lacking, names(libraries))) {
    cat(sprintf("  %s needs %s; on Debian, apt install r-cran-%s\n", name, libraries[name], name))
  }
}
quit(status = as.integer(failed > 0L))
