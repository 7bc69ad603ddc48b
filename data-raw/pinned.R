# Records the seeded results that tests/testthat/test-pinned.R compares with. Run from the package's
# root, with the package installed. The arguments name the results to renew.
library(mrf2d)
source("tests/testthat/helper-pinned.R")
for (name in match.arg(commandArgs(TRUE), names(pinned_calls), several.ok = TRUE)) {
  saveRDS(run_pinned(name), sprintf("tests/testthat/fixtures/pinned/%s.rds", name), compress = "xz")
}
