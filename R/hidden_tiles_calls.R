#' Rasters larger than memory
#'
#' With `filename`, [segment_image()], [smooth_labels()] and [predict.hmrfout()] write their result
#' to that file. A large raster is then never held whole. It may be a TIFF or GeoTIFF file, a
#' `SpatRaster` of any format, or a list of those with a channel or more in each. Masks, training
#' labels and covariates are read in parts too, if they come in those forms. A TIFF is read sooner
#' by its name than as a `SpatRaster`, and in less memory.
#'
#' 1. **Learning.** Patches of 60 x 60 pixels are taken from all over the raster, with up to 2,048
#'    more pixels of each class in `train`, and what surrounds them. The classes, the strength, the
#'    trend and the scale of edges are learnt from these, once. `predict()` learns nothing.
#' 2. **Labelling.** The raster is labelled in tiles that reach 60 pixels into their neighbours, or
#'    more under a strong or wide prior. If they still disagree along their borders, a warning says
#'    so.
#'
#' At most 2^24 pixels, divided by the number of channels and classes, are worked on at once. That
#' keeps a process near 1 GB. `options(mrf2d.tile_pixels = )` sets another number of pixels, from
#' 32,400 up. A raster with no more than that, and any other image or volume, is worked on whole,
#' exactly as without `filename`; it may be written in any format of [write_field()].
#'
#' @section Workers:
#' Tiles go to the workers of a [future::plan()], if you have set one and future.apply is installed.
#' Your own process reads and writes, so a worker needs only this package. Each of several workers
#' uses one thread, unless you have set [mrf2d_threads()]. The file is the same on any plan.
#'
#' @section The file:
#' It is a TIFF with the raster's geometry. Labels are bytes, with 255 for `NA`, if they lie from 0
#' to 254. Other values are 32-bit floats. The names of classes go in an `.aux.xml` file beside it,
#' where terra and GIS programs find them. It is written under a temporary name, read back, and only
#' then renamed. So an error, an interrupt or a lost worker leaves any existing file as it was.
#'
#' @section The fit:
#' It has the further element `filename`. After tiles it describes the patches: `par` and `strength`
#' hold for the raster, and it can `predict()` others, but `Y`, `Z_pred` and its plots are those of
#' the patches. Open the labels with `terra::rast(fit)`. `summary()` gives no areas.
#'
#' @section Where tiles differ from the whole:
#' `predict()` gives the labels that it would in memory, on 99.9% of pixels or more. So do the other
#' two if the classes are distinct and alike all over the raster. But:
#' * Estimates from patches have sampling error. Where classes shade into one another, as in a
#'   photograph, that can move a few per cent of the pixels. A class that covers very little may be
#'   missed. More `mrf2d.tile_pixels` help with both.
#' * A `bias`, given or chosen, is found on every few pixels. On photographs that moved up to 1%.
#' * `"mcmc"` draws afresh in each tile.
#'
#' @section Options in tiles, and for several images:
#' Every option of [segment_image()] works in both, but for these.
#'
#' | Option | In tiles | In [segment_images()] |
#' | --- | --- | --- |
#' | `trend` | Works | No: it belongs to one image's place. Use `bias` |
#' | `filename` | Works | No: give each fit to [write_field()] |
#' | `bias` | Found on every few pixels, so a fine scale needs more `mrf2d.tile_pixels` | Works |
#' | Nearness to marks | No: paths cross tiles. A warning says so | In images that have marks |
#' | `mrfi` | Up to 20 pixels, since margins grow with it | Works |
#' | Hexagonal grids, volumes | No: patches are square and flat. Leave `filename` out | Works |
#' @name large_rasters
#' @examples
#' image <- write_field(brain_phantom, tempfile(fileext = ".tif"))
#' labels <- tempfile(fileext = ".tif")
#' before <- options(mrf2d.tile_pixels = 200^2) # small, to show tiles on a small image
#' fit <- segment_image(image, 4, filename = labels)
#' dplot(read_field(labels))
#' options(before)
#' unlink(c(image, labels))
NULL

small_mosaic <- 2^19 # pixels, for marks and for smoothing; more take longer, for little gain
missed_nearness <- 1 # a weight that tiles warn of doing without; less changes few labels

