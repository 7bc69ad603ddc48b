# A minimum mapping unit, beside GDAL's sieve. CPU seconds on one thread.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)

rows <- lapply(c(500, 1000, 2000), function(side) {
  Z <- kronecker(matrix(sample(0:3, (side / 20)^2, TRUE), side / 20), matrix(1L, 20, 20))
  noisy <- ifelse(runif(side^2) < 0.2, sample(0:3, side^2, TRUE), Z)
  noisy <- matrix(as.integer(noisy), side)
  raster <- terra::rast(noisy)
  times <- c(
    sieve = cpu_seconds(mrf2d:::sieved_labels(noisy, mrfi(1), 10)),
    call = cpu_seconds(ours <- smooth_labels(noisy, min_size = 10)$Z_pred),
    terra = cpu_seconds(theirs <- terra::sieve(raster, 10, directions = 4))
  )
  right <- 100 * c(ours = mean(ours == Z), terra = mean(terra::as.matrix(theirs, wide = TRUE) == Z))
  c(pixels = side^2, seconds = times, right = right)
})
print(as.data.frame(do.call(rbind, rows)), digits = 4)
