# What is learnt from a raster is learnt once, from a mosaic: patches from all over it, set side by
# side with `NA` between them. Until then a patch is a table, with a row for each pixel and a column
# for each channel. Its first column has the pixels' places in the raster.

patch_side <- 60 # it divides `tile_step`, so that no patch lies across two tiles

#' Read rasters once through, and make a mosaic of each
#' @param rasters Named `list` of rasters of one size. The first gives the region, and any `train`
#'   comes last.
#' @param size `numeric(1)`. About how many pixels the mosaic should have.
#' @param reach `numeric(1)`. That of the neighbours, which must not cross between patches.
#' @param verbose `logical(1)`.
#' @return A `list` with an image for each raster, and the `places` of their pixels.
#' @noRd
raster_mosaic <- function(rasters, size, reach, verbose) {
  sides <- rasters[[1L]]$sides
  tiles <- tile_windows(rasters[[1L]], tile_pixels(count_channels(rasters) + 4), margin = 0)
  kept <- list(patches = list(), ranks = numeric())
  known <- forms <- NULL
  with_progress(verbose, "Sampling", function(report) {
    for (k in seq_along(tiles)) {
      window <- tiles[[k]]$core
      parts <- read_parts(rasters, window)
      forms <<- lapply(parts, emptied)
      region <- image_extent(parts[[1L]])
      layers <- do.call(c, lapply(unname(parts), as_channels))
      table_of <- function(pixels) {
        x <- (pixels - 1) %% nrow(region) + window[[1L]][1L]
        y <- (pixels - 1) %/% nrow(region) + window[[2L]][1L]
        cbind(x + (y - 1) * sides[1L], channel_values(layers, pixels))
      }
      kept <<- add_patches(kept, region, window, table_of, ceiling(size / patch_side^2))
      if (!is.null(parts$train)) known <<- add_known(known, parts$train, region, table_of)
      if (!is.null(report)) report(k / length(tiles))
    }
  })
  if (length(kept$patches) == 0L) fail_no_pixels(names(rasters)[1L])
  lay_mosaic(kept$patches, known$table, forms, 2 * ceiling(reach / 2))
}

#' Where all of an image's channels have a value
#' @param image A matrix, or a `list` of them.
#' @noRd
image_extent <- function(image) {
  !Reduce(`|`, lapply(as_channels(image), is.na))
}

#' The form of an image, without its values
#' @param image An array, or a `list` of them.
#' @noRd
emptied <- function(image) {
  if (is.list(image)) lapply(image, function(values) 0) else 0
}

#' @param name `character(1)`.
#' @noRd
fail_no_pixels <- function(name) {
  fail("`", name, "` has no pixel with a value. Check its NAs, and any mask.")
}

#' Numbers from 0 to 1, such that the points below any bound are spread evenly over the plane
#' @param x,y `numeric`. Whole coordinates.
#' @noRd
spread_rank <- function(x, y) {
  plastic <- 1.324717957244746
  (x / plastic + y / plastic^2) %% 1
}

#' Keep the patches of lowest rank that are not empty
#' @param kept `list` of the `patches` so far, and their `ranks`.
#' @param region `logical` matrix. The pixels of a tile that have values.
#' @param window The tile's window.
#' @param table_of `function(pixels)`.
#' @param most `numeric(1)`.
#' @noRd
add_patches <- function(kept, region, window, table_of, most) {
  firsts <- expand.grid(lapply(dim(region), function(side) seq(0, side - 1, by = patch_side)))
  cells <- Map(function(first, ends) (first + ends[1L] - 1) / patch_side, firsts, window)
  ranks <- spread_rank(cells[[1L]], cells[[2L]])
  for (k in order(ranks)) {
    slot <- length(kept$ranks) + 1L
    if (slot > most) slot <- which.max(kept$ranks)
    if (isTRUE(ranks[k] >= kept$ranks[slot])) break
    x <- firsts[[1L]][k] + seq_len(patch_side)
    y <- firsts[[2L]][k] + seq_len(patch_side)
    pixels <- c(outer(replace(x, x > nrow(region), NA), (y - 1) * nrow(region), "+"))
    pixels[pixels > length(region)] <- NA
    if (!any(region[pixels], na.rm = TRUE)) next
    kept$patches[[slot]] <- table_of(pixels)
    kept$ranks[slot] <- ranks[k]
  }
  kept
}

