# Spots of a hexagonal grid, as in spatial transcriptomics, hold noisy channels whose classes are
# not uniform. The likelihood then prefers classes that sort the noise to classes that form regions.

averaging_passes <- 3L

#' Whether an image is mostly noise, and a fit leaves structure in its residuals
#' @param image `list`, as for `run_em()`.
#' @param mrfi An `mrfi`.
#' @param found `list`, from `run_em()` on `image`.
#' @noRd
needs_averaging <- function(image, mrfi, found) {
  if (length(image$channels) < 3L || ncol(found$means) < 2L) {
    return(FALSE)
  }
  rows <- spread_sample(length(image$pixels), 2^12)
  rows <- cbind(rows, match(neighbours_of(image, mrfi, image$pixels[rows])[, 1L], image$pixels))
  rows <- rows[!is.na(rows[, 2L]), , drop = FALSE]
  values <- function(side) {
    standard_values(image, image$pixels[rows[, side]]) -
      image$design[rows[, side], , drop = FALSE] %*% found$trend
  }
  residuals <- function(side) {
    values(side) - t(found$means)[found$labels[image$pixels[rows[, side]]] + 1L, , drop = FALSE]
  }
  nrow(rows) >= 500L && mean(correlations(values)) < 0.7 && max(correlations(residuals)) > 0.2
}

#' @param side_of `function(side)`. Gives a matrix of pairs x channels for side 1 or 2.
#' @return Per channel, the correlation of the two sides; 0 where nothing varies.
#' @noRd
correlations <- function(side_of) {
  a <- scale(side_of(1L), scale = FALSE)
  b <- scale(side_of(2L), scale = FALSE)
  2 * colSums(a * b) / pmax(colSums(a^2 + b^2), .Machine$double.xmin)
}

#' Replace each pixel by the mean of itself and its neighbours, some times over
#' @param image `list` with `channels`, `sides` and `pixels`.
#' @param mrfi An `mrfi`.
#' @param passes `integer(1)`.
#' @return The channels.
#' @noRd
average_channels <- function(image, mrfi, passes) {
  around <- c(image$pixels, neighbours_of(image, mrfi, image$pixels))
  lapply(image$channels, function(y) {
    for (pass in seq_len(passes)) {
      y[image$pixels] <- rowMeans(matrix(y[around], length(image$pixels)), na.rm = TRUE)
    }
    y
  })
}

#' An image with averaged channels, in units that suit them
#' @param image `list`, from `standardise_image()`.
#' @param mrfi An `mrfi`.
#' @noRd
averaged_image <- function(image, mrfi) {
  image$averaged <- averaging_passes
  image$channels <- average_channels(image, mrfi, averaging_passes)
  ends <- apply(channel_values(image$channels, image$pixels), 2L, central_range)
  shrinkage <- pmax((ends[2L, ] - ends[1L, ]) / 4 / image$scales, 1e-3)
  image$scales <- image$scales * shrinkage
  image$loadings <- t(t(image$loadings) * shrinkage)
  image
}
