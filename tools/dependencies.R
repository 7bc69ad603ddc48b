# Installs missing packages from CRAN.
#
#   Rscript tools/dependencies.R LIBRARY [--imports] [--suggests] NAME... [--if-possible NAME...]

#' The least version of each package in some fields of DESCRIPTION
#' @param fields `character`.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0.0")
  stats::setNames(versions, sub(" *\\(.*", "", entries))
}

#' @param packages `character`.
lacking <- function(packages) {
  least <- declared(c("Imports", "LinkingTo", "Suggests"))
  is_lacking <- function(name) {
    !nzchar(system.file(package = name)) || any(packageVersion(name) < least[names(least) == name])
  }
  Filter(is_lacking, unique(packages))
}

arguments <- commandArgs(TRUE)
destination <- arguments[1L]
dir.create(destination, showWarnings = FALSE, recursive = TRUE)
.libPaths(c(destination, .libPaths()))
if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1L, local.only = TRUE)

# testthat needs fs, which otherwise needs a system library that only root can install.
Sys.setenv(USE_BUNDLED_LIBUV = "1")

words <- arguments[-1L]
optional <- cumsum(words == "--if-possible") > 0L
is_name <- !startsWith(words, "--")
required <- c(
  if ("--imports" %in% words) names(declared(c("Imports", "LinkingTo"))),
  if ("--suggests" %in% words) names(declared("Suggests")),
  words[is_name & !optional]
)
wanted <- lacking(c(required, words[is_name & optional]))
if (length(wanted) > 0L) install.packages(wanted, destination, Ncpus = 2L)
if (length(lacking(required)) > 0L) {
  stop("Could not install ", toString(lacking(required)), ": see above.", call. = FALSE)
}
if (length(lacking(wanted)) > 0L) {
  message("Going on without ", toString(lacking(wanted)), ": their tests will be skipped.")
}
