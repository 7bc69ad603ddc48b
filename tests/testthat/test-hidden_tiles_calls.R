scene <- tiled_scene(c(600, 60), c(30, 20), gap = 4)
local_small_tiles(180^2)
class_names_in <- function(path) terra::levels(terra::rast(path))[[1]][[2]]

sparse_train <- function(labels, count = 150) {
  marked <- sample(which(!is.na(scene$Z)), count)
  replace(array(NA, dim(scene$Z)), marked, labels[scene$Z[marked] + 1])
}

test_that("a map is segmented in tiles as in memory, and keeps its place", {
  map <- map_of(scene$Y)
  mask <- row(scene$Z) + col(scene$Z) < 600
  out <- scratch_file("out.tif")
  fit <- segment_image(raster_file(map), 3, map_of(mask), contrast = TRUE, filename = out)
  expect_labels_in(out, segment_image(scene$Y, 3, mask, contrast = TRUE)$Z_pred)
  expect_true(terra::compareGeom(terra::rast(out), map))
  expect_identical(terra::datatype(terra::rast(out)), "INT1U")
  expect_identical(folder_of(out), "out.tif")

  expect_identical(getCall(fit)$filename, quote(out))
  expect_match(printed(fit), "patches of a raster of 600 x 60", all = FALSE)
  expect_refused(predict(fit), "learnt from patches")
  expect_refused(write_field(fit, scratch_file("a.tif")), "learnt from patches")
  expect_labels_in(out, predict(fit, lapply(scene$Y, replace, !mask, NA)))
})

test_that("a trend is learnt in the raster's coordinates, and a TIFF keeps its resolution", {
  Y <- scene$Y$a + row(scene$Z) / 150 - col(scene$Z) / 100
  tags <- list(x_resolution = 400, y_resolution = 250, resolution_unit = 3)
  path <- tiff_of(with_geometry(Y, list(type = "tiff", dim = dim(Y), tags = tags)))
  out <- scratch_file("out.tif")
  fit <- segment_image(path, 3, trend = 1, filename = out)
  expect_labels_in(out, segment_image(path, 3, trend = 1)$Z_pred)
  expect_near(coef(fit)[c("basis_1", "basis_2")], c(600 / 150, -60 / 100), 0.15)
  expect_identical(attr(read_field(out), "geometry")$tags, tags)
  again <- predict(fit, path, filename = scratch_file("b.tif"))
  expect_identical(file_bytes(again), file_bytes(out))
  expect_labels_in(out, predict(fit, Y))
})

test_that("known labels are all used and kept, under their names or numbers", {
  names <- c("r\u00e9ed & <rush>", "water", "wood")
  train <- sparse_train(names)
  out <- scratch_file("out.tif")
  fit <- segment_image(map_of(scene$Y), train = train, filename = out)
  expect_labels_in(out, segment_image(scene$Y, train = train)$Z_pred, 0.998)
  expect_identical(class_names_in(out), names)

  # A class of one pixel, which patches would miss
  codes <- replace(sparse_train(c(311, -1, 20)), length(train), 7)
  segment_image(map_of(scene$Y), train = tiff_of(codes), filename = out, overwrite = TRUE)
  expect_identical(read_field(out)[!is.na(codes)], codes[!is.na(codes)])
  expect_identical(folder_of(out), "out.tif")
})

test_that("probabilities are smoothed in tiles as in memory", {
  prob <- lapply(c(low = 0, middle = 4, high = 8), function(mean) dnorm(scene$Y$a, mean, 1.5))
  guide <- replace(scene$Y$b, row(scene$Z) > 235, NA)
  train <- map_of(sparse_train(c(30, 10, 20)))
  levels(train) <- data.frame(value = c(10, 20, 30), cover = c("high", "low", "middle"))
  out <- scratch_file("out.tif")
  fit <- smooth_labels(map_of(prob), tiff_of(guide), 1, train, filename = out)
  whole <- smooth_labels(map_of(prob), guide, 1, train)$Z_pred
  expect_labels_in(out, array(c(20, 30, 10)[whole + 1], dim(whole))) # the codes of `train`
  expect_setequal(class_names_in(out), names(prob))
  predict(fit, map_of(rev(prob)), "prob", guide, filename = out, overwrite = TRUE)
  expect_named(read_field(out), names(prob))
})

test_that("many channels are reduced once, not in each tile", {
  bands <- lapply(1:110, function(k) round(100 + scene$Z * k / 20 + rnorm(length(scene$Z), sd = 5)))
  out <- scratch_file("out.tif")
  expect_false(is.null(segment_image(tiff_of(bands), 3, filename = out)$projection))
  expect_labels_in(out, scene$Z)
})

