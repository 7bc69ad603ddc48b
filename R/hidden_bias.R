# A multiplicative drift. An image that has one holds `bias`: the `spacing` of its grid's nodes, in
# pixels, and their numbers. A mixture holds the `drift_values` at those nodes.

#' @param bias `TRUE`, `FALSE` or a checked number.
#' @param image `list`, from `standardise_image()`.
#' @return As `bias_scale()`.
#' @noRd
check_bias <- function(bias, image) {
  if (isFALSE(bias)) {
    return(NULL)
  }
  values <- standard_values(image, image$pixels[spread_sample(length(image$pixels), 2^12)])
  values <- pmin(pmax(values, -8), 8)
  level <- sum((colMeans(values) + image$centres / image$scales)^2)
  if (level < sum(scale(values, scale = FALSE)^2) / nrow(values) / 25) {
    fail(
      "`bias` multiplies brightness, but the values of `Y` are centred on 0. Give the raw ",
      "intensities, or use `trend`."
    )
  }
  bias_scale(bias, image)
}

#' @param bias The user's value.
#' @noRd
check_bias_option <- function(bias) {
  is_scale <- is.numeric(bias) && length(bias) == 1L && isTRUE(bias >= 2 && bias <= max_pixels)
  if (!isTRUE(bias) && !isFALSE(bias) && !is_scale) {
    fail("`bias` is not TRUE, FALSE or a scale. Give TRUE, or a number of pixels from 2 up.")
  }
  as.vector(bias)
}

#' The window's standard deviation in pixels, or `NULL` for no drift
#' @param bias `TRUE`, `FALSE` or a checked number.
#' @param image `list`, from `check_image()`.
#' @noRd
bias_scale <- function(bias, image) {
  if (!isTRUE(bias)) {
    return(if (!isFALSE(bias)) as.double(bias))
  }
  at <- arrayInd(image$pixels[spread_sample(length(image$pixels), 2^13)], image$sides)
  extents <- sort(apply(at, 2L, function(x) diff(range(x)) + 1), decreasing = TRUE)
  max(4, round(mean(extents[1:2]) / 14, 1L))
}

#' @param image `list`, from `check_image()`.
#' @param scale `numeric(1)`. The window's standard deviation, in pixels; or `NULL` for no drift.
#' @noRd
drift_layout <- function(image, scale) {
  sides <- c(image$sides, 1L)[1:3]
  if (!is.null(scale)) {
    list(spacing = scale, nodes = as.integer(ifelse(sides > 1L, (sides - 1) %/% scale + 2, 1)))
  }
}

#' The list that drift_from_r() reads in C++, or `NULL` for an image without `bias`
#' @param image `list`.
#' @param values `numeric`. At the nodes; none for a flat field.
#' @noRd
drift_grid <- function(image, values = NULL) {
  if (is.null(image$bias)) {
    return(NULL)
  }
  if (length(values) == 0L) values <- rep(1, prod(image$bias$nodes))
  c(image$bias, list(sides = c(image$sides, 1L)[1:3], values = values))
}

#' The drift at each pixel, with `NA` outside the region; or `NULL` for an image without `bias`
#' @param image,values As above.
#' @noRd
drift_field <- function(image, values) {
  if (!is.null(image$bias)) {
    `dim<-`(cpp_drift_field(drift_grid(image, values)) + 0 * image$channels[[1L]], image$sides)
  }
}

#' Each pixel's multiple of a colour, without the wildest
#' @param image `list` with `channels` and `scales`.
#' @param colour `numeric`. A value per channel; `NULL` for the image's mean.
#' @noRd
brightness <- function(image, colour = NULL) {
  values <- channel_values(image$channels, image$pixels)
  colour <- colour %||% apply(values, 2L, mean, trim = 0.01)
  weights <- colour / image$scales^2
  multiples <- as.vector(values %*% weights) / max(sum(colour * weights), .Machine$double.xmin)
  ends <- central_range(multiples[spread_sample(length(multiples), 2^13)])
  pmin(pmax(multiples, ends[1L]), ends[2L])
}

#' The drift under which an image is equally bright everywhere
#' @param image `list` with `bias`.
#' @param colour As above.
#' @return Its values at the nodes.
#' @noRd
levelling_drift <- function(image, colour = NULL) {
  weights <- rep(1, length(image$pixels))
  cpp_fit_drift(drift_grid(image), image$pixels, brightness(image, colour), weights)
}

