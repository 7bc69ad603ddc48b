# A `raster` is an image that is read a window at a time. It is a `list` of its `sides`, its `count`
# of channels, its `geometry` and `legends`, the sides of any stored `block`, and `read(window)`,
# which gives that part as `import_image()` would.

# The most values that are kept for the windows to come. More would decode strips less often.
max_buffer_values <- 2^25

#' `x` any object; `name`, `slice` as for `import_image()`; `keep_codes` logical(1), whether
#' categories stay numbers. Gives NULL, unless `x` is a flat TIFF, a raster or a list of those.
#' @noRd
open_raster <- function(x, name, slice = NULL, keep_codes = FALSE) {
  if (is_channel_list(x) && length(x) > 0L && is.null(slice)) {
    return(join_rasters(lapply(x, open_raster, name), name))
  }
  if (!is_image_source(x)) {
    return(NULL)
  }
  check_not_features(x, name)
  slice <- check_slice(slice)
  x <- as_terra(x, name)
  file <- describe_source(x, name)
  raster <- switch(file$format,
    TIFF = open_tiff(file, slice),
    SpatRaster = if (is.null(slice)) open_terra(x, file)
  )
  if (is.null(raster)) {
    return(NULL)
  }
  decode <- raster$decode
  if (raster$block[1L] >= raster$sides[1L]) decode <- buffered_reader(raster)
  c(raster[c("sides", "count", "geometry", "legends", "block")], read = function(window) {
    part <- assemble_image(decode(window), NULL, raster$legends)
    part <- settle_no_data(part, file, raster$geometry)
    if (keep_codes) part else as_classes(part, file)
  })
}

#' `file`, `slice` as for `read_tiff()`. Gives NULL for a volume. Else a raster's `sides`, `count`
#' and `geometry`, the sides of a stored `block`, and `decode(window)`, which gives a list of
#' upright channels. There may be a `hold` too, which takes the place of `channel_holder()`'s.
#' @noRd
open_tiff <- function(file, slice) {
  tiff <- describe_tiff(file, slice)
  if (tiff$sides[3L] > 1L) {
    return(NULL)
  }
  tiff$pages <- lapply(tiff$pages, with_single_lines)
  page <- tiff$pages[[1L]]
  list(
    sides = as.integer(tiff$sides[1:2]), geometry = tiff$geometry, legends = tiff$legends,
    count = length(tiff$pages) * (page$samples - length(tiff$alpha)),
    block = upright_sides(c(tiff_coding(page), page["orientation"])),
    decode = function(window) read_tiff_window(tiff, window),
    hold = if (tiff$decoder == "own") sample_holder(tiff)
  )
}

#' `x` a `SpatRaster`; `file` list with `name` and `label`. Gives as for `open_tiff()`.
#' @noRd
open_terra <- function(x, file) {
  check_raster_values(x, file)
  geometry <- raster_geometry(x)
  # A raster in memory has blocks of size 0.
  block <- rev(apply(terra::fileBlocksize(x), 2L, max))
  list(
    sides = geometry$dim, count = terra::nlyr(x), geometry = geometry, block = unname(block),
    legends = raster_legends(x),
    decode = function(window) raster_channels(x, file, window)
  )
}

#' Decode further along the lines than is asked, since any part of a strip costs all of it
#' `raster` list, as from `open_tiff()`. Gives `function(window)`.
#' @noRd
buffered_reader <- function(raster) {
  hold <- raster$hold %||% channel_holder(raster)
  held <- decode <- NULL
  function(window) {
    if (is.null(held) || !holds_window(held, window)) {
      held <<- NULL
      width <- max_buffer_values %/% prod(window_sides(window)[2L], raster$count)
      wider <- window
      wider[[1L]][2L] <- min(raster$sides[1L], max(window[[1L]][2L], window[[1L]][1L] + width - 1))
      decode <<- hold(wider)
      held <<- wider
    }
    decode(window)
  }
}

#' Hold windows of a raster, each in the place of the one before
#' `raster` list, as from `open_tiff()`. Gives a function(held) of a window. That gives a function
#' like `raster$decode`, which serves the windows within it until the next call.
#' @noRd
channel_holder <- function(raster) {
  # A few lines at a time, so that the decoder's copies stay small.
  height <- max(raster$block[2L], max_chunk_values %/% prod(raster$sides[1L], raster$count), 1)
  channels <- NULL
  copy_lines <- function(held, lines) {
    part <- raster$decode(list(held[[1L]], held[[2L]][1L] - 1 + lines))
    sides <- window_sides(held)
    if (is.null(channels) || any(dim(channels[[1L]]) < sides)) {
      channels <<- NULL
      channels <<- lapply(part, function(values) matrix(0, sides[1L], sides[2L]))
    }
    for (k in seq_along(part)) channels[[k]][seq_len(sides[1L]), lines[1L]:lines[2L]] <<- part[[k]]
    sum(lengths(part))
  }
  function(held) {
    for (lines in even_runs(window_sides(held)[2L], height)) {
      size <- copy_lines(held, lines)
      collect_garbage(size)
    }
    function(window) lapply(channels, cut_window, window, held)
  }
}

