# Lints all R code, with the package installed.
library(lintr)
library(mrf2d)
library(testthat)

# The linter looks for functions on the search path, and does not follow source().
shared <- attach(NULL, name = "shared")
for (file in c("bench/common.R", Sys.glob("tests/testthat/helper-*.R"))) sys.source(file, shared)

folders <- c("R", "tests", "bench", "data-raw", "tools", "vignettes")
files <- list.files(folders, "[.]R(md)?$", full.names = TRUE, recursive = TRUE)
lints <- unlist(lapply(setdiff(files, "R/RcppExports.R"), lint), recursive = FALSE)
for (found in lints) print(found)
quit(status = as.integer(length(lints) > 0L))
