# A raster that is too large to hold is read in tiles.

# Labellers sweep the pixels in a pattern that repeats. Tiles start at multiples of this, so that a
# pattern with a period of up to 6 falls as it does on the whole.
tile_step <- 60
tile_values <- 2^24 # held at once; more waste less on margins, and take more memory
max_tiled_reach <- 20 # margins grow with it

#' The most pixels that are labelled at once
#' `layers` numeric(1), channels and classes together.
#' @noRd
tile_pixels <- function(layers) {
  chosen <- getOption("mrf2d.tile_pixels")
  least <- (3 * tile_step)^2
  if (is.null(chosen)) {
    return(max(tile_values %/% layers, 2 * least))
  }
  check_count(chosen, "options(mrf2d.tile_pixels)", least, max_pixels)
}

#' The farthest that a structure reaches along an axis, and at least 1
#' `mrfi` an mrfi, or NULL for the nearest neighbours.
#' @noRd
structure_reach <- function(mrfi) {
  reach <- max(1, if (!is.null(mrfi)) abs(positions_of(mrfi)))
  if (reach > max_tiled_reach) {
    fail(
      "`mrfi` reaches ", format_count(reach), " pixels, past the ", max_tiled_reach, " that tiles ",
      "allow. Use nearer positions, or leave `filename` out."
    )
  }
  reach
}

#' Cut a raster into tiles, in bands from the top
#' `raster` a raster; `pixels` numeric(1), from `tile_pixels()`; `margin` numeric(1), how far each
#' tile reaches into its neighbours. Gives a list with the windows of each tile: its `core`, and
#' with its margin, its `whole`.
#' @noRd
tile_windows <- function(raster, pixels, margin) {
  sides <- as.double(raster$sides)
  # If a band fits in the reader's buffer, each strip of the file is decoded once.
  buffered <- max(10 * margin, 2 * tile_step, max_buffer_values / (sides[1L] * raster$count))
  height <- min(max(sqrt(pixels), pixels / sides[1L]), buffered, sides[2L])
  runs <- Map(function(side, room) {
    inner <- max(side - 2 * margin, 1)
    longest <- tile_step * max(1, margin / tile_step, (room - 2 * margin) %/% tile_step)
    count <- if (side <= room) 1 else ceiling(inner / longest)
    cores <- lapply(even_runs(inner, ceiling(inner / count / tile_step) * tile_step), `+`, margin)
    # The first and the last have no margin on their outer side.
    cores[[1L]][1L] <- 1
    cores[[length(cores)]][2L] <- side
    cores
  }, sides, c(pixels / height, height))
  places <- expand.grid(x = seq_along(runs[[1L]]), y = rev(seq_along(runs[[2L]])))
  Map(function(x, y) {
    widen <- function(ends, side) pmin(pmax(ends + c(-margin, margin), 1), side)
    list(core = list(x, y), whole = Map(widen, list(x, y), sides))
  }, runs[[1L]][places$x], runs[[2L]][places$y])
}

#' `rasters` list of rasters; `window` a window.
#' @noRd
read_parts <- function(rasters, window) {
  lapply(rasters, function(raster) raster$read(window))
}

#' `rasters` list of rasters, some perhaps NULL.
#' @noRd
count_channels <- function(rasters) {
  sum(unlist(lapply(rasters, `[[`, "count")))
}

#' The index in a raster of each pixel of a window, as a matrix
#' `window` a window; `sides` integer(2), the raster's.
#' @noRd
window_places <- function(window, sides) {
  along <- lapply(window, function(ends) ends[1L]:ends[2L])
  outer(along[[1L]], (along[[2L]] - 1) * sides[1L], "+")
}

#' Read rasters a window at a time
#' `rasters` list of rasters of one size; `visit` function(parts, window); `verbose` logical(1);
#' `until` function() that says whether to stop early; `windows` list, or NULL to go once through.
#' @noRd
scan_rasters <- function(rasters, visit, verbose, until = function() FALSE, windows = NULL) {
  size <- tile_pixels(count_channels(rasters) + 4)
  windows <- windows %||% lapply(tile_windows(rasters[[1L]], size, margin = 0), `[[`, "core")
  with_progress(verbose, "Sampling", function(report) {
    for (k in seq_along(windows)) {
      visit(read_parts(rasters, windows[[k]]), windows[[k]])
      collect_garbage(prod(window_sides(windows[[k]]), count_channels(rasters)))
      if (until()) break
      if (!is.null(report)) report(k / length(windows))
    }
  })
}

#' Every few pixels of a raster, on which its drift is found
#' `raster` a raster; `size` numeric(1), the most pixels; `verbose` logical(1). Gives a list of
#' their image `Y`, its `origin`, and the `stride`.
#' @noRd
raster_overview <- function(raster, size, verbose) {
  stride <- 1
  while (prod(ceiling(raster$sides / stride)) > size) stride <- stride + 1
  taken <- stride_indices(raster$sides, stride)
  Y <- NULL
  scan_rasters(list(raster), verbose = verbose, function(parts, window) {
    cells <- Map(function(at, ends) which(at >= ends[1L] & at <= ends[2L]), taken, window)
    within <- Map(function(at, own, ends) at[own] - ends[1L] + 1, taken, cells, window)
    channels <- as_channels(parts[[1L]])
    if (is.null(Y)) Y <<- lapply(channels, function(values) array(NA_real_, lengths(taken)))
    for (j in seq_along(Y)) Y[[j]][cells[[1L]], cells[[2L]]] <<- take_pixels(channels[[j]], within)
  })
  places <- outer(taken[[1L]], (taken[[2L]] - 1) * raster$sides[1L], "+")
  list(Y = Y, origin = list(places = places, sides = raster$sides), stride = stride)
}

#' A smooth field of an overview, at any pixels of its raster: a function(places)
#' `field` matrix; `overview` from `raster_overview()`.
#' @noRd
enlarged_field <- function(field, overview) {
  # Pixels at the rim of the region lie between cells of which some have no value.
  gaps <- is.na(field)
  field[gaps] <- gaussian_blur(field, 2)[gaps]
  field[is.na(field)] <- mean(field, na.rm = TRUE)
  width <- overview$origin$sides[1L]
  stride <- overview$stride
  function(places) {
    x <- c(places - 1) %% width / stride + 1
    y <- c(places - 1) %/% width / stride + 1
    along_x <- function(column) {
      low <- field[cbind(floor(x), column)]
      low + x %% 1 * (field[cbind(pmin(ceiling(x), nrow(field)), column)] - low)
    }
    low <- along_x(floor(y))
    array(low + y %% 1 * (along_x(pmin(ceiling(y), ncol(field))) - low), dim(places))
  }
}