#' Check where the result should go, before any long work
#' `filename`, `overwrite`, `verbose` as given; `sources` named list of the arguments that are read.
#' Gives what `describe_file()` does, with the two flags; or NULL without a `filename`.
#' @noRd
check_output <- function(filename, overwrite, verbose, sources) {
  overwrite <- check_flag(overwrite, "overwrite")
  if (is.null(filename)) {
    if (overwrite) caution("`overwrite` is not used without `filename`. Give the file to write.")
    return(NULL)
  }
  output <- describe_file(filename, "filename")
  check_not_input(output, sources)
  check_destination(output, overwrite)
  if (file.access(dirname(output$path), 2L) != 0L) {
    fail_file(output, "is in a folder that cannot be written to. Choose another.")
  }
  c(output, list(overwrite = overwrite, verbose = check_flag(verbose, "verbose")))
}

#' Whether an image is too large to be worked on whole; if so, the file must be a TIFF
#' `raster` a raster or NULL; `layers` numeric(1), the classes and the channels of other images;
#' `output` from `check_output()`.
#' @noRd
needs_tiles <- function(raster, layers, output) {
  is_large <- !is.null(raster) && prod(raster$sides) > tile_pixels(raster$count + layers)
  if (is_large && output$format != "TIFF") {
    fail_file(output, "cannot be written in tiles, as this raster needs. Give a .tif file.")
  }
  is_large
}

#' `fit` an hmrfout that was made whole; `output` from `check_output()`.
#' @noRd
written_fit <- function(fit, output) {
  if (!is.null(output)) {
    write_image(fit, output, NULL, output$overwrite)
    fit$filename <- normalizePath(output$path)
  }
  fit
}

#' `raster` a raster; `mask`, `train`, `slice` as given; `options` from `segment_options()`;
#' `output` from `check_output()`.
#' @noRd
segment_in_tiles <- function(raster, mask, train, slice, options, output) {
  reach <- structure_reach(options$mrfi)
  check_channels(raster$read(list(c(1, 1), c(1, 1))), "Y") # a mosaic would take codes for numbers
  rasters <- list(Y = masked_raster(raster, open_mask(mask, raster, slice)))
  rasters$train <- open_known(train, raster, slice)
  candidates <- options$classes %||% default_classes
  size <- tile_pixels(raster$count + max(candidates) + 2 * (choose(options$trend + 2, 2) - 1))
  sampled <- if (is.null(train)) size else min(size, small_mosaic)
  context <- !is.null(train) && !isFALSE(options$features)
  mosaic <- raster_mosaic(rasters, sampled, reach, output$verbose, context)
  image <- check_image(mosaic$Y, origin = mosaic$origin)
  marks <- if (!is.null(train)) read_known(mosaic$train, image)
  overview <- shading <- NULL
  if (!isFALSE(options$bias %||% FALSE)) {
    overview <- raster_overview(rasters$Y, size, output$verbose)
    drift <- overview_drift(overview, options, marks)
    options[c("bias", "correlated")] <- drift[c("scale", "correlated")]
    shading <- enlarged_field(drift$field, overview)(mosaic$origin$places)
  }
  fit <- segment_scene(new_scene(image, mosaic$Y, marks, shading = shading), options)
  label_as_learnt(fit, rasters, overview, output)
}

#' `overview` from `raster_overview()`; `options` from `segment_options()`; `marks` as in a scene.
#' Gives a list of the drift's `field` on the overview, its `scale` in the raster's pixels, and
#' whether noise is `correlated`.
#' @noRd
overview_drift <- function(overview, options, marks) {
  scene <- new_scene(check_image(overview$Y), overview$Y)
  if (is.numeric(options$bias)) options$bias <- overview_scale(options$bias, overview)
  if (!is.null(marks)) {
    scale <- bias_scale(options$bias, scene$image)
    field <- find_shading(scene$image, scale, length(known_coding(marks, NULL)$labels))
    return(list(field = field, scale = overview$stride * scale, correlated = FALSE))
  }
  options[c("method", "min_size")] <- NULL
  # The fit to the patches gives the same warnings and messages.
  fit <- suppressMessages(suppressWarnings(segment_scene(scene, options)))
  list(
    field = fit$bias, scale = overview$stride * fit$bias_scale,
    correlated = !is.null(segmenter_of(fit)$emission$weight)
  )
}

