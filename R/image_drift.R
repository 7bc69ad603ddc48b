# A drift is a smooth factor on all of an image's channels. It is kept as `values` at the nodes of a
# grid; spread over the pixels, it is the image's shading.

windows_across <- 14 # in the default drift; more follow finer shading, and take up more structure
least_default_scale <- 4 # pixels
least_window <- 2.5 # pixels that a window must still span in a thinned image
negative_reach <- 0.2 # of the bright end; values that reach further below 0 have no true zero
slope_degree <- 4 # of the polynomial; higher follows finer shading, and swings more
slope_lag <- 4 # pixels; longer steps stand further above the noise, and more of them cross an edge
slope_blur <- 1.5 # pixels, to the same effect
slope_cut <- 3 # robust sds past which a difference is a step between classes
slope_rounds <- 8L

#' `bias` as given.
#' @noRd
check_bias <- function(bias) {
  is_scale <- is.numeric(bias) && length(bias) == 1L && isTRUE(bias >= 2 && bias <= max_pixels)
  if (!is.null(bias) && !isTRUE(bias) && !isFALSE(bias) && !is_scale) {
    fail_with(
      bias, "bias", "is not TRUE, FALSE or a scale", "Give TRUE, or a number of pixels from 2 up."
    )
  }
  as.vector(bias)
}

#' Refuse a drift where values have no true zero, so that no factor describes their brightness
#' `image` a transformed image.
#' @noRd
check_true_zero <- function(image) {
  values <- clipped(standard_values(image, sample_pixels(image, 2^12)))
  level <- sum((colMeans(values) + image$centres / image$scales)^2)
  if (level < sum(scale(values, scale = FALSE)^2) / nrow(values) / 5^2) {
    fail(
      "`bias` multiplies brightness, but the values of `Y` are centred on 0. Give the raw ",
      "intensities, or use `trend`."
    )
  }
}

#' The window's standard deviation in pixels, or NULL for no drift
#' `bias` from `check_bias()`; `image` an image.
#' @noRd
bias_scale <- function(bias, image) {
  if (!isTRUE(bias)) {
    return(if (is.numeric(bias)) as.double(bias))
  }
  at <- arrayInd(sample_pixels(image, 2^13), image$sides)
  extents <- sort(apply(at, 2L, function(x) diff(range(x)) + 1), decreasing = TRUE)
  max(least_default_scale, round(mean(extents[1:2]) / windows_across, 1L))
}

#' A flat drift: the list that `drift_from_r()` reads in C++. It is NULL without a scale.
#' `image` an image; `scale` from `bias_scale()`.
#' @noRd
new_drift <- function(image, scale) {
  if (!is.null(scale)) {
    sides <- c(image$sides, 1L)[1:3]
    nodes <- as.integer(ifelse(sides > 1L, (sides - 1) %/% scale + 2, 1))
    list(spacing = scale, nodes = nodes, sides = sides, values = rep(1, prod(nodes)))
  }
}

#' `drift` a drift or NULL; `values` numeric, where none leave it as it is.
#' @noRd
with_drift_values <- function(drift, values) {
  if (is.null(drift) || length(values) == 0L) drift else replace(drift, "values", list(values))
}

#' The same nodes, over every few pixels
#' `drift` a drift; `thinned` an image; `stride` numeric(1).
#' @noRd
thinned_drift <- function(drift, thinned, stride) {
  replace(drift, c("spacing", "sides"), list(drift$spacing / stride, c(thinned$sides, 1L)[1:3]))
}

#' The drift at each pixel, with `NA` outside the region; or NULL without a drift
#' `image` an image; `drift`, `values` as for `with_drift_values()`.
#' @noRd
shading_of <- function(image, drift, values) {
  if (!is.null(drift)) {
    shading <- cpp_drift_field(with_drift_values(drift, values)) + 0 * image$channels[[1L]]
    `dim<-`(shading, image$sides)
  }
}

#' Each pixel's multiple of a colour, without the outliers
#' `image` a transformed image; `colour` numeric, a value per channel, or NULL for the mean.
#' @noRd
brightness <- function(image, colour = NULL) {
  values <- channel_values(image$channels, image$pixels)
  colour <- colour %||% apply(values, 2L, mean, trim = 0.01)
  weights <- colour / image$scales^2
  multiples <- as.vector(values %*% weights) / max(sum(colour * weights), .Machine$double.xmin)
  ends <- central_range(multiples[spread_sample(length(multiples), 2^13)])
  pmin(pmax(multiples, ends[1L]), ends[2L])
}

#' The values of the drift under which an image is equally bright everywhere
#' `image`, `colour` as for `brightness()`; `drift` a drift.
#' @noRd
levelling_values <- function(image, drift, colour = NULL) {
  cpp_fit_drift(drift, image$pixels, brightness(image, colour), rep(1, length(image$pixels)))
}

#' The values of a drift that has the image's gentle slopes, and none of its steps between classes
#'
#' It is a polynomial, fitted to the differences of nearby pixels with Tukey's biweights.
#' `image` a transformed image; `drift` a drift; `colour` as for `brightness()`.
#' @noRd
slope_values <- function(image, drift, colour = NULL) {
  rows <- slope_lag * positions_of(nearest_structure(image))
  pairs <- pairs_from(image, sample_pixels(image, 2^11), rows)
  light <- gaussian_blur(spread_layers(cbind(brightness(image, colour)), image)[[1L]], slope_blur)
  powers <- as.matrix(expand.grid(lapply(pmin(drift$sides - 1, slope_degree), seq, from = 0)))
  powers <- powers[rowSums(powers) %in% seq_len(slope_degree), , drop = FALSE]
  terms <- function(at) {
    along <- function(j) outer(2 * at[, j] / drift$sides[j] - 1, 0:slope_degree, "^")
    Reduce(`*`, lapply(1:3, function(j) along(j)[, powers[, j] + 1L, drop = FALSE]))
  }
  ends <- lapply(1:2, function(side) terms(arrayInd(pairs[, side], drift$sides) - 1))
  design <- (ends[[2L]] - ends[[1L]]) * (light[pairs[, 1L]] + light[pairs[, 2L]]) / 2
  if (nrow(pairs) < 10 * nrow(powers) || !any(design != 0)) {
    return(drift$values)
  }
  rises <- residuals <- light[pairs[, 2L]] - light[pairs[, 1L]]
  ridge <- diag(1e-6 * sum(design^2), ncol(design))
  for (round in seq_len(slope_rounds)) {
    weights <- pmax(1 - (residuals / (slope_cut * stats::mad(residuals, 0) + 1e-12))^2, 0)
    slopes <- solve(crossprod(design * weights) + ridge, crossprod(design, weights^2 * rises))
    residuals <- c(rises - design %*% slopes)
  }
  nodes <- (arrayInd(seq_along(drift$values), drift$nodes) - 1) * drift$spacing
  seen <- ends[[1L]] %*% slopes
  exp(pmin(pmax(pmin(pmax(c(terms(nodes) %*% slopes), min(seen)), max(seen)) - mean(seen), -2), 2))
}

#' Whether values may have a true zero: no more than noise lies below it. Components have none.
#' `image` an image.
#' @noRd
is_brightness <- function(image) {
  if (length(image$channels) > most_whole_channels) {
    return(FALSE)
  }
  values <- channel_values(image$channels, sample_pixels(image, 2^13))
  ends <- apply(values, 2L, central_range)
  all(-ends[1L, ] <= negative_reach * ends[2L, ])
}
