# Ties are weaker across the edges of an image. What counts as an edge is learnt once, as a factor
# per channel, so that every tile and every new image is weighed alike.

#' Pairs of pixels of a region, spread evenly over it
#' @param image `list`, from `check_image()`.
#' @param rows `integer` matrix of positions.
#' @param size `numeric(1)`. The most pairs at each position.
#' @return A matrix of pixels with two columns.
#' @noRd
spread_pairs <- function(image, rows, size) {
  from <- image$pixels[spread_sample(length(image$pixels), size)]
  sides <- c(image$sides, 1L)[1:3]
  at <- t(arrayInd(from, sides)) - 1
  pairs <- lapply(seq_len(nrow(rows)), function(r) {
    to <- at + c(rows[r, ], 0L)[1:3]
    inside <- colSums(to < 0 | to >= sides) == 0
    cbind(from, 1 + colSums(to * cumprod(c(1, sides[1:2]))))[inside, , drop = FALSE]
  })
  pairs <- do.call(rbind, c(list(matrix(0, 0L, 2L)), pairs))
  pairs[!is.na(image$channels[[1L]][pairs[, 2L]]), , drop = FALSE]
}

#' Standard values in which a few wild pixels cannot set a scale
#' @param values `numeric` matrix.
#' @noRd
clipped <- function(values) {
  pmin(pmax(values, -8), 8)
}

#' The factors that put the jumps of each channel in units of an ordinary one
#' @param image `list`, from `standardise_image()`.
#' @param mrfi An `mrfi`.
#' @noRd
learn_edges <- function(image, mrfi) {
  pairs <- spread_pairs(image, positions_of(mrfi), 2^16 / max(1L, length(mrfi)))
  if (nrow(pairs) == 0L) {
    return(numeric(length(image$channels)))
  }
  values <- lapply(1:2, function(end) clipped(standard_values(image, pairs[, end])))
  squares <- (values[[1L]] - values[[2L]])^2
  usual <- pmax(colMeans(squares), 1e-12)
  spread <- pmax(colMeans(sweep(values[[1L]], 2L, colMeans(values[[1L]]))^2), 1e-12)
  # A channel counts by its correlation between neighbours, so one of pure noise has no say.
  factors <- pmax(1 - usual / (2 * spread), 1e-3)^2 / usual
  jumps <- squares %*% factors
  # Where most jumps are noise, an edge must stand well above them, or it would set noise free.
  sqrt(factors / max(mean(jumps), 6 * stats::median(jumps), 1e-12)) / image$scales
}

#' The squared jump of each pair, in ordinary ones; `NA` where there is no pair
#' @param image `list`, from `check_image()`.
#' @param mrfi An `mrfi`.
#' @param edges `numeric`, from `learn_edges()`.
#' @return An array with a layer per position.
#' @noRd
squared_jumps <- function(image, mrfi, edges) {
  check_result_size(prod(image$sides, length(mrfi)), "Use fewer positions, or smaller tiles.")
  lattice <- lattice_model(image$sides, positions_of(mrfi), 1L)
  jumps <- cpp_squared_jumps(image_region(image), lattice, image$channels, edges)
  `dim<-`(jumps, c(image$sides, length(mrfi)))
}

#' @param image `list`, from `check_image()`.
#' @noRd
image_region <- function(image) {
  if (anyNA(image$channels[[1L]])) blank_field(!is.na(image$channels[[1L]]))
}

#' The weights of the pairs of an image, or `NULL` without `edges`
#' @param image,mrfi,edges As for `squared_jumps()`.
#' @noRd
edge_weights <- function(image, mrfi, edges) {
  if (is.null(edges)) {
    return(NULL)
  }
  weights <- exp(-0.5 * squared_jumps(image, mrfi, edges))
  weights[is.na(weights)] <- exp(-0.5)
  weights
}

#' The weights of a new image, by the edges that were learnt on another
#' @param learnt A fit, or its `trained`.
#' @param image `list`, from `check_image()`.
#' @noRd
learnt_weights <- function(learnt, image) {
  if (!is.null(learnt[["edges"]])) {
    image$channels <- fitted_channels(learnt, image$channels)
    edge_weights(image, learnt$mrfi, learnt$edges)
  }
}

#' Eight neighbours, whose outlines are rounder than those of four; else the nearest that exist
#' @param image `list`, from `check_image()`.
#' @noRd
outline_structure <- function(image) {
  nearest <- nearest_structure(image)
  if (length(image$sides) == 2L && length(nearest) == 2L) mrfi(1, "m") else nearest
}

#' The length of each position, in units of the shortest
#' @param mrfi An `mrfi`.
#' @noRd
pair_lengths <- function(mrfi) {
  rows <- positions_of(mrfi)
  squares <- rowSums(rows^2)
  is_hexagon <- ncol(rows) == 2L && identical(sort(as.double(squares)), c(2, 2, 4))
  if (is_hexagon) rep(1, 3L) else sqrt(squares / min(squares, Inf))
}

#' Potts potentials that fall with the length of a pair
#' @param mrfi An `mrfi`.
#' @param n_classes `integer(1)`.
#' @param strength `numeric(1)`.
#' @noRd
outline_potentials <- function(mrfi, n_classes, strength) {
  outer(1 - diag(n_classes), -strength / pair_lengths(mrfi))
}