#' Keep some pixels of every known label, since patches may miss them all
#' @param known `list` of the `table` so far and its `ranks`, or `NULL`.
#' @param train `matrix`. The known labels of a tile.
#' @param region,table_of As above.
#' @noRd
add_known <- function(known, train, region, table_of) {
  pixels <- which(!is.na(train))
  if (length(pixels) == 0L) {
    return(known)
  }
  # The pixel's place in the tile serves for its rank. Those without a value come last.
  ranks <- c(known$ranks, spread_rank(pixels, NROW(known$table)) + !region[pixels])
  labels <- c(known$table[, ncol(known$table)], train[pixels])
  whole_labels(cbind(unique(labels))) # refuses a raster of measurements before it fills the table
  ranked <- order(labels, ranks)
  chosen <- sort(ranked[sequence(rle(labels[ranked])$lengths) <= 2^11])
  old <- length(known$ranks)
  table <- rbind(known$table[chosen[chosen <= old], ], table_of(pixels[chosen[chosen > old] - old]))
  list(table = table, ranks = ranks[chosen])
}

#' Set patches side by side, and above them the known pixels that they lack, each on its own
#' @param patches `list` of tables.
#' @param known A table, or `NULL`.
#' @param forms `list`. What `emptied()` gives for each raster.
#' @param gap `numeric(1)`. Even, so that the pixels of a hexagonal grid keep their pattern.
#' @return As `raster_mosaic()`.
#' @noRd
lay_mosaic <- function(patches, known, forms, gap) {
  patches <- patches[order(vapply(patches, `[`, 0, 1L))]
  across <- ceiling(sqrt(length(patches)))
  width <- across * (patch_side + gap)
  corners <- function(count, step) {
    k <- seq_len(count) - 1
    step * (k %% (width %/% step) + k %/% (width %/% step) * width)
  }
  within <- c(outer(seq_len(patch_side), (seq_len(patch_side) - 1) * width, "+"))
  at <- c(outer(within, corners(length(patches), patch_side + gap), "+"))
  table <- do.call(rbind, patches)
  if (!is.null(known)) {
    known <- known[!known[, 1L] %in% table[, 1L], , drop = FALSE]
    at <- c(at, (ceiling(max(at) / width) + gap) * width + 1 + corners(nrow(known), gap + 2))
    table <- rbind(table, known)
  }
  blank <- matrix(NA_real_, width, ceiling(max(at) / width))
  column <- 0L
  next_layer <- function(...) replace(blank, at, table[, column <<- column + 1L])
  rapply(c(list(places = 0), forms), next_layer, how = "replace")
}

#' Basis functions of a raster's coordinates, for pixels that were taken from it
#' @param basis `list` of functions.
#' @param places `numeric` matrix of the pixels' indices in the raster.
#' @param sides `integer(2)`. The raster's.
#' @noRd
moved_basis <- function(basis, places, sides) {
  force(places)
  force(sides)
  lapply(basis, function(f) {
    function(x, y) {
      before <- places[cbind(x, y)] - 1
      at <- list(before %% sides[1L] + 1, before %/% sides[1L] + 1, rep(1, length(x)))
      evaluate_basis(f, at, c(sides, 1L))
    }
  })
}

#' A basis as it is, unless the image is a mosaic
#' @param basis `list` of functions.
#' @param Y An image.
#' @noRd
placed_basis <- function(basis, Y) {
  origin <- attr(Y, "origin", exact = TRUE)
  if (is.null(origin)) basis else moved_basis(basis, origin$places, origin$sides)
}
