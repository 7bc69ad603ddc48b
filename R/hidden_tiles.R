# Labels from file to file, in overlapping tiles. This process reads and writes, so the workers of
# a plan need neither terra nor the files.

# A strong prior carries a label far. Wider margins hide seams, and take longer.
strength_per_step <- 10
most_strength_steps <- 3
reach_per_step <- 4 # of the neighbours
least_seam_pixels <- 20 # that differ, and their share of the borders, for a warning
seam_share <- 0.02
largest_float <- 3.4e38

#' Label rasters tile by tile, into a file
#' `rasters` named list of rasters of one size, the first gives the geometry; `model` from
#' `tile_model()`; `output` from `check_output()`.
#' @noRd
label_tiles <- function(rasters, model, output) {
  first <- rasters[[1L]]
  margin <- tile_margin(model$segmenter)
  model$sides <- first$sides
  model$levels <- rasters$train$levels
  if (max(abs(model$segmenter$classes$labels)) > 2^24 && model$type == "class") {
    fail("The labels pass 16,777,216, which a file of tiles cannot hold. Number them from 0.")
  }
  tiles <- tile_windows(first, tile_pixels(count_channels(rasters) + model$depth), margin)
  shape <- c(first[c("sides", "geometry")], model[c("layers", "size", "classes")])
  seams <- vector("list", length(tiles))
  label_all <- function(put, report) {
    if (model$type == "class" && isTRUE(model$segmenter$min_size > 1)) {
      put <- sieving_lines(put, first$sides, model$segmenter)
    }
    spool <- tile_spool(shape, put, output)
    on.exit(spool$discard())
    read_tile <- function(k) c(tiles[[k]], read_parts(rasters, tiles[[k]]$whole))
    take <- function(k, result) {
      force(result) # or its errors would pass for faults of the file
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
  })
  if (!model$random) warn_of_seams(do.call(c, seams))
}

#' How far tiles reach into their neighbours, in pixels
#' `segmenter` a segmenter.
#' @noRd
tile_margin <- function(segmenter) {
  strength <- max(abs(segmenter$prior$theta), 0)
  reach <- structure_reach(segmenter$prior$mrfi)
  seen <- segmenter$emission$reach %||% 0
  steps <- min(strength / strength_per_step, most_strength_steps)
  tile_step * ceiling(max(steps, reach / reach_per_step, seen / tile_step))
}

#' Label one tile, perhaps on a worker
#' `tile` list with the windows of `tile_windows()`, and each raster's part; `model` from
#' `tile_model()`. Gives a list: the core's `bytes`, in the order of a file; unless it is empty, its
#' `seams`.
#' @noRd
label_tile <- function(tile, model) {
  layers <- without_progress(predict_tile(tile, model))
  if (is.null(layers)) {
    count <- prod(window_sides(tile$core), length(model$layers))
    return(list(bytes = rep(pack_values(NA, model$size), count)))
  }
  largest <- max(vapply(layers, largest_abs, 0))
  if (largest > largest_float) {
    fail(
      "The response reaches ", signif(largest, 3L), ", past the 32-bit numbers of tiles. ",
      "Rescale the image, or leave `filename` out and use `write_field()`."
    )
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
#' `layers` list of matrices over the whole tile: its labels, or its probabilities; `tile` as for
#' `label_tile()`. Gives a list, named by place. Two tiles that meet both have the line after their
#' border.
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
#' `seams` list, what `seam_labels()` gave for all tiles.
#' @noRd
warn_of_seams <- function(seams) {
  second <- seams[duplicated(names(seams))]
  differs <- unlist(second, use.names = FALSE) != unlist(seams[names(second)], use.names = FALSE)
  share <- mean(differs, na.rm = TRUE)
  if (sum(differs, na.rm = TRUE) >= least_seam_pixels && share > seam_share) {
    caution(
      "Tiles disagree on ", signif(100 * share, 2L), "% of the pixels along their borders, so ",
      "the file may show seams. Give a lower `strength`, or raise `options(mrf2d.tile_pixels)`."
    )
  }
}

#' Pass on lines of labels without the small patches that lie across the borders of tiles
#'
#' Merging never shrinks a patch, so a line is final once all the patches on it are large enough.
#' `put` as for `write_by_lines()`; `sides` numeric, the raster's; `segmenter` a segmenter. Gives a
#' function like `put`.
#' @noRd
sieving_lines <- function(put, sides, segmenter) {
  force(put)
  labels <- segmenter$classes$labels
  held <- matrix(NA_integer_, sides[1L], 1L) # the last line passed on, then those that wait
  to_come <- sides[2L]
  function(values) {
    lines <- cbind(held, matrix(match(values, labels) - 1L, sides[1L]))
    to_come <<- to_come - length(values) / sides[1L]
    last <- ncol(lines)
    fixed <- col(lines) == 1L | (to_come > 0 & col(lines) == last)
    lines <- sieved_labels(lines, mrfi(1), segmenter$min_size, fixed = fixed)
    if (to_come > 0) {
      patches <- patch_numbers(lines, mrfi(1))
      small <- setdiff(which(tabulate(patches) < segmenter$min_size), patches[, 1L])
      last <- min(last, col(lines)[patches %in% intersect(small, patches[, last])] - 1L)
    }
    held <<- lines[, last:ncol(lines), drop = FALSE]
    if (last > 1L) put(rbind(labels[lines[, 2:last] + 1L]))
  }
}

#' Hold the tiles of a band on disk until its last one comes, and then pass on its lines
#' `shape`, `put` as for `write_by_lines()`; `output` from `check_output()`. Gives a list of the
#' functions `add(core, bytes)` and `discard()`.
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
