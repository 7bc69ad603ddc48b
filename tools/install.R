# Installs the package, and what it needs, into the first library that the user can write to.
writable <- .libPaths()[file.access(.libPaths(), 2L) == 0L]
personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1L]][1L]
destination <- path.expand(c(writable, personal)[1L])

status <- system2(
  file.path(R.home("bin"), "Rscript"), c("tools/dependencies.R", shQuote(destination), "--imports")
)
if (status == 0L) {
  status <- tools::Rcmd(c("INSTALL --preclean --clean -l", shQuote(destination), "."))
}
quit(status = status)
