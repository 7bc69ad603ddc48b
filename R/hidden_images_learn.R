# One segmenter for several images, learnt from pieces of them that are set side by side.

shared_sample <- 2^18 # pixels from all images together; more show rarer classes, and take longer
least_piece <- 2^10 # pixels; fewer would say little of an image
sampled_channels <- 64 # with more channels, fewer pixels are taken
marked_gap <- 44 # pixels between marked images; with fewer, features would see the next one

#' `item` one of `image_items()`; `options` from `segment_options()`; `names` as for `read_scene()`.
#' @noRd
item_scene <- function(item, options, names = NULL) {
  read_scene(item$Y, item$mask, item$train, item$slice, options$mrfi, names)
}

#' The part of an image from which classes are learnt. A marked image is taken whole.
#' `item`, `options` as for `item_scene()`; `size` numeric(1), about how many pixels.
#' @noRd
image_piece <- function(item, options, size) {
  scene <- item_scene(item, options)
  image <- scene$image
  default_structure <- if (is.null(scene$marks)) nearest_structure else outline_structure
  mrfi <- options$mrfi %||% default_structure(image)
  drift <- new_drift(image, bias_scale(options$bias, image))
  data <- mixture_data(new_graph(image, mrfi), drift = drift)
  if (is.null(scene$marks)) {
    size <- max(size * min(1, sampled_channels / length(image$channels)), least_piece)
    data <- if (is.null(data$drift)) tiled_data(data, size) else thinned_data(data, size)
  }
  list(
    Y = shaped_like(data$image$channels, scene$Y), marks = scene$marks, scale = data$drift$spacing,
    window = data$drift$spacing %||% bias_scale(TRUE, image), mrfi = mrfi,
    hexagonal = is_hexagonal(image), geometry = image$geometry,
    form = paste(
      if (length(image$sides) == 3L) "a volume" else "a flat image",
      if (is.list(scene$Y)) paste("with", length(image$channels), "channels") else "of one value"
    )
  )
}

#' `pieces` list of results of `image_piece()`, or messages. Gives them with a message in place of
#' each that is not of the commonest form.
#' @noRd
without_unlike <- function(pieces) {
  forms <- vapply(pieces, function(piece) if (is.list(piece)) piece$form else NA_character_, "")
  kinds <- unique(forms[!is.na(forms)])
  usual <- kinds[which.max(tabulate(match(forms, kinds), length(kinds)))]
  unlike <- which(forms != usual)
  pieces[unlike] <- sprintf("It is %s, and most are %s.", forms[unlike], usual)
  pieces
}

#' `pieces` list of results of `image_piece()`; `options` from `segment_options()`; `marked`
#' logical(1), whether to learn from marks. Gives a segmenter.
#' @noRd
learn_from_pieces <- function(pieces, options, marked) {
  if (marked) pieces <- Filter(function(piece) !is.null(piece$marks), pieces)
  if (length(pieces) == 0L) fail("`train` marks no image that can be read. Mark one, or give NULL.")
  first <- pieces[[1L]]
  scales <- unlist(lapply(pieces, `[[`, "scale"))
  images <- warning_once(lapply(pieces, function(piece) {
    as_channels(ordered_channels(piece$Y, names(first$Y), "images", "the first image"))
  }))
  widest <- max(vapply(images, function(channels) max(dim(channels[[1L]])), 0))
  reach <- max(1, abs(positions_of(first$mrfi)), 3 * scales, if (marked) marked_gap)
  gap <- min(widest, ceiling(reach))
  Y <- shaped_like(Y = first$Y, lapply(seq_along(images[[1L]]), function(j) {
    side_by_side(lapply(images, `[[`, j), gap)
  }))
  marks <- lapply(pieces, `[[`, "marks")
  marks <- if (marked) structure(joined_marks(marks, gap), marks = joined_numbers(marks, gap))
  # The geometry gives the spacing of the pixels.
  scene <- new_scene(check_image(with_geometry(Y, first$geometry), "images"), Y, marks)
  options$joined <- length(pieces) > 1L
  options$hexagonal <- is.null(options$mrfi) && all(vapply(pieces, `[[`, NA, "hexagonal"))
  options[c("mrfi", "window")] <- list(first$mrfi, stats::median(vapply(pieces, `[[`, 0, "window")))
  if (is.numeric(options$bias) || (marked && isTRUE(options$bias))) options$bias <- options$window
  with_progress(options$verbose, "Learning", function(report) {
    learner_for(scene)(scene, options, report)$segmenter
  })
}

#' The marks of several images side by side, with one label for each name
#' `marks` list of results of `read_known()`; `gap` numeric(1).
#' @noRd
joined_marks <- function(marks, gap) {
  levels <- lapply(marks, levels)
  if (length(unique(levels)) == 1L) {
    return(with_classes(side_by_side(marks, gap), marks[[1L]]))
  }
  if (any(lengths(levels) == 0L)) {
    fail("`train` has names for some images, and numbers for others. Give one kind for all.")
  }
  whole_labels(side_by_side(lapply(marks, function(x) array(levels(x)[x + 1L], dim(x))), gap))
}

#' The numbers of those marks, which differ from image to image
#' `marks`, `gap` as for `joined_marks()`.
#' @noRd
joined_numbers <- function(marks, gap) {
  side_by_side(gap = gap, lapply(seq_along(marks), function(i) {
    numbers <- attr(marks[[i]], "marks", exact = TRUE) %||% NA_real_
    array(numbers * length(marks) + i - 1, dim(marks[[i]]))
  }))
}
