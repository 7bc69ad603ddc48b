#' Rasters larger than memory
#'
#' With `filename`, [segment_image()], [smooth_labels()] and [predict.hmrfout()] write their result
#' to that file. A large raster is then never held whole. It may be a TIFF or GeoTIFF file, a
#' `SpatRaster` of any format, or a list of those with a channel or more in each. Masks, training
#' labels and covariates are read in parts too, if they come in those forms.
#'
#' 1. **Learning.** The raster is read once, and patches of 60 x 60 pixels are taken from all over
#'    it, with up to 2,048 more pixels of each class in `train`. The classes, the strength, the
#'    trend and the scale of edges are learnt from these, once. `predict()` learns nothing.
#' 2. **Labelling.** The raster is labelled in tiles that reach 60 pixels into their neighbours, or
#'    more under strong or long ties. If they still disagree along their borders, a warning says so.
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
#' the patches. Open the labels with `terra::rast(fit$filename)`.
#'
#' @section Where tiles differ from the whole:
#' `predict()` gives the labels that it would in memory, on 99.9% of pixels or more. So do the other
#' two if the classes are distinct and alike all over the raster. But:
#' * Estimates from patches have sampling error. Where classes shade into one another, as in a
#'   photograph, that can move a few per cent of the pixels. A class that covers very little may be
#'   missed. More `mrf2d.tile_pixels` help with both.
#' * Tiles do not lean to the nearest known pixels (see [trained_classes]). A warning says when the
#'   whole would have.
#' * `"mcmc"` draws afresh in each tile.
#' * `bias`, hexagonal grids and an `mrfi` that reaches past 20 pixels are refused.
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

#' Check where the result should go, before any long work
#' @param filename,overwrite,verbose The user's values.
#' @return As `describe_file()`, with the two flags.
#' @noRd
check_output <- function(filename, overwrite, verbose) {
  output <- describe_file(filename, "filename")
  output$overwrite <- check_flag(overwrite, "overwrite")
  output$verbose <- check_flag(verbose, "verbose")
  check_destination(output, output$overwrite)
  if (file.access(dirname(output$path), 2L) != 0L) {
    fail_file(output, "is in a folder that cannot be written to. Choose another.")
  }
  output
}

#' Whether an image is too large to be worked on whole; if so, the file must be a TIFF
#' @param raster A raster, or `NULL`.
#' @param layers `numeric(1)`. The classes, and the channels of other images.
#' @param output `list`, from `check_output()`.
#' @param always `logical(1)`. Whether a raster of any size counts as large.
#' @noRd
needs_tiles <- function(raster, layers, output, always = FALSE) {
  is_large <- !is.null(raster) &&
    (always || prod(raster$sides) > tile_pixels(raster$count + layers))
  if (is_large && output$format != "TIFF") {
    fail_file(output, "cannot be written in tiles, as this raster needs. Give a .tif file.")
  }
  is_large
}

#' Call a function with the arguments of a call that had `filename`, and some in their place
#' @param f A function.
#' @param arguments,changes Named `list`s.
#' @noRd
call_in_memory <- function(f, arguments, changes = list()) {
  arguments[names(changes)] <- changes
  arguments$filename <- NULL
  # By name, so that no image becomes part of a call.
  do.call(f, sapply(names(arguments), as.name), envir = list2env(arguments))
}

#' `segment_image()` with `filename`
#' @param arguments Named `list` of all its arguments.
#' @noRd
segment_to_file <- function(arguments) {
  output <- check_output(arguments$filename, arguments$overwrite, arguments$verbose)
  raster <- open_raster(arguments$Y, "Y", arguments$slice)
  layers <- if (is.null(arguments$classes)) 8 else max(check_classes(arguments$classes))
  if (!needs_tiles(raster, layers, output)) {
    return(written_fit(call_in_memory(segment_image, arguments), output))
  }
  if (!is.null(arguments$bias) && !isFALSE(arguments$bias)) fail_tiled_bias("`bias`")
  basis <- total_degree_basis(check_count(arguments$trend, "trend", 0, 10), 2L)
  reach <- structure_reach(arguments$mrfi)
  rasters <- list(Y = masked_raster(raster, open_mask(arguments$mask, raster, arguments$slice)))
  rasters$train <- open_known(arguments$train, raster, arguments$slice)
  size <- tile_pixels(raster$count + layers + 2 * length(basis))
  if (!is.null(rasters$train)) size <- min(size, small_mosaic)
  mosaic <- checked_mosaic(rasters, size, reach, output)
  attr(mosaic$Y, "origin") <- list(places = mosaic$places, sides = raster$sides)
  changes <- list(Y = mosaic$Y, train = mosaic$train, mask = NULL, slice = NULL)
  fit <- call_in_memory(segment_image, arguments, changes)
  attr(fit$Y, "origin") <- NULL
  label_as_learnt(fit, rasters, mosaic$train, basis, output)
}

# Classes from known labels, and the strength of smoothing, are learnt from fewer pixels than this.
small_mosaic <- 2^19

