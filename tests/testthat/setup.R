# Older versions of testthat write conditions into snapshots in the present form only if told to.
options(`testthat:::rlang_dep` = TRUE)
