# The neighbours of an image's pixels.

#' Whether every other cell is empty, as where a hexagonal grid is stored in a matrix
#' @param region `logical` array.
#' @noRd
is_hexagonal <- function(region) {
  if (!is.matrix(region) || min(dim(region)) < 2L || sum(region) > (length(region) + 1) / 2) {
    return(FALSE)
  }
  at <- which(region) - 1L
  parity <- (at %% nrow(region) + at %/% nrow(region)) %% 2L
  all(parity == parity[1L]) && links_pixels(region, rbind(c(1L, 1L), c(1L, -1L)))
}

#' @param image `list`, from `check_image()`.
#' @noRd
is_hexagonal_image <- function(image) {
  length(image$pixels) <= (prod(image$sides) + 1) / 2 && is_hexagonal(!is.na(image$channels[[1L]]))
}

#' Whether any position pairs two pixels of a region
#' @param region `logical` array.
#' @param rows `integer` matrix of positions.
#' @noRd
links_pixels <- function(region, rows) {
  at <- which(region)
  sides <- c(dim(region), 1L)[1:3]
  # A few pixels nearly always settle it.
  for (some in list(at[spread_sample(length(at), 64)], at)) {
    from <- t(arrayInd(some, sides)) - 1
    for (r in seq_len(nrow(rows))) {
      to <- from + c(rows[r, ], 0L)[1:3]
      to <- to[, colSums(to < 0 | to >= sides) == 0, drop = FALSE]
      if (any(region[1 + colSums(to * cumprod(c(1, sides[1:2])))])) {
        return(TRUE)
      }
    }
  }
  FALSE
}

#' The nearest pixels that exist
#' @param image `list`, from `check_image()`.
#' @return An `mrfi`.
#' @noRd
nearest_structure <- function(image) {
  if (!is_hexagonal_image(image)) {
    return(mrfi(1, dims = length(image$sides)))
  }
  # A regular grid has 1.7 times as many cells along the axis in which the spots are staggered.
  span <- apply(arrayInd(image$pixels, image$sides), 2L, function(at) diff(range(at)))
  rpositions(list(if (span[1L] > 1.2 * span[2L]) c(2, 0) else c(0, 2), c(1, 1), c(1, -1)))
}

#' Whether a structure links any of an image's pixels; warns if it has positions and does not
#' @param image `list`, from `check_image()`.
#' @param mrfi An `mrfi`.
#' @noRd
check_links <- function(image, mrfi) {
  rows <- positions_of(mrfi)
  linked <- links_pixels(!is.na(image$channels[[1L]]), rows)
  if (!linked && nrow(rows) > 0L && length(image$pixels) > 1L) {
    caution(
      "`mrfi` links no two pixels of the image, so nothing is smoothed. Give positions that ",
      "reach from one pixel with a value to another; `segment_image()` finds those of a ",
      "hexagonal grid if `mrfi` is NULL."
    )
  }
  linked
}

#' The neighbours of some pixels
#' @param image `list`, from `check_image()`.
#' @param mrfi An `mrfi`.
#' @param pixels `integer`.
#' @return A matrix with a row per pixel and two columns per position; `NA` outside the region.
#' @noRd
neighbours_of <- function(image, mrfi, pixels) {
  sides <- c(image$sides, 1L)[1:3]
  from <- t(arrayInd(pixels, sides)) - 1
  rows <- rbind(positions_of(mrfi), -positions_of(mrfi))
  around <- vapply(seq_len(nrow(rows)), function(r) {
    to <- from + c(rows[r, ], 0L)[1:3]
    at <- 1 + colSums(to * cumprod(c(1, sides[1:2])))
    at[colSums(to < 0 | to >= sides) > 0] <- NA
    replace(at, is.na(image$channels[[1L]][at]), NA)
  }, numeric(length(pixels)))
  matrix(around, length(pixels))
}
