scene <- tiled_scene(c(370, 250), c(300, 185)) # two tiles are empty
whole <- segment_image(scene$Y, 3)

test_that("tiles cover a raster once, from the top, within their budget", {
  for (sides in list(c(1e4, 1e4), c(1e5, 7), c(1, 1e6), c(1201, 2999), c(9e4, 4e3))) {
    margin <- 60 * (sides[2] %% 2 + 1)
    tiles <- tile_windows(list(sides = sides, count = 4), 2^19, margin)
    firsts <- sapply(tiles, function(tile) unlist(tile$whole)[c(1, 3)])
    cores <- sapply(tiles, function(tile) unlist(tile$core))
    expect_equal(sum((cores[2, ] - cores[1, ] + 1) * (cores[4, ] - cores[3, ] + 1)), prod(sides))
    expect_true(all(firsts %% 60 == 1) && !anyDuplicated(t(cores)))
    expect_false(is.unsorted(-cores[3, ]))
    expect_lte(max(sapply(tiles, function(tile) prod(window_sides(tile$whole)))), 2^19)
  }
})

test_that("predict() gives in tiles what it gives in memory, by each labeller and type", {
  local_small_tiles()
  path <- tiff_of(scene$Y)
  out <- scratch_file("out.tif")
  for (method in c("meanfield", "icm", "cut")) {
    fit <- replace(whole, "method", method)
    expect_identical(expect_invisible(predict(fit, path, filename = out, overwrite = TRUE)), out)
    expect_labels_in(out, predict(fit, scene$Y))
  }
  for (type in c("prob", "response")) {
    predict(whole, path, type, filename = out, overwrite = TRUE)
    errors <- unlist(read_field(out)) - c(unlist(predict(whole, scene$Y, type)))
    expect_identical(unname(is.na(errors)), rep(c(is.na(scene$Z)), 2 + (type == "prob")))
    expect_lt(mean(abs(errors), na.rm = TRUE), 1e-3)
  }
})

test_that("covariates and a trend are taken at each tile's own place", {
  local_small_tiles()
  slope <- sin(row(scene$Z) / 9)
  Y <- scene$Y$a + 2 * slope + col(slope) / 60
  fit <- fit_ghm(Y, mrfi(1), potts(-1, 2), polynomial_2d(c(0, 1), dim(Y)),
    covariates = list(slope = slope), init_mus = c(2, 5, 8), maxiter = 30, verbose = FALSE
  )
  out <- scratch_file("out.tif")
  predict(fit, tiff_of(Y), covariates = list(slope = tiff_of(slope)), filename = out)
  expect_labels_in(out, predict(fit, Y, covariates = list(slope = slope)))
  unlink(out)
  expect_refused(predict(fit, tiff_of(t(Y)), covariates = t(slope), filename = out), "wrong size")
})

test_that("reading and labelling each show a bar that runs to its end", {
  local_small_tiles(180^2)
  withr::local_options(
    cli.progress_show_after = 0, cli.progress_handlers_only = "logger", cli.progress_clear = FALSE
  )
  path <- tiff_of(matrix(scene$Y$a[301:370, ], 50, 700))
  log <- printed(fit <- segment_image(path, 3, verbose = TRUE, filename = scratch_file("out.tif")))
  expect_gte(length(grep("1000/1000", log)), 2)
})

test_that("tiles that disagree at their borders warn", {
  local_small_tiles(180^2)
  # So little evidence, rising from left to right, that each tile takes one label all over.
  prob <- matrix(0.5 + seq(-1, 1, length.out = 1000) / 5000, 1000, 40)
  out <- scratch_file("out.tif")
  expect_caution(smooth_labels(tiff_of(prob), strength = 9, filename = out), "may show seams")
})

test_that("the file is the same on any plan, even after random draws", {
  local_small_tiles()
  path <- tiff_of(scene$Y)
  labelled <- function() {
    out <- scratch_file("out.tif")
    set.seed(1)
    seed <- .Random.seed
    predict(whole, path, "prob", filename = out)
    expect_identical(.Random.seed, seed)
    draws <- list()
    stream_jobs(3, identity, stats::runif, list(), function(k, x) draws[[k]] <<- x, random = TRUE)
    list(file_bytes(out), draws)
  }
  expected <- labelled()
  local_plan("multisession", workers = 2)
  expect_identical(labelled(), expected)
  skip_if_not(future::supportsMulticore())
  local_plan("multicore", workers = 2)
  expect_identical(labelled(), expected)
})

# A fit whose trend runs `mishap()` in the last tile.
mishap_fit <- function(mishap) {
  basis <- list(function(x, y) {
    if (min(y) == 1 && max(x) == 370 && min(x) > 1) mishap()
    0 * x
  })
  segmenter <- segmenter_of(whole)
  segmenter$effect <- new_effect(basis, list(), matrix(0, 2, 2), check_image(scene$Y))
  structure(whole, segmenter = segmenter)
}

test_that("after an error or an interrupt, the old file stands alone", {
  local_small_tiles()
  path <- tiff_of(scene$Y)
  out <- file_holding("old", "out.tif")
  expect_refused(predict(whole, path, filename = out), "`filename` .* exists already")
  label <- function(fit) predict(fit, path, filename = out, overwrite = TRUE)
  expect_refused(label(mishap_fit(function() stop("broken"))), "broken")
  stopped <- tryCatch(label(mishap_fit(rlang::interrupt)), interrupt = function(i) "stopped")
  expect_identical(stopped, "stopped")
  expect_identical(rawToChar(file_bytes(out)), "old")
  expect_identical(folder_of(out), "out.tif")
  expect_length(list.files(tempdir(), "^mrf2d-tile"), 0)
})

test_that("a lost worker is an error that leaves no file", {
  local_small_tiles()
  map <- map_of(scene$Y)
  out <- scratch_file("out.tif")
  cache <- terra::gdalCache()
  main <- Sys.getpid()
  fit <- mishap_fit(function() tools::pskill(setdiff(Sys.getpid(), main), tools::SIGKILL))
  skip_if_not_installed("future")
  skip_if_not(future::supportsMulticore())
  local_plan("multicore", workers = 2)
  suppressWarnings(expect_error(predict(fit, map, filename = out), class = "mrf2d_worker_error"))
  expect_identical(folder_of(out), character())
  expect_identical(terra::gdalCache(), cache)
})
