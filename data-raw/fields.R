# Makes theta_potts, Z_potts, field1 and hfield1. Run from the package's root, with it installed.
library(mrf2d)
set.seed(1)

theta_potts <- expand_array(-1, "onepar", mrfi(1), C = 2)
dimnames(theta_potts)[3L] <- list(NULL)
Z_potts <- rmrf2d(c(150, 150), mrfi(1), theta_potts, cycles = 80)

texture <- mrfi(1) + c(4, 4)
field1 <- rmrf2d(c(150, 150), texture, expand_array(c(-1, -1, 0.2), "oneeach", texture, 1), 80)
hfield1 <- field1 + 3 + 0.05 * col(field1) + rnorm(length(field1), sd = c(0.6, 1.2)[field1 + 1])

for (name in c("theta_potts", "Z_potts", "field1", "hfield1")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz")
}
