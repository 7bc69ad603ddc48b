# The value of `code` in a new R process that has not loaded the package. `before` is shell text.
in_new_process <- function(code, before = "") {
  testthat::skip_on_cran()
  testthat::skip_on_os(c("windows", "mac", "solaris"))
  testthat::skip_if_not(file.exists(system.file("Meta", "package.rds", package = "mrf2d")))
  files <- tempfile(c("code", "value"))
  on.exit(unlink(files))
  saveRDS(list(code = substitute(code), libraries = .libPaths()), files[1])
  script <- paste(
    "f <- commandArgs(TRUE); x <- readRDS(f[1]); .libPaths(x$libraries);",
    "saveRDS(eval(x$code), f[2])"
  )
  command <- shQuote(c(file.path(R.home("bin"), "Rscript"), "-e", script, files))
  system(paste(c("unset R_TESTS;", before, command), collapse = " "), timeout = 120)
  readRDS(files[2])
}
