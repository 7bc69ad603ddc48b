#' Segment several images with one set of classes
#'
#' The classes and the strength are learnt once, as by [segment_image()], from pieces of all the
#' images. Each image is then labelled with them, so a label means the same in all. An image need
#' not hold every class.
#'
#' The images may differ in size, but must have the same channels, in the same units. With `bias`,
#' each has its own field and its own strength, and may differ in overall brightness.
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
#'   or `NULL`.
#' @return A list with an [hmrfout] for each image, under the names of `images`.
#' @export
#' @examples
#' fits <- segment_images(list(left = brain_phantom[, 1:100], right = brain_phantom[, 101:256]), 4)
#' lapply(fits, tidy)
#' autoplot(fits$right)
segment_images <- function(images, classes = NULL, masks = NULL, strength = NULL, mrfi = NULL,
                           equal_vars = FALSE, slice = NULL, verbose = interactive(),
                           method = NULL, contrast = NULL, bias = FALSE) {
  task <- check_segment_options(classes, strength, equal_vars, verbose, method, contrast, bias)
  if (!is.null(mrfi)) positions_of(mrfi)
  task[c("mrfi", "slice")] <- list(mrfi, slice)
  items <- image_items(images, masks)
  run <- function(items, job, label, ...) {
    map_jobs(items, catching_errors,
      work = job, ..., label = label, verbose = verbose, random = identical(method, "mcmc")
    )
  }
  results <- run(items, image_piece, "Sampling", task = task, size = 2^18 / length(items))
  results <- without_unlike(results)
  usable <- !vapply(results, is.character, NA)
  if (any(usable)) {
    shared <- learn_from_pieces(results[usable], task)
    results[usable] <- run(items[usable], label_item, "Labelling", shared = shared, task = task)
  }
  stats::setNames(without_failures(results, items), names(images))
}

#' @param images,masks The user's values.
#' @return A `list` with the `Y`, the `mask` and a `name` of each image.
#' @noRd
image_items <- function(images, masks) {
  is_several <- function(x) is_file_name(x) || (is.list(x) && !is.object(x))
  if (!is_several(images) || length(images) == 0L) {
    fail("`images` is not a list of images or a vector of paths. For one, use `segment_image()`.")
  }
  if (!is.null(masks) && !(is_several(masks) && length(masks) == length(images))) {
    fail("`masks` does not match `images`. Give a list of ", length(images), " masks, or NULL.")
  }
  lapply(seq_along(images), function(i) {
    Y <- images[[i]]
    name <- if (is_file_name(Y)) toString(Y) else rlang::names2(images)[i]
    list(
      Y = portable(Y), mask = portable(masks[[i]], "masks"),
      name = paste0("image ", i, if (nzchar(name)) paste0(" (", name, ")"))
    )
  })
}

#' An image in a form that another process can use: a full path, or its values
#' @param x The user's value.
#' @param name `character(1)`.
#' @noRd
portable <- function(x, name = "images") {
  if (is_file_name(x)) {
    return(if (length(x) == 1L && file.exists(x)) normalizePath(x) else x)
  }
  if (!is_image_source(x) && !(is.list(x) && any(vapply(x, is_image_source, NA)))) {
    return(x)
  }
  # A raster points into this process. If it cannot be read, the job says so.
  read <- if (name == "masks") marked_pixels else import_image
  tryCatch(if (has_plan()) read(x, name) else x, mrf2d_error = function(error) x)
}

#' @param item One of `image_items()`.
#' @param work `function(item, ...)`.
#' @param ... Its further arguments.
#' @return Its result, or the message of its error.
#' @noRd
catching_errors <- function(item, work, ...) {
  tryCatch(work(item, ...), error = conditionMessage)
}

#' @param item One of `image_items()`.
#' @param task `list` of the checked arguments.
#' @return As `check_image()`, with `Y`.
#' @noRd
read_item <- function(item, task) {
  Y <- segmentation_input(item$Y, task$slice, task$mrfi)
  c(check_image(Y, mask = read_mask(item$mask, Y, task$slice)), list(Y = Y))
}

#' The part of an image from which classes are learnt
#' @param item,task As above.
#' @param size `numeric(1)`. About how many pixels it should have.
#' @noRd
image_piece <- function(item, task, size) {
  image <- read_item(item, task)
  size <- max(size * min(1, 64 / length(image$channels)), 2^10)
  image$bias <- drift_layout(image, bias_scale(task$bias, image))
  part <- if (is.null(image$bias)) spaced_tiles(image, size) else thinned_image(image, size)
  list(
    Y = shaped_like(part$channels, image$Y), scale = part$bias$spacing,
    mrfi = task$mrfi %||% nearest_structure(image), hexagonal = is_hexagonal_image(image),
    form = paste(
      if (length(image$sides) == 3L) "a volume" else "a flat image",
      if (is.list(image$Y)) paste("with", length(image$channels), "channels") else "of one value"
    )
  )
}

