#' Segment several images with one set of classes
#'
#' The classes and the strength are learnt once, as by [segment_image()], from pieces of all the
#' images. Each image is then labelled with them, so a label means the same in all. An image need
#' not hold every class.
#'
#' The images may differ in size, but must have the same channels, in the same units. Named channels
#' are matched by name. With `bias`, each has its own field, and may differ in overall brightness;
#' without `train`, it then has its own strength too. See [large_rasters] for a table of options.
#'
#' Files are read twice, and never all held at once before they are labelled. Both passes go over
#' the workers of your [future::plan()] if you have set one, with the same result as without. An
#' image that cannot be read, or that is unlike most of the others, is named in a warning and gives
#' `NULL`; the rest go on.
#'
#' @inheritParams segment_image
#' @param images A character vector of paths, or a list of images in any form that
#'   [segment_image()] takes.
#' @param masks A list or a character vector with a `mask` for each image, as in [segment_image()];
#'   or `NULL`. If it and `images` have names, they are matched by name.
#' @param train The same for known labels, with `NULL` for an image that has none. The classes are
#'   then learnt from the marked images, which are held in memory together.
#' @return A list with an [hmrfout] for each image, under the names of `images`. The call of each,
#'   which [update()] uses, is that of [segment_image()] on its image alone.
#' @export
#' @examples
#' fits <- segment_images(list(left = brain_phantom[, 1:100], right = brain_phantom[, 101:256]), 4)
#' lapply(fits, tidy)
#' autoplot(fits$right)
segment_images <- function(images, classes = NULL, masks = NULL, strength = NULL, mrfi = NULL,
                           equal_vars = NULL, slice = NULL, verbose = interactive(),
                           method = NULL, contrast = NULL, bias = NULL, train = NULL,
                           features = NULL, min_size = NULL) {
  options <- segment_options(
    classes, 0, strength, mrfi, equal_vars, verbose, method, contrast, bias, features, min_size
  )
  items <- image_items(images, masks, train, slice)
  is_random <- !is.null(method) && labeller_traits(method)$random
  size <- shared_sample / length(items)
  results <- with_needed_drift(options, function(options) {
    run <- function(items, job, label, ...) {
      map_jobs(items, catching_errors,
        work = job, options = options, ..., label = label, verbose = verbose, random = is_random
      )
    }
    results <- without_unlike(run(items, image_piece, "Sampling", size = size))
    usable <- !vapply(results, is.character, NA)
    if (any(usable)) {
      segmenter <- learn_from_pieces(results[usable], options, !is.null(train))
      segmenter$min_size <- options$min_size
      results[usable] <- run(items[usable], label_item, "Labelling", segmenter = segmenter)
    }
    results
  })
  call <- match.call()
  fits <- Map(without_failures(results, items), items, f = function(fit, item) {
    if (!is.null(fit)) with_hidden_call(fit, item_call(call, item, nrow(fit$par)), "segment_image")
  })
  stats::setNames(fits, names(images))
}

#' `images`, `masks`, `train`, `slice` as given. Gives a list with the `Y`, `mask`, `train` and
#' `slice` of each image, its `name`, and the `keys` that find it in each argument.
#' @noRd
image_items <- function(images, masks, train, slice) {
  is_several <- function(x) is_file_name(x) || (is.list(x) && !is.object(x))
  if (!is_several(images) || length(images) == 0L) {
    fail_with(
      images, "images", "is not a list of images or a vector of paths",
      "For one, use `segment_image()`."
    )
  }
  keys_of <- function(x, name) {
    if (!is.null(x) && !(is_several(x) && length(x) == length(images))) {
      fail_with(x, name, "does not match `images`", "Give a list of ", length(images), ", or NULL.")
    }
    keys <- stats::setNames(seq_along(x), names(x))
    unname(match_by_name(keys, names(images), name, "`images`"))
  }
  keys <- list(
    Y = seq_along(images), mask = keys_of(masks, "masks"), train = keys_of(train, "train")
  )
  lapply(seq_along(images), function(i) {
    Y <- images[[i]]
    name <- if (is_file_name(Y)) toString(Y) else rlang::names2(images)[i]
    own <- lapply(keys, `[`, i)
    list(
      Y = portable(Y), mask = portable(masks[[own$mask]], "masks"),
      train = portable(train[[own$train]], "train"), slice = slice, keys = own,
      name = paste0("image ", i, if (nzchar(name)) paste0(" (", name, ")"))
    )
  })
}

