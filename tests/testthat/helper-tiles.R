# Small tiles, until the calling test ends.
local_small_tiles <- function(pixels = 240^2, env = parent.frame()) {
  testthat::skip_if_not_installed("withr")
  withr::local_options(mrf2d.tile_pixels = pixels, .local_envir = env)
}

# Three classes in two channels, with a corner of `NA`.
tiled_scene <- function(sides, corner, gap = 3) {
  set.seed(1)
  Z <- rmrf2d(sides, mrfi(1), expand_array(-1.2, "onepar", mrfi(1), 2), 30, sampler = "blocks")
  Z[row(Z) <= corner[1] & col(Z) <= corner[2]] <- NA
  Y <- list(a = gap * Z + rnorm(length(Z)), b = (Z == 1) + rnorm(length(Z)))
  list(Z = Z, Y = Y)
}

tiff_of <- function(image, env = parent.frame()) write_field(image, scratch_file("image.tif", env))

map_of <- function(image, corner = 5e5) {
  testthat::skip_if_not_installed("terra")
  channels <- if (is.list(image)) image else list(value = image)
  sides <- dim(channels[[1]])
  terra::rast(
    nrows = sides[2], ncols = sides[1], nlyrs = length(channels), names = names(channels),
    extent = terra::ext(c(rbind(corner, corner + 30 * sides))), crs = "EPSG:32633",
    vals = sapply(channels, function(values) as.double(values[, sides[2]:1]))
  )
}

# The promise of tiles: the same region, and the same labels on 99.9% of it.
expect_labels_in <- function(path, expected, least = 0.999) {
  found <- read_field(path)
  testthat::expect_identical(is.na(found), is.na(expected))
  testthat::expect_gte(mean(c(found) == c(expected), na.rm = TRUE), least)
}

local_plan <- function(strategy, ..., env = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("future.apply")
  testthat::skip_if_not(file.exists(system.file("Meta", "package.rds", package = "mrf2d")))
  strategy <- future::tweak(strategy, ...)
  before <- future::plan(strategy)
  withr::defer(future::plan(before), env)
}
