# What is learnt from a raster is learnt once, from a mosaic: patches from all over it, set side by
# side with `NA` between them. Until then a patch is a table, with a row for each pixel and a column
# for each channel. Its first column has the pixels' places in the raster.

patch_side <- 60 # it divides `tile_step`, so that no patch lies across two tiles
kept_marks <- 2^11 # of each class; more steady its estimates, and take longer
# What a patch costs if it is read on its own. These change the time alone.
decoding_share <- 1 / 2 # of the time in which a pixel is scanned
pixels_per_read <- 2e4 # that are scanned in the time of one more call
most_empty_cells <- 50 # for each patch
# Features need what surrounds a mark. Wider cells and gaps show it better, and hold fewer marks.
context_cells <- c(60, 30, 12, 6)
context_pixels <- 2^18
context_gap <- 12

#' Make a mosaic of each raster
#' `rasters` named list of rasters of one size, the first gives the region, and any `train` comes
#' last; `size` numeric(1), about how many pixels the mosaic should have; `reach` numeric(1), that
#' of the neighbours, which must not cross between patches; `verbose` logical(1); `context`
#' logical(1), whether known pixels come with their surroundings. Gives a list with an image for
#' each raster, and their `origin`.
#' @noRd
raster_mosaic <- function(rasters, size, reach, verbose, context = FALSE) {
  sides <- rasters[[1L]]$sides
  most <- ceiling(size / patch_side^2)
  kept <- known <- forms <- NULL
  visit <- function(parts, window) {
    if (!is.null(parts$train)) {
      numbers <- attr(parts$train, "marks", exact = TRUE) %||% array(NA, dim(parts$train))
      parts <- append(parts, list(numbers = numbers), length(parts) - 1L)
    }
    forms <<- lapply(parts, emptied)
    region <- image_extent(parts[[1L]])
    layers <- do.call(c, lapply(unname(parts), as_channels))
    table_of <- function(pixels) {
      x <- (pixels - 1) %% nrow(region) + window[[1L]][1L]
      y <- (pixels - 1) %/% nrow(region) + window[[2L]][1L]
      cbind(x + (y - 1) * sides[1L], channel_values(layers, pixels))
    }
    kept <<- add_patches(kept, region, window, table_of, most)
    if (!is.null(parts$train)) known <<- add_known(known, parts$train, region, table_of)
  }
  is_full <- function() length(kept$ranks) == most
  # Marks may lie anywhere, but the patches can often be read on their own.
  cells <- if (is.null(rasters$train)) leading_cells(rasters, most)
  if (length(cells) >= most) scan_rasters(rasters, visit, verbose, is_full, cells)
  if (!is_full()) {
    kept <- NULL
    scan_rasters(rasters, visit, verbose)
  }
  if (length(kept$patches) == 0L) fail_no_pixels(names(rasters)[1L])
  patches <- do.call(rbind, kept$patches[order(vapply(kept$patches, `[`, 0, 1L))])
  lacking <- known$table[!known$table[, 1L] %in% patches[, 1L], , drop = FALSE]
  windows <- list(side = 1, table = lacking)
  if (context && length(lacking) > 0L) windows <- surroundings(lacking, rasters[[1L]], verbose)
  gap <- 2 * ceiling(max(reach, context * context_gap) / 2)
  mosaic <- lay_mosaic(patches, windows, forms, gap)
  if (is_hexagonal(check_image(mosaic[[2L]], names(rasters)[1L]))) {
    fail(
      "`", names(rasters)[1L], "` is a hexagonal grid, which cannot be learnt from patches. Leave ",
      "`filename` out, and use `write_field()`."
    )
  }
  if (!is.null(mosaic$train)) {
    mosaic$train <- `attr<-`(with_classes(mosaic$train, rasters$train), "marks", mosaic$numbers)
    mosaic$numbers <- NULL
  }
  origin <- list(places = mosaic$places, sides = sides, geometry = rasters[[1L]]$geometry)
  c(mosaic[-1L], list(origin = origin))
}

#' Where all of an image's channels have a value
#' `image` a matrix, or a list of them.
#' @noRd
image_extent <- function(image) {
  channels <- as_channels(image)
  !Reduce(`|`, lapply(c(channels[1L], Filter(anyNA, channels[-1L])), is.na))
}

#' The form of an image, without its values
#' `image` an array, or a list of them.
#' @noRd
emptied <- function(image) {
  if (is.list(image)) lapply(image, function(values) 0) else 0
}

#' Numbers from 0 to 1, such that the points below any bound are spread evenly over the plane
#' `x`, `y` numeric, whole coordinates.
#' @noRd
spread_rank <- function(x, y) {
  plastic <- 1.324717957244746
  (x / plastic + y / plastic^2) %% 1
}

