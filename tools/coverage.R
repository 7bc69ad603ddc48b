# The share of R and C++ lines that the tests run. Less than 95% fails.
Sys.setenv(NOT_CRAN = "true", MRF2D_INSTRUMENTED = "true")
# Without optimisation the kernels are too slow for the tests of their laws.
options(covr.flags = c(CXX17FLAGS = "-O1 --coverage", LDFLAGS = "--coverage"))
# Some tests end a process while it saves its counts, and covr cannot read past such a file.
drop_cut_traces <- quote({
  for (trace in Sys.glob(file.path(dirname(find.package("mrf2d")), "covr_trace_*"))) {
    tryCatch(invisible(readRDS(trace)), error = function(error) unlink(trace))
  }
})
coverage <- covr::package_coverage(
  line_exclusions = list("R/RcppExports.R", "src/RcppExports.cpp"), code = deparse(drop_cut_traces)
)
print(coverage)
lines <- covr::tally_coverage(coverage)
shares <- 100 * tapply(lines$value > 0, ifelse(startsWith(lines$filename, "R/"), "R", "C++"), mean)
missed <- lines[lines$value == 0, ]
cat("Lines never run:\n")
cat(sprintf("  %s:%d\n", missed$filename, missed$line), sep = "")
cat(sprintf("%s: %.1f%%\n", names(shares), shares), sep = "")
quit(status = as.integer(any(shares < 95)))
