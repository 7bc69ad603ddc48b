# The neighbours of an image's pixels.

least_stretch <- 1.1 # of a pixel's longest side over its shortest; less is taken for a square

#' The partner of each pixel at each position: a matrix, with `NA` outside the region
#' `image` an image; `pixels` integer; `rows` integer matrix of positions.
#' @noRd
partner_pixels <- function(image, pixels, rows) {
  sides <- c(image$sides, 1L)[1:3]
  from <- t(arrayInd(pixels, sides)) - 1
  partners <- vapply(seq_len(nrow(rows)), function(r) {
    to <- from + c(rows[r, ], 0L)[1:3]
    at <- 1 + colSums(to * cumprod(c(1, sides[1:2])))
    at[colSums(to < 0 | to >= sides) > 0] <- NA
    replace(at, is.na(image$channels[[1L]][at]), NA)
  }, numeric(length(pixels)))
  matrix(partners, length(pixels))
}

#' As `partner_pixels()`, in both directions
#' `image` an image; `mrfi` an mrfi; `pixels` integer.
#' @noRd
neighbours_of <- function(image, mrfi, pixels) {
  partner_pixels(image, pixels, rbind(positions_of(mrfi), -positions_of(mrfi)))
}

#' The pairs that some pixels begin: a matrix of two columns
#' `image` an image; `pixels` integer; `rows` integer matrix of positions.
#' @noRd
pairs_from <- function(image, pixels, rows) {
  partners <- c(partner_pixels(image, pixels, rows))
  cbind(rep(pixels, nrow(rows)), partners, deparse.level = 0L)[!is.na(partners), , drop = FALSE]
}

#' Whether any position pairs two pixels of the region. A few pixels nearly always settle it.
#' `image` an image; `rows` integer matrix of positions.
#' @noRd
links_pixels <- function(image, rows) {
  for (pixels in list(sample_pixels(image, 64), image$pixels)) {
    for (r in seq_len(nrow(rows))) {
      if (nrow(pairs_from(image, pixels, rows[r, , drop = FALSE])) > 0L) {
        return(TRUE)
      }
    }
  }
  FALSE
}

#' Whether a structure links any pixels; warns if it has positions and does not
#' `image` an image; `mrfi` an mrfi.
#' @noRd
check_links <- function(image, mrfi) {
  rows <- positions_of(mrfi)
  lattice_model(image$sides, rows, 1L)
  linked <- links_pixels(image, rows)
  if (!linked && nrow(rows) > 0L && length(image$pixels) > 1L) {
    caution(
      "`mrfi` links no two pixels of the image, so nothing is smoothed. Give positions that ",
      "reach from one pixel with a value to another; `segment_image()` finds those of a ",
      "hexagonal grid if `mrfi` is NULL."
    )
  }
  linked
}

#' Whether every other cell is empty, as where a hexagonal grid is stored in a matrix
#' `image` an image.
#' @noRd
is_hexagonal <- function(image) {
  sides <- image$sides
  if (length(sides) != 2L || min(sides) < 2L || length(image$pixels) > (prod(sides) + 1) / 2) {
    return(FALSE)
  }
  at <- image$pixels - 1L
  parity <- (at %% sides[1L] + at %/% sides[1L]) %% 2L
  all(parity == parity[1L]) && links_pixels(image, rbind(c(1L, 1L), c(1L, -1L)))
}

#' The nearest pixels that exist, as an mrfi
#' `image` an image.
#' @noRd
nearest_structure <- function(image) {
  if (!is_hexagonal(image)) {
    return(mrfi(1, dims = length(image$sides)))
  }
  # A regular grid has 1.7 times as many cells along the axis in which the spots are staggered.
  span <- apply(arrayInd(image$pixels, image$sides), 2L, function(at) diff(range(at)))
  rpositions(list(if (span[1L] > 1.2 * span[2L]) c(2, 0) else c(0, 2), c(1, 1), c(1, -1)))
}

#' Eight neighbours, whose outlines are rounder than those of four; else the nearest that exist
#' `image` an image.
#' @noRd
outline_structure <- function(image) {
  nearest <- nearest_structure(image)
  if (length(image$sides) == 2L && length(nearest) == 2L) mrfi(1, "m") else nearest
}

#' The length of each position, in units of the shortest
#' `mrfi` an mrfi; `image` an image whose spacing counts, or NULL.
#' @noRd
pair_lengths <- function(mrfi, image = NULL) {
  rows <- positions_of(mrfi)
  spacing <- pixel_spacing(image$geometry %||% image$origin$geometry)
  if (length(spacing) != ncol(rows) || max(spacing) < least_stretch) spacing <- 1
  squares <- colSums((t(rows) * spacing)^2)
  is_hexagon <- ncol(rows) == 2L && identical(sort(as.double(rowSums(rows^2))), c(2, 2, 4))
  if (is_hexagon) rep(1, 3L) else sqrt(squares / min(squares, Inf))
}

#' Potts potentials that fall with the length of a pair
#' `mrfi` an mrfi; `n_classes` integer(1); `strength` numeric(1); `image` as for `pair_lengths()`.
#' @noRd
outline_potentials <- function(mrfi, n_classes, strength, image = NULL) {
  outer(1 - diag(n_classes), -strength / pair_lengths(mrfi, image))
}