#' @param pieces `list` of results of `image_piece()`, or messages.
#' @return `pieces`, with a message in place of each that is not of the commonest form.
#' @noRd
without_unlike <- function(pieces) {
  forms <- vapply(pieces, function(piece) if (is.list(piece)) piece$form else NA_character_, "")
  kinds <- unique(forms[!is.na(forms)])
  usual <- kinds[which.max(tabulate(match(forms, kinds), length(kinds)))]
  unlike <- which(forms != usual)
  pieces[unlike] <- sprintf("It is %s, and most are %s.", forms[unlike], usual)
  pieces
}

#' @param pieces `list` of results of `image_piece()`.
#' @param task As above.
#' @return An `hmrfout` without its images.
#' @noRd
learn_from_pieces <- function(pieces, task) {
  scales <- unlist(lapply(pieces, `[[`, "scale"))
  task$hexagonal <- is.null(task$mrfi) && all(vapply(pieces, `[[`, NA, "hexagonal"))
  task$mrfi <- pieces[[1L]]$mrfi
  widest <- max(vapply(pieces, function(piece) max(dim(as_channels(piece$Y)[[1L]])), 0))
  gap <- min(widest, ceiling(max(1, abs(positions_of(task$mrfi)), 3 * scales)))
  channels <- lapply(seq_along(as_channels(pieces[[1L]]$Y)), function(j) {
    side_by_side(lapply(pieces, function(piece) as_channels(piece$Y)[[j]]), gap)
  })
  task$Y <- shaped_like(channels, pieces[[1L]]$Y)
  task$image <- standardise_image(check_image(task$Y, "images"))
  task$basis <- list()
  task["bias"] <- list(if (!is.null(scales)) check_bias(stats::median(scales), task$image))
  shared <- segment_untrained(task)
  shared[c("Y", "Z_pred", "fixed", "predicted", "probabilities")] <- list(NULL)
  shared[["bias"]] <- NULL
  shared
}

#' Arrays in a row along their second side, with `NA` between and around them
#' @param arrays `list` of arrays with equally many sides.
#' @param gap `numeric(1)`.
#' @noRd
side_by_side <- function(arrays, gap) {
  sides <- vapply(arrays, dim, dim(arrays[[1L]]))
  offsets <- cumsum(c(0, sides[2L, ] + gap))
  whole <- replace(apply(sides, 1L, max), 2L, offsets[length(offsets)] - gap)
  check_result_size(prod(whole), "Give fewer images, or ones of more similar shapes.")
  row <- array(NA_real_, c(whole, 1)[1:3])
  for (i in seq_along(arrays)) {
    own <- lapply(c(sides[, i], 1L)[1:3], seq_len)
    row[own[[1L]], offsets[i] + own[[2L]], own[[3L]]] <- arrays[[i]]
  }
  `dim<-`(row, whole)
}

#' @param item,task As above.
#' @param shared The result of `learn_from_pieces()`.
#' @return An `hmrfout`.
#' @noRd
label_item <- function(item, shared, task) {
  image <- suppressWarnings(read_item(item, task)) # the first pass has given them
  check_links(image, shared$mrfi)
  fit <- shared
  fit$bias_scale <- bias_scale(task$bias, image)
  fixed <- rep(list(array(0 * image$channels[[1L]], image$sides)), length(image$channels))
  label <- function(...) label_image(fit, image, fixed, NULL, list(...), verbose = FALSE)
  if (!is.null(fit$bias_scale) && is.null(task$strength) && fit$strength > 0) {
    # Thinned pieces have weaker ties than the images.
    curve <- strength_curve(image$sides, fit$mrfi, nrow(fit$par), fit$strength)
    factor <- label(method = "meanfield", curve = curve, sweeps = 1, probabilities = FALSE)$strength
    fit[c("strength", "theta")] <- list(factor * fit$strength, factor * fit$theta)
  }
  found <- label(method = fit$method, probabilities = fit$method %in% c("meanfield", "mcmc"))
  predicted <- class_means(found$labels, cbind(fit$par$mu), fixed, found$shading)
  fit[c("Y", "Z_pred", "fixed", "predicted", "probabilities", "geometry", "log_pl")] <- list(
    image$Y, found$labels, shaped_like(fixed, image$Y), shaped_like(predicted, image$Y),
    found$probabilities, image$geometry, found$log_pl
  )
  fit[["bias"]] <- found$shading
  fit
}

#' Name the images that failed, and put `NULL` in their places
#' @param results `list` of fits, or messages.
#' @param items `list`, from `image_items()`.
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
