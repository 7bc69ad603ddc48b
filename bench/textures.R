# rmrf2d_like() against direct sampling, on one thread, for real textures from the folder
# MRF2D_DATA. The settings were chosen mainly on brick, gravel and channels. An argument names a PNG
# file for the data, our draws and the peer's, in three rows.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
textures <- outside_data("textures.rds")
if (is.null(textures)) quit()
peer <- new.env()
Rcpp::sourceCpp("bench/direct_sampling.cpp", env = peer)
sides <- c(150, 140)

# Total variation between two fields' shares of pairs, at the worst of 220 positions.
pair_gap <- function(X, Z) {
  tables <- lapply(list(X, Z), cohist, mrfi(10, "m"), C = max(Z))
  max(apply(abs(proportions(tables[[1]], 3) - proportions(tables[[2]], 3)), 3, sum)) / 2
}

# The same for blocks of 2 x 2.
block_gap <- function(X, Z) {
  n <- max(Z) + 1
  tables <- lapply(list(X, Z), function(field) {
    corner <- function(i, j) field[i + seq_len(nrow(field) - 1), j + seq_len(ncol(field) - 1)]
    blocks <- corner(0, 0) + n * (corner(1, 0) + n * (corner(0, 1) + n * corner(1, 1)))
    proportions(tabulate(blocks + 1, n^4))
  })
  sum(abs(tables[[1]] - tables[[2]])) / 2
}

patches_per_pixel <- function(field) max(mrf2d:::patch_numbers(field, mrfi(1))) / length(field)

# Three draws of each texture: the first of them, and their mean figures.
try_method <- function(draw) {
  runs <- lapply(textures, function(Z) {
    time <- cpu_seconds(draws <- replicate(3, draw(Z), simplify = FALSE)) / 3
    figures <- vapply(draws, function(X) {
      patches <- patches_per_pixel(X) / patches_per_pixel(Z)
      c(pairs = pair_gap(X, Z), blocks = block_gap(X, Z), patches = patches, seconds = time)
    }, numeric(4))
    list(draw = draws[[1]], figures = rowMeans(figures))
  })
  list(draws = lapply(runs, `[[`, "draw"), figures = t(vapply(runs, `[[`, numeric(4), "figures")))
}

heading("rmrf2d_like(): gaps, patches over the data's, and CPU time")
ours <- try_method(function(Z) rmrf2d_like(Z, sides))
print(round(ours$figures, 3))
heading("Direct sampling: 30 neighbours, a threshold of 0.05, and half the image scanned")
theirs <- try_method(function(Z) peer$direct_sampling(Z, sides[1], sides[2]))
print(round(theirs$figures, 3))

heading("Targets")
report("The gap in pairs, mean", mean(ours$figures[, "pairs"]), target = "<= 0.025")
report("The gap in pairs, at worst", max(ours$figures[, "pairs"]), target = "<= 0.05")
report("The gap in blocks, mean", mean(ours$figures[, "blocks"]), target = "<= 0.06")
speed <- theirs$figures[, "seconds"] / ours$figures[, "seconds"]
report("Faster than direct sampling, at least", min(speed), "x", ">= 1")
large <- cpu_seconds(rmrf2d_like(textures$channels, round(sqrt(10) * sides)))
report("Ten times the pixels cost", large / ours$figures["channels", "seconds"], "x", "<= 15")

if (length(commandArgs(TRUE)) > 0) {
  png(commandArgs(TRUE)[1], 300 * length(textures), 900)
  par(mfrow = c(3, length(textures)), mar = rep(0.2, 4))
  for (field in c(textures, ours$draws, theirs$draws)) {
    image(seq_len(nrow(field)), seq_len(ncol(field)), field,
      xlim = c(0, sides[1]), ylim = c(0, sides[1]), col = gray.colors(64, 0, 0.9), axes = FALSE
    )
  }
  invisible(dev.off())
}
