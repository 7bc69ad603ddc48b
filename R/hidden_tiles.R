# Labels from file to file, in overlapping tiles. This process reads and writes, so the workers of
# a plan need neither terra nor the files.

# Labellers sweep the pixels in a pattern that repeats. Tiles start at multiples of this, so that a
# pattern with a period of up to 6 falls as it does on the whole.
tile_step <- 60
max_tiled_reach <- 20 # margins grow with it

#' The most pixels that are labelled at once
#' @param layers `numeric(1)`. Channels and classes together.
#' @noRd
tile_pixels <- function(layers) {
  chosen <- getOption("mrf2d.tile_pixels")
  least <- (3 * tile_step)^2
  if (is.null(chosen)) {
    return(max(2^24 %/% layers, 2 * least))
  }
  check_count(chosen, "options(mrf2d.tile_pixels)", least, max_pixels)
}

#' The farthest that a structure reaches along an axis, and at least 1
#' @param mrfi An `mrfi`, or `NULL` for the nearest neighbours.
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
#' @param raster A raster.
#' @param pixels `numeric(1)`, from `tile_pixels()`.
#' @param margin `numeric(1)`. How far each tile reaches into its neighbours.
#' @return A `list` with the windows of each tile: its `core`, and with its margin, its `whole`.
#' @noRd
tile_windows <- function(raster, pixels, margin) {
  sides <- as.double(raster$sides)
  # If a band fits in the reader's buffer, each strip of the file is decoded once.
  buffered <- max(10 * margin, 2 * tile_step, max_buffer_values / (sides[1L] * raster$count))
  height <- min(max(sqrt(pixels), pixels / sides[1L]), buffered, sides[2L])
  runs <- Map(function(side, room) {
    core <- max(margin, tile_step, (room - 2 * margin) %/% tile_step * tile_step)
    count <- if (side <= room) 1 else ceiling(side / core)
    even_runs(side, ceiling(side / count / tile_step) * tile_step)
  }, sides, c(pixels / height, height))
  places <- expand.grid(x = seq_along(runs[[1L]]), y = rev(seq_along(runs[[2L]])))
  Map(function(x, y) {
    widen <- function(ends, side) pmin(pmax(ends + c(-margin, margin), 1), side)
    list(core = list(x, y), whole = Map(widen, list(x, y), sides))
  }, runs[[1L]][places$x], runs[[2L]][places$y])
}

#' Label rasters tile by tile, into a file
#' @param rasters Named `list` of rasters of one size. The first gives the geometry.
#' @param model `list`, from `tile_model()`.
#' @param output `list`, from `check_output()`.
#' @noRd
label_tiles <- function(rasters, model, output) {
  first <- rasters[[1L]]
  # Strong ties carry a label far.
  steps <- c(structure_reach(model$fit$mrfi) / 4, min(max(abs(model$fit$theta), 0) / 10, 3))
  margin <- tile_step * ceiling(max(steps))
  # The fit and the reader's buffer take the other half of the memory.
  tiles <- tile_windows(first, tile_pixels(2 * (count_channels(rasters) + model$depth)), margin)
  shape <- c(first[c("sides", "geometry")], model[c("layers", "size")])
  seams <- vector("list", length(tiles))
  label_all <- function(put, report) {
    spool <- tile_spool(shape, put, output)
    on.exit(spool$discard())
    read_tile <- function(k) c(tiles[[k]], read_parts(rasters, tiles[[k]]$whole))
    take <- function(k, result) {
      spool$add(tiles[[k]]$core, result$bytes)
      seams[k] <<- list(result$seams)
      if (!is.null(report)) report(k / length(tiles))
    }
    if (!is.null(report)) report(0)
    stream_jobs(length(tiles), read_tile, label_tile, list(model), take, model$random)
    if (all(vapply(seams, is.null, NA))) fail_no_pixels(names(rasters)[1L])
  }
  write_safely(output, output$overwrite, function(draft, refuse) {
    write_by_lines(draft, refuse, shape, function(put) {
      with_progress(output$verbose, "Labelling tiles", function(report) label_all(put, report))
    })
    write_class_names(draft, model$classes, refuse)
  })
  if (!model$random) warn_of_seams(do.call(c, seams))
}

#' @param rasters `list` of rasters.
#' @param window A window.
#' @noRd
read_parts <- function(rasters, window) {
  # R lets garbage grow with what is held, and the last part's would add to this one's peak.
  if (prod(window_sides(window), count_channels(rasters)) > 2^20) gc(verbose = FALSE)
  lapply(rasters, function(raster) raster$read(window))
}