#' The call that segments one image alone. It names the image, and does not hold it.
#' `call` that of `segment_images()`; `item` one of `image_items()`; `n_classes` integer(1).
#' @noRd
item_call <- function(call, item, n_classes) {
  names(call) <- sub("^masks$", "mask", sub("^images$", "Y", names(call)))
  for (name in intersect(names(item$keys), names(call))) {
    key <- as.double(item$keys[[name]])
    call[[name]] <- if (!is.null(item[[name]])) call("[[", call[[name]], key)
  }
  call$classes <- as.double(n_classes)
  call
}

#' An image in a form that another process can use: a full path, or its values
#' `x` as given; `name` character(1).
#' @noRd
portable <- function(x, name = "images") {
  if (inherits(x, "SpatVector")) {
    return(if (has_plan()) terra::wrap(x) else x)
  }
  if (is_file_name(x)) {
    return(if (length(x) == 1L && file.exists(x)) normalizePath(x) else x)
  }
  holds_sources <- is_channel_list(x) && any(vapply(x, is_image_source, NA))
  if (is_features(x) || !(is_image_source(x) || holds_sources)) {
    return(x)
  }
  # A raster points into this process. If it cannot be read, the job says so.
  read <- if (name == "masks") marked_pixels else import_image
  tryCatch(if (has_plan()) read(x, name) else x, mrf2d_error = function(error) x)
}

#' `item` one of `image_items()`; `work` function(item, ...); `...` its further arguments. Gives its
#' result, or the message of its error.
#' @noRd
catching_errors <- function(item, work, ...) {
  tryCatch(work(item, ...), error = conditionMessage)
}

#' `item` one of `image_items()`; `options` from `segment_options()`; `segmenter` a segmenter.
#' @noRd
label_item <- function(item, options, segmenter) {
  # The first pass has given the warnings of reading.
  scene <- suppressWarnings(item_scene(item, options, segmenter$transform$names))
  check_links(scene$image, segmenter$prior$mrfi)
  scale <- bias_scale(options$bias, scene$image)
  if (!is.null(scale)) segmenter$transform$bias <- scale * (segmenter$record$window_factor %||% 1)
  is_gaussian <- is_gaussian(segmenter$emission)
  is_estimated <- is_gaussian && is.null(segmenter$emission$weight) && is.null(options$strength)
  if (is_estimated && !is.null(scale)) {
    segmenter$prior <- own_prior(segmenter, scene) # thinned pieces are smoothed less than images
  }
  keeps_probabilities <- !is_gaussian || labeller_traits(segmenter$labeller$method)$soft
  wanted <- c("log_pl", if (keeps_probabilities) "probabilities")
  new_hmrfout(segmenter, scene, label_image(segmenter, scene, wanted = wanted))
}

#' A segmenter's prior, with the strength that suits one scene
#' `segmenter` a segmenter of Gaussian classes; `scene` a scene.
#' @noRd
own_prior <- function(segmenter, scene) {
  prior <- segmenter$prior
  if (prior$strength == 0) {
    return(prior)
  }
  curve <- strength_curve(scene$image$sides, prior$mrfi, nrow(prior$theta), prior$strength)
  segmenter$labeller <- new_labeller(em_labeller, control = list(curve = curve, sweeps = 1))
  factor <- label_image(segmenter, scene, wanted = NULL)$strength
  replace(prior, c("strength", "theta"), list(factor * prior$strength, factor * prior$theta))
}

#' Name the images that failed, and put `NULL` in their places
#' `results` list of fits, or messages; `items` from `image_items()`.
#' @noRd
without_failures <- function(results, items) {
  failed <- which(vapply(results, is.character, NA))
  lines <- vapply(failed, function(i) paste0("\n* ", items[[i]]$name, ": ", results[[i]]), "")
  if (length(failed) == length(results)) {
    fail("None of `images` can be segmented.", paste(utils::head(lines, 5L), collapse = ""))
  }
  if (length(failed) > 0L) {
    caution(
      length(failed), " of ", length(results), " `images` failed, and gave NULL. Mend them, and ",
      "label them with `predict()` on any other fit.", paste(lines, collapse = "")
    )
  }
  results[failed] <- list(NULL)
  results
}
