test_that("rmrf2d_like() explains bad input", {
  Z <- matrix(0:1, 6, 6)
  known <- row(Z) < 3
  coded <- function(...) as_field(array(c(...)[Z + 1L], dim(Z)))
  expect_snapshot(error = TRUE, {
    rmrf2d_like(Z + 0.5)
    rmrf2d_like(Z * NA)
    rmrf2d_like(Z, 10)
    rmrf2d_like(Z, c(6, 6, 6))
    rmrf2d_like(Z, fixed_region = known)
    rmrf2d_like(Z, Z + 1, known)
    rmrf2d_like(coded("clay", "sand"), coded("sand", "silt"), known)
    X <- rmrf2d_like(Z, replace(Z, !known, NA), known)
  })
})