#' @param rasters `list` of rasters, some perhaps `NULL`.
#' @noRd
count_channels <- function(rasters) {
  sum(unlist(lapply(rasters, `[[`, "count")))
}

#' Label one tile, perhaps on a worker
#' @param tile `list` with the windows of `tile_windows()`, and each raster's part.
#' @param model `list`, from `tile_model()`.
#' @return A `list`: the core's `bytes`, in the order of a file; unless it is empty, its `seams`.
#' @noRd
label_tile <- function(tile, model) {
  layers <- without_progress(predict_tile(tile, model))
  if (is.null(layers)) {
    count <- prod(window_sides(tile$core), length(model$layers))
    return(list(bytes = rep(pack_values(NA, model$size), count)))
  }
  lines <- lapply(layers, function(values) {
    as.vector(stand_upright(cut_window(values, tile$core, tile$whole)))
  })
  list(
    bytes = pack_values(do.call(rbind, unname(lines)), model$size),
    seams = if (model$type == "response") list() else seam_labels(layers, tile)
  )
}

#' The labels on the core's first line and on the line after its last, along each axis
#' @param layers `list` of matrices over the whole tile: its labels, or its probabilities.
#' @param tile As for `label_tile()`.
#' @return A `list`, named by place. Two tiles that meet both have the line after their border.
#' @noRd
seam_labels <- function(layers, tile) {
  seams <- list()
  for (axis in 1:2) {
    for (at in pmin(tile$core[[axis]] + 0:1, tile$whole[[axis]][2L])) {
      line <- replace(tile$core, axis, list(c(at, at)))
      values <- do.call(cbind, lapply(layers, function(x) c(cut_window(x, line, tile$whole))))
      seams[[toString(unlist(line))]] <- if (ncol(values) > 1L) max.col(values, "first") else values
    }
  }
  seams
}

#' Warn if tiles that meet disagree on the line that they both labelled
#' @param seams `list`. What `seam_labels()` gave for all tiles.
#' @noRd
warn_of_seams <- function(seams) {
  second <- seams[duplicated(names(seams))]
  differs <- unlist(second, use.names = FALSE) != unlist(seams[names(second)], use.names = FALSE)
  share <- mean(differs, na.rm = TRUE)
  if (sum(differs, na.rm = TRUE) >= 20 && share > 0.02) {
    caution(
      "Tiles disagree on ", signif(100 * share, 2L), "% of the pixels along their borders, so ",
      "the file may show seams. Give a lower `strength`, or raise `options(mrf2d.tile_pixels)`."
    )
  }
}

#' Hold the tiles of a band on disk until its last one comes, and then pass on its lines
#' @param shape,put As for `write_by_lines()`.
#' @param output `list`, from `check_output()`.
#' @return A `list` of the functions `add(core, bytes)` and `discard()`.
#' @noRd
tile_spool <- function(shape, put, output) {
  stem <- tempfile("mrf2d-tile-")
  paths <- character()
  widths <- numeric()
  pixel_bytes <- length(shape$layers) * shape$size
  refuse <- function(...) fail_file(output, "could not be written. Free some space in `tempdir()`.")
  read_lines <- function(path, width, lines) {
    connection <- file(path, "rb")
    on.exit(close(connection))
    seek(connection, (lines[1L] - 1) * width * pixel_bytes)
    matrix(readBin(connection, "raw", (diff(lines) + 1) * width * pixel_bytes), width * pixel_bytes)
  }
  add <- function(core, bytes) {
    sides <- window_sides(core)
    widths <<- c(widths, sides[1L])
    paths <<- union(paths, paste0(stem, length(widths)))
    watch_library(writeBin(bytes, paths[length(widths)]), refuse)
    if (file.size(paths[length(widths)]) != length(bytes)) refuse()
    if (sum(widths) < shape$sides[1L]) {
      return()
    }
    for (lines in even_runs(sides[2L], ceiling(2^21 / sum(widths) / length(shape$layers)))) {
      joined <- do.call(rbind, unname(Map(read_lines, paths, widths, list(lines))))
      put(matrix(unpack_values(as.vector(joined), shape$size), length(shape$layers)))
    }
    widths <<- numeric()
  }
  list(add = add, discard = function() unlink(paths))
}