#' @param image `list` with `channels`.
#' @param field An array, or one number.
#' @noRd
divided_by <- function(image, field) {
  image$channels <- lapply(image$channels, `/`, field)
  image
}

#' Every so many pixels of an image with `bias`, on the same grid of nodes
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`. About how many are wanted.
#' @noRd
thinned_image <- function(image, size) {
  step <- round((length(image$pixels) / size)^(1 / max(1L, sum(image$sides > 1L))))
  step <- min(step, image$bias$spacing %/% 2.5)
  if (step %% 2 == 0 && is_hexagonal_image(image)) step <- step - 1 # keeps the spots staggered
  if (step <= 1) {
    return(image)
  }
  thinned <- image_part(image, lapply(image$sides, function(side) seq(1, side, by = step)))
  thinned$bias$spacing <- image$bias$spacing / step
  thinned$weights <- thinned$mean_weight <- NULL
  if (length(thinned$pixels) < size / 16) image else thinned
}

#' An image divided by a drift that is found with classes of its own, for a fit that has no drift
#' @param image `list`, from `standardise_image()`.
#' @param scale `numeric(1)`, from `check_bias()`.
#' @param n_classes `integer(1)`.
#' @return `image`, with the drift as the array `shading`.
#' @noRd
unshaded_image <- function(image, scale, n_classes = 3L) {
  shaded <- image
  shaded$bias <- drift_layout(image, scale)
  shaded$design <- matrix(0, length(image$pixels), 0L)
  shaded$weights <- shaded$mean_weight <- NULL
  mrfi <- nearest_structure(image)
  fit_from <- function(start, part, ...) fit_potts_mixture(part, mrfi, start, NULL, list(...), NULL)
  start <- search_classes(shaded, n_classes, FALSE, fit_from)$start
  image$shading <- drift_field(shaded, start$drift_values)
  divided_by(image, image$shading)
}

#' Site terms that keep a rare class rare, where a drift would bend to give it a share everywhere
#'
#' They are set once: renewed at each step, they would let one class take all. A class that overlaps
#' another has too uncertain a share to get one.
#' @param mixture `list`, from `run_em()`.
#' @param equal_vars `logical(1)`. A rare class that is as wide as the rest takes more of their
#'   pixels, so its term is stronger.
#' @noRd
share_terms <- function(mixture, equal_vars) {
  sizes <- mixture$sizes + 1
  pooled <- matrix(mixture$covariances, ncol = length(sizes)) %*% (sizes / sum(sizes))
  white <- backsolve(chol(matrix(pooled, nrow(mixture$means))), mixture$means, transpose = TRUE)
  gaps <- apply(as.matrix(stats::dist(t(white))) + diag(Inf, length(sizes)), 1L, min)
  pmin(pmax(gaps - 1.5, 0), 1) * (if (equal_vars) 1.2 else 0.4) * log(sizes / max(sizes))
}

#' Label an image with its classes held, and find its drift
#' @param image `list`, as for `run_em()`, with `bias`.
#' @param mixture `list`. The classes, with their `site_terms`.
#' @param fit_from `function(start, image, ...)`, as for `search_classes()`.
#' @return As `run_em()`, with the drift as the array `shading`.
#' @noRd
label_under_drift <- function(image, mixture, fit_from) {
  shares <- exp(mixture$site_terms) # roughly, which is enough for a start
  colour <- image$centres + image$scales * as.vector(mixture$means %*% shares) / sum(shares)
  # The drift is bounded, so a change of units is taken out first.
  gain <- mean(brightness(thinned_image(image, 2^15), colour))
  if (!isTRUE(gain > 1e-100)) gain <- 1
  image <- divided_by(image, gain)
  part <- thinned_image(image, 2^15)
  n_nodes <- prod(image$bias$nodes)
  drifts <- list(rep(min(max(1 / gain, 0.05), 20), n_nodes), levelling_drift(part, colour))
  starts <- lapply(drifts, function(values) c(mixture, list(drift_values = values)))
  fits <- lapply(starts, fit_from, part, method = "meanfield", maxiter = 40, drift_every = 2)
  mixture$drift_values <- fits[[which.max(vapply(fits, `[[`, 0, "log_pl"))]]$drift_values
  found <- fit_from(mixture, image)
  found$shading <- gain * drift_field(image, found$drift_values)
  found$log_pl <- found$log_pl - length(image$channels) * length(image$pixels) * log(gain)
  found
}