#' The memory that smoothing takes for each pixel, in channels
#' `raster`, `guide` rasters or NULL.
#' @noRd
smoothing_layers <- function(raster, guide) {
  2 * max(raster$count, length(raster$coding$labels), 2) + count_channels(list(guide))
}

#' `raster`, `guide` as for `smoothing_layers()`; `train` as given; `options` from
#' `smoothing_options()`; `output` from `check_output()`.
#' @noRd
smooth_in_tiles <- function(raster, guide, train, options, output) {
  raster$geometry <- raster$geometry %||% guide$geometry
  rasters <- list(prob = raster)
  rasters$covariates <- guide
  rasters$train <- open_known(train, raster)
  size <- min(tile_pixels(raster$count + smoothing_layers(raster, guide)), small_mosaic)
  mosaic <- raster_mosaic(rasters, size, 1, output$verbose)
  if (!is.null(raster$coding$levels)) mosaic$prob <- with_classes(mosaic$prob - 1, raster$coding)
  scene <- probability_scene(mosaic$prob, mosaic$covariates, mosaic$train, classes = raster$coding)
  fit <- smooth_scene(scene, options)
  label_as_learnt(fit, rasters, NULL, output)
}

#' `model` from `tile_model()`; `raster` a raster; `covariates` a raster or NULL; `train` as given;
#' `output` from `check_output()`.
#' @noRd
predict_in_tiles <- function(model, raster, covariates, train, output) {
  segmenter <- model$segmenter
  if (length(segmenter$effect$basis) > 0L) check_lies_on(raster, segmenter$effect, "newdata")
  rasters <- list(newdata = raster)
  rasters$covariates <- covariates
  rasters$train <- open_known(train, raster)
  overview <- if (!is.null(segmenter$transform$bias)) {
    raster_overview(raster, tile_pixels(raster$count + model$depth), output$verbose)
  }
  label_rasters(rasters, model, overview, output)
}

#' Label the rasters from which a fit's mosaic was taken
#' `fit` an hmrfout; the rest as for `label_rasters()`.
#' @noRd
label_as_learnt <- function(fit, rasters, overview, output) {
  label_rasters(rasters, tile_model(fit, "class"), overview, output)
  fit$filename <- normalizePath(output$path)
  fit$patches <- c(rasters[[1L]][c("sides", "geometry")], list(basis = fit$covs))
  fit
}

#' Settle what no tile can see on its own, and label them all
#' `rasters`, `model`, `output` as for `label_tiles()`; `overview` from `raster_overview()` if the
#' segmenter has a drift, and else NULL.
#' @noRd
label_rasters <- function(rasters, model, overview, output) {
  if (model$segmenter$prior$nearness >= missed_nearness && !is.null(rasters$train)) {
    caution(
      "Values vary smoothly within classes, so in memory a pixel would lean to the nearest known ",
      "pixels. Tiles go by values and edges alone. If `train` marks objects rather than kinds of ",
      "cover, crop or shrink the image and leave `filename` out."
    )
  }
  model$segmenter$prior$nearness <- 0
  if (!is.null(overview)) {
    shrunk <- model$segmenter
    shrunk$transform$bias <- overview_scale(shrunk$transform$bias, overview)
    scene <- matching_scene(shrunk, overview$Y, origin = overview$origin)
    field <- separate_shading(shrunk, scene$image) %||% {
      shrunk$labeller <- new_labeller(em_labeller)
      label_image(shrunk, scene, wanted = NULL)$shading
    }
    shading_at <- enlarged_field(field, overview)
    read <- function(window) shading_at(window_places(window, overview$origin$sides))
    rasters$shading <- list(count = 1, read = read)
  }
  label_tiles(rasters, model, output)
}

#' A drift's scale in the pixels of an overview
#' `scale` numeric(1), in those of the raster; `overview` from `raster_overview()`.
#' @noRd
overview_scale <- function(scale, overview) {
  least <- least_window * overview$stride
  if (scale < least) {
    fail(
      "`bias` has a scale of ", scale, " pixels, but in tiles a drift is found on one pixel in ",
      overview$stride, " along each side. Give a scale from ", least, " up, or raise ",
      "`options(mrf2d.tile_pixels)`."
    )
  }
  scale / overview$stride
}