#' `smooth_labels()` with `filename`
#' @param arguments Named `list` of all its arguments.
#' @noRd
smooth_to_file <- function(arguments) {
  output <- check_output(arguments$filename, arguments$overwrite, arguments$verbose)
  raster <- open_raster(arguments$prob, "prob")
  guide <- if (!is.null(raster)) open_beside(arguments$Y, raster, "Y")
  layers <- 2 * max(raster$count, 2) + count_channels(list(guide))
  if (!needs_tiles(raster, layers, output)) {
    return(written_fit(call_in_memory(smooth_labels, arguments), output))
  }
  raster$geometry <- raster$geometry %||% guide$geometry
  rasters <- list(prob = raster)
  rasters$covariates <- guide
  rasters$train <- open_known(arguments$train, raster)
  size <- min(tile_pixels(raster$count + layers), small_mosaic)
  mosaic <- checked_mosaic(rasters, size, 1, output)
  changes <- list(prob = mosaic$prob, Y = mosaic$covariates, train = mosaic$train)
  fit <- call_in_memory(smooth_labels, arguments, changes)
  label_as_learnt(fit, rasters, mosaic$train, list(), output)
}

#' `predict()` with `filename`
#' @param arguments Named `list` of all its arguments, with a checked `type`.
#' @noRd
predict_to_file <- function(arguments) {
  fit <- arguments$object
  output <- check_output(arguments$filename, arguments$overwrite, interactive())
  raster <- open_raster(arguments$newdata, "newdata")
  covariates <- if (!is.null(raster) && !identical(arguments$covariates, list())) {
    open_beside(arguments$covariates, raster, "covariates")
  }
  origin <- fit[["patches"]] %||% list(sides = dim(fit$Z_pred), geometry = fit[["geometry"]])
  basis <- origin$basis %||% fit$covs
  layers <- class_layers(fit) + count_channels(list(covariates))
  if (!needs_tiles(raster, layers, output, always = length(origin$basis) > 0L)) {
    result <- call_in_memory(predict.hmrfout, arguments)
    if (arguments$type == "prob") result <- last_side_layers(result)
    write_image(result, output, NULL, output$overwrite)
    return(arguments$filename)
  }
  if (!is.null(fit[["bias_scale"]])) fail_tiled_bias("`object` has a `bias`, which")
  # A trend belongs to the place where it was fitted.
  if (length(basis) > 0L) check_lies_on(raster, origin, "newdata")
  rasters <- list(newdata = raster)
  rasters$covariates <- covariates
  label_tiles(rasters, tile_model(fit, arguments$type, basis, raster$sides), output)
  arguments$filename
}

#' @param subject `character(1)`. The start of the message.
#' @noRd
fail_tiled_bias <- function(subject) {
  fail(
    subject, " cannot be estimated tile by tile, as a raster of this size needs. Fit a `trend` in ",
    "its place, or leave `filename` out and use `write_field()`."
  )
}

#' As `raster_mosaic()`, with the names of any known labels
#' @param rasters,size,reach As there.
#' @param output `list`, from `check_output()`.
#' @noRd
checked_mosaic <- function(rasters, size, reach, output) {
  mosaic <- raster_mosaic(rasters, size, reach, output$verbose)
  if (is_hexagonal(image_extent(mosaic[[2L]]))) {
    fail(
      "`", names(rasters)[1L], "` is a hexagonal grid, which cannot be learnt from patches. Leave ",
      "`filename` out, and use `write_field()`."
    )
  }
  if (!is.null(mosaic$train)) attr(mosaic$train, "levels") <- rasters$train$levels
  mosaic
}

#' Write the labels of a fit that was made whole
#' @param fit An `hmrfout`.
#' @param output `list`, from `check_output()`.
#' @noRd
written_fit <- function(fit, output) {
  write_image(fit, output, NULL, output$overwrite)
  fit$filename <- normalizePath(output$path)
  fit
}

#' Label the rasters from which a fit's mosaic was taken
#' @param fit An `hmrfout`.
#' @param rasters,output As for `label_tiles()`.
#' @param train The mosaic of known labels, which has all of them; or `NULL`.
#' @param basis `list` of functions of the raster's coordinates.
#' @noRd
label_as_learnt <- function(fit, rasters, train, basis, output) {
  if (isTRUE(fit[["trained"]]$used_nearness)) {
    caution(
      "Values vary smoothly within classes, so in memory a pixel would lean to the nearest known ",
      "pixels. Tiles go by values and edges alone. If `train` marks objects rather than kinds of ",
      "cover, crop or shrink the image and leave `filename` out."
    )
  }
  model <- tile_model(fit, "class", basis, rasters[[1L]]$sides)
  model$known <- if (!is.null(train)) known_classes(train, fit$trained)
  label_tiles(rasters, model, output)
  fit$filename <- normalizePath(output$path)
  fit$patches <- c(rasters[[1L]][c("sides", "geometry")], list(basis = basis))
  fit
}

#' A line to print for a fit that was learnt from patches, and else none
#' @param fit An `hmrfout`.
#' @noRd
patches_note <- function(fit) {
  sides <- fit[["patches"]]$sides
  note <- "Learnt from patches of a raster of %s, whose labels are in %s."
  if (is.null(sides)) character() else sprintf(note, format_sides(sides), fit$filename)
}