test_that("a small image or a volume is worked on whole, and written in any format", {
  Y <- scene$Y$a[301:340, 21:50]
  out <- scratch_file("out.tif")
  fit <- segment_image(map_of(Y), 3, filename = out)
  expect_identical(fit$Z_pred, segment_image(Y, 3)$Z_pred)
  expect_labels_in(fit$filename, fit$Z_pred, 1)
  predict(fit, Y, "prob", filename = out, overwrite = TRUE)
  expect_equal(unlist(read_field(out), use.names = FALSE), c(predict(fit, Y, "prob")))
  volume <- array(Y, c(10, 10, 12))
  expect_labels_in(predict(fit, filename = scratch_file("a.tif")), fit$Z_pred, 1)
  fit <- segment_image(volume, 3, filename = out, overwrite = TRUE)
  expect_labels_in(out, fit$Z_pred, 1)
  smooth_labels(map_of(list(dry = plogis(Y), wet = plogis(-Y))), filename = out, overwrite = TRUE)
  expect_identical(class_names_in(out), c("dry", "wet"))
})

test_that("what tiles cannot do is refused, and leaves no file", {
  path <- tiff_of(scene$Y$a)
  out <- scratch_file("out.tif")
  segment <- function(Y, ...) segment_image(Y, 3, ..., filename = out)
  expect_refused(segment(tiff_of(scene$Y$a + 20), bias = 3), "Give a scale from 5 up")
  expect_refused(segment(path, mrfi = mrfi(1) + c(0, 21)), "reaches 21 pixels")
  expect_refused(segment(path, mask = is.na(scene$Z)), "no pixel with a value")
  expect_refused(segment(path, mask = (row(scene$Z) + col(scene$Z)) %% 2), "hexagonal")
  expect_refused(segment(path, train = path), "not whole numbers")
  expect_refused(segment(path, overwrite = NA), "`overwrite` is not TRUE or FALSE")
  expect_refused(segment_image(path, filename = sub("tif$", "png", out)), "Give a .tif file")
  expect_refused(segment_image(path, filename = file.path(out, "a.tif")), "folder that does not")
  withr::local_options(mrf2d.tile_pixels = 10)
  expect_refused(segment(path), "mrf2d.tile_pixels")
  expect_identical(folder_of(out), character())
})

test_that("an undeclared no-data value warns once, not in each tile", {
  path <- tiff_of(replace(scene$Y$a, is.na(scene$Z), -3.4e38))
  out <- scratch_file("out.tif")
  expect_length(capture_warnings(segment_image(path, 3, filename = out)), 1)
  expect_labels_in(out, scene$Z, 0.98)
})

test_that("a drift is found in tiles, with and without known labels, and by predict()", {
  lit <- function(light) (scene$Y$a + 12) * (1 + 0.4 * light(row(scene$Z) / 100))
  out <- scratch_file("out.tif")
  for (train in list(NULL, sparse_train(0:2))) {
    fit <- segment_image(tiff_of(lit(sin)), 3, train = train, bias = TRUE, filename = out)
    expect_labels_in(out, scene$Z, 0.97)
    predict(fit, tiff_of(lit(cos)), filename = out, overwrite = TRUE)
    expect_labels_in(out, predict(fit, lit(cos)), 0.97)
    unlink(out)
  }
})

test_that("predict() keeps the marks of a new raster, and matches its bands by name", {
  train <- sparse_train(c("a", "b", "c"))
  fit <- segment_image(scene$Y, train = train)
  wrong <- replace(train, train == "a", "c")
  out <- scratch_file("out.tif")
  predict(fit, map_of(rev(scene$Y)), train = wrong, filename = out)
  expect_labels_in(out, predict(fit, scene$Y, train = wrong))
  expect_true(all(read_field(out)[which(wrong == "c")] == 2))
})

test_that("a response past single precision is refused, not written as Inf", {
  Y <- scene$Y$a * 1e60
  out <- scratch_file("out.tif")
  expect_refused(predict(segment_image(Y, 3), tiff_of(Y), "response", filename = out), "32-bit")
})

test_that("a file that is read is never replaced by its own labels", {
  path <- tiff_of(scene$Y$a[301:340, ])
  before <- file_bytes(path)
  fit <- segment_image(path, 3)
  expect_refused(segment_image(path, 3, filename = path, overwrite = TRUE), "`Y`")
  expect_refused(smooth_labels(fit$probabilities, path, filename = path, overwrite = TRUE), "`Y`")
  expect_refused(predict(fit, path, filename = path, overwrite = TRUE), "`newdata`")
  expect_identical(file_bytes(path), before)
})