#' The same for our own decoder, which keeps samples as narrow as they are stored
#' `tiff` from `describe_tiff()`.
#' @noRd
sample_holder <- function(tiff) {
  force(tiff)
  function(held) {
    tiff$pages <<- lapply(tiff$pages, function(page) {
      page$held <- unpacked_blocks(page, stored_window(held, page), tiff$file)
      page
    })
    function(window) read_tiff_window(tiff, window)
  }
}

#' One raster with the channels of several, or `NULL` if any is `NULL`
#' `rasters` list; `name` character(1).
#' @noRd
join_rasters <- function(rasters, name) {
  if (any(lengths(rasters) == 0L)) {
    return(NULL)
  }
  first <- Find(function(raster) !is.null(placed_geometry(raster)), rasters) %||% rasters[[1L]]
  for (raster in rasters) check_lies_on(raster, first, name)
  first$count <- sum(vapply(rasters, `[[`, 0, "count"))
  first$block <- do.call(pmax, unname(lapply(rasters, `[[`, "block")))
  first$legends <- NULL
  first$read <- function(window) {
    do.call(c, lapply(rasters, function(raster) as_channels(raster$read(window))))
  }
  first
}

#' `raster`, `reference` rasters; `name` character(1), the argument that `raster` came from.
#' @noRd
check_lies_on <- function(raster, reference, name) {
  places <- lapply(list(raster, reference), placed_geometry)
  if (all(lengths(places) > 0L)) turn_between(places[[1L]], places[[2L]], name)
  if (!identical(raster$sides, reference$sides)) {
    fail(
      "`", name, "` has the wrong size, ", format_sides(raster$sides %||% 0), ". Give one of ",
      format_sides(reference$sides), "."
    )
  }
}

#' Open an argument that goes with a raster
#' `x` as given; `reference` a raster; `name` character(1). Gives a raster, or NULL if `x` is. What
#' cannot be read in parts is held in memory.
#' @noRd
open_beside <- function(x, reference, name) {
  if (is.null(x)) {
    return(NULL)
  }
  raster <- open_raster(x, name)
  if (is.null(raster)) {
    x <- aligned_to(x, reference, name)
    return(held_raster(if (length(dim(x)) == 3L) last_side_layers(x) else x, reference, name))
  }
  check_lies_on(raster, reference, name)
  raster
}

#' Open a mask. Its parts are logical matrices.
#' `mask` as given; `reference` a raster; `slice` numeric(1) or NULL.
#' @noRd
open_mask <- function(mask, reference, slice) {
  if (is.null(mask)) {
    return(NULL)
  }
  if (is_features(mask)) {
    return(feature_mask(mask, reference, "mask"))
  }
  raster <- if (is_image_source(mask)) open_raster(mask, "mask", keep_codes = TRUE)
  if (is.null(raster)) {
    mask <- check_mask(read_mask(mask, reference, slice), "mask", reference$sides)
    return(held_raster(mask, reference, "mask"))
  }
  check_lies_on(raster, reference, "mask")
  list(count = 1, read = function(window) {
    marked <- Reduce(`|`, lapply(as_channels(raster$read(window)), `!=`, 0))
    marked & !is.na(marked)
  })
}

#' `x` a matrix or a list of them; `reference` a raster of that size; `name` character(1).
#' @noRd
held_raster <- function(x, reference, name) {
  channels <- as_channels(x)
  if (length(channels) == 0L) fail("`", name, "` is empty. Leave it out.")
  for (values in channels) check_lies_on(list(sides = as.vector(dim(values))), reference, name)
  list(sides = reference$sides, count = length(channels), read = function(window) {
    shaped_like(lapply(channels, cut_window, window), x)
  })
}

#' A raster that is `NA` outside a mask
#' `raster` a raster; `mask` from `open_mask()`.
#' @noRd
masked_raster <- function(raster, mask) {
  if (is.null(mask)) {
    return(raster)
  }
  replace(raster, "read", list(function(window) {
    image <- raster$read(window)
    shaped_like(lapply(as_channels(image), replace, which(!mask$read(window)), NA), image)
  }))
}