#' The windows of the patches of lowest rank, as many as can be read in the time of a whole scan
#' `rasters` list of rasters of one size; `most` numeric(1), the patches that are wanted.
#' @noRd
leading_cells <- function(rasters, most) {
  sides <- rasters[[1L]]$sides
  decoded <- vapply(rasters, function(x) prod(pmin((x$block %||% 0) + patch_side, sides)), 0)
  count <- prod(sides) %/% (decoding_share * max(decoded) + pixels_per_read)
  runs <- lapply(sides, even_runs, patch_side)
  ranks <- outer(seq_along(runs[[1L]]) - 1, seq_along(runs[[2L]]) - 1, spread_rank)
  cells <- arrayInd(utils::head(order(ranks), min(count, most_empty_cells * most)), dim(ranks))
  Map(list, runs[[1L]][cells[, 1L]], runs[[2L]][cells[, 2L]])
}

#' Keep the patches of lowest rank that are not empty
#' `kept` list of the `patches` so far and their `ranks`, or NULL; `region` logical matrix, the
#' pixels of a tile that have values; `window` the tile's window; `table_of` function(pixels);
#' `most` numeric(1).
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
    kept$patches[slot] <- list(table_of(pixels))
    kept$ranks[slot] <- ranks[k]
  }
  kept
}

#' Keep some pixels of every known label, since patches may miss them all
#' `known` list of the `table` so far and its `ranks`, or NULL; `train` matrix, the known labels of
#' a tile; `region` logical matrix; `table_of` function(pixels).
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
  chosen <- sort(ranked[sequence(rle(labels[ranked])$lengths) <= kept_marks])
  old <- length(known$ranks)
  table <- rbind(known$table[chosen[chosen <= old], ], table_of(pixels[chosen[chosen > old] - old]))
  list(table = table, ranks = ranks[chosen])
}

#' Square windows around known pixels, for which a raster is read once more
#'
#' Each holds the known pixels of one cell of a grid, so none is known twice.
#' `known` a table, whose last two columns are the marks' numbers and labels; `raster` a raster, of
#' the other columns; `verbose` logical(1). Gives a list of their `side` and their `table`.
#' @noRd
surroundings <- function(known, raster, verbose) {
  sides <- as.double(raster$sides)
  # If cells are too many, every class has its turn.
  turns <- stats::ave(spread_rank(seq_len(nrow(known)), 0), known[, ncol(known)], FUN = rank)
  known <- known[order(turns), , drop = FALSE]
  at <- cbind((known[, 1L] - 1) %% sides[1L], (known[, 1L] - 1) %/% sides[1L])
  for (cell in context_cells) {
    corners <- at %/% cell * cell - cell / 2
    keys <- complex(real = corners[, 1L], imaginary = corners[, 2L])
    most <- context_pixels %/% (2 * cell)^2
    if (length(unique(keys)) <= most) break
  }
  kept <- utils::head(unique(keys), most)
  side <- 2 * cell
  x <- c(outer(rep(seq_len(side), side), Re(kept), "+"))
  y <- c(outer(rep(seq_len(side), each = side), Im(kept), "+"))
  table <- matrix(NA_real_, length(x), ncol(known))
  scan_rasters(list(raster), verbose = verbose, function(parts, window) {
    across <- window[[1L]]
    up <- window[[2L]]
    rows <- which(x >= across[1L] & x <= across[2L] & y >= up[1L] & y <= up[2L])
    pixels <- x[rows] - across[1L] + 1 + (y[rows] - up[1L]) * (diff(across) + 1)
    values <- channel_values(as_channels(parts[[1L]]), pixels)
    table[rows, seq_len(1L + ncol(values))] <<- cbind(x[rows] + (y[rows] - 1) * sides[1L], values)
  })
  rows <- 1 + (at - corners) %*% c(1, side) + (match(keys, kept) - 1) * side^2
  table[rows[!is.na(rows)], ] <- known[!is.na(rows), ]
  list(side = side, table = table)
}

#' Set patches side by side, and above them the windows of the known pixels that they lack
#' `patches` the table of all; `windows` list with a `side` and a `table`, which may be NULL;
#' `forms` list, what `emptied()` gives for each raster; `gap` numeric(1), even, so that the pixels
#' of a hexagonal grid keep their pattern. Gives a list with an image for each raster, and the
#' `places` of their pixels.
#' @noRd
lay_mosaic <- function(patches, windows, forms, gap) {
  across <- ceiling(sqrt(nrow(patches)) / patch_side)
  width <- max(across * (patch_side + gap), windows$side + gap)
  shelve <- function(table, side) {
    step <- side + gap + side %% 2
    k <- seq_len(NROW(table) / side^2) - 1
    within <- c(outer(seq_len(side), (seq_len(side) - 1) * width, "+"))
    c(outer(within, step * (k %% (width %/% step) + k %/% (width %/% step) * width), "+"))
  }
  at <- shelve(patches, patch_side)
  at <- c(at, (ceiling(max(at) / width) + gap) * width + shelve(windows$table, windows$side))
  table <- rbind(patches, windows$table)
  blank <- matrix(NA_real_, width, ceiling(max(at) / width))
  column <- 0L
  next_layer <- function(...) replace(blank, at, table[, column <<- column + 1L])
  rapply(c(list(places = 0), forms), next_layer, how = "replace")
}
