# A transform takes the user's channels to those that classes are learnt on. It is learnt once, so
# that every tile and every new image is treated alike.

most_whole_channels <- 100L # past this, covariances cost too much and are poorly estimated
most_components <- 12L # more keep fainter classes, and cost time with their square
range_sample <- 2^16 # pixels; more steady the units, and take longer
component_sample <- 2^12
noise_margin <- 1.25 # how far a component must stand above pure noise; lower keeps more of it

#' `n_channels` integer(1) and `names` character or NULL: the user's channels. Of those, `used`
#' (integer) are kept, or else `projection` (channels x components) replaces them. `centres` and
#' `scales` (numeric) give standard units, in which the user's channels are `offsets` plus
#' `loadings` times the kept ones, with the covariance `left_over`. `averaged` integer(1), passes
#' over neighbours; `bias` numeric(1), the scale of a drift to divide by.
#' @noRd
new_transform <- function(n_channels, names = NULL, used = seq_len(n_channels), projection = NULL,
                          centres = NULL, scales = NULL, offsets = NULL, loadings = NULL,
                          left_over = 0, averaged = NULL, bias = NULL) {
  n_kept <- ncol(projection) %||% length(used)
  list(
    n_channels = n_channels, names = names, used = used, projection = projection,
    centres = centres %||% numeric(n_kept), scales = scales %||% rep(1, n_kept), offsets = offsets,
    loadings = loadings, left_over = left_over, averaged = averaged, bias = bias
  )
}

#' The kept channels in their standard units. Averaging and the drift need more than the image.
#' `image` an image; `transform` a transform.
#' @noRd
transformed <- function(image, transform) {
  if (is.null(transform$projection)) {
    channels <- image$channels[transform$used]
    if (!1L %in% transform$used) channels[[1L]][is.na(image$channels[[1L]])] <- NA
  } else {
    channels <- project_channels(image$channels, transform$projection)
  }
  with_channels(image, channels, transform$centres, transform$scales)
}

#' Choose units in which each channel has a spread near 1, and drop the redundant channels
#' `image` an image; `bias` as for `new_transform()`.
#' @noRd
learn_transform <- function(image, bias = NULL) {
  if (length(image$channels) > most_whole_channels) {
    return(learn_components(image, bias))
  }
  values <- channel_values(image$channels, sample_pixels(image, range_sample))
  ends <- apply(values, 2L, central_range)
  widths <- (ends[2L, ] - ends[1L, ]) / 4
  least <- pmax(1e-40 * vapply(image$channels, largest_abs, 0), 1e-140) # keeps squares finite
  dependence <- channel_dependence(image)
  used <- dependence$used
  centres <- colMeans(ends)[used]
  scales <- ifelse(widths > 0, pmax(widths, least), 1)[used]
  new_transform(length(image$channels), names(image$channels), used,
    centres = centres, scales = scales, bias = bias,
    offsets = as.vector(dependence$intercepts + dependence$slopes %*% centres),
    loadings = dependence$slopes %*% diag(scales, length(used))
  )
}

#' The leading principal components in place of the channels
#'
#' Each channel is first divided by its noise, so that neither its units nor its noise give it
#' weight. The components are not centred, so a factor on the channels is one on them too.
#' `image` an image; `bias` as for `new_transform()`.
#' @noRd
learn_components <- function(image, bias) {
  rows <- spread_sample(length(image$pixels), component_sample)
  values <- channel_values(image$channels, image$pixels[rows])
  beside <- channel_values(image$channels, image$pixels[pmax(rows - 1L, 1L)])
  ends <- apply(values, 2L, central_range)
  widths <- ends[2L, ] - ends[1L, ]
  if (all(widths == 0)) widths[1L] <- 1 # a flat image still needs one component
  bounded <- function(x) pmin(pmax(t(x), ends[1L, ] - widths), ends[2L, ] + widths)
  values <- bounded(values)
  noise <- ifelse(widths > 0, pmax(rowMeans(abs(values - bounded(beside))), 1e-3 * widths), 1)
  means <- rowMeans(values)
  covariance <- tcrossprod((values - means) / noise) / length(rows)
  axes <- eigen(covariance, symmetric = TRUE)
  if (axes$values[1L] == 0) axes$vectors <- diag(length(widths))
  kept <- seq_len(count_components(axes$values[seq_len(sum(widths > 0))], length(rows)))
  vectors <- axes$vectors[, kept, drop = FALSE] * (widths > 0)
  vectors <- t(t(vectors) * ifelse(colSums(vectors) < 0, -1, 1)) # LAPACK may give either sign

  projection <- vectors / noise
  # One scale for all keeps the faint components from steering k-means.
  scale <- if (axes$values[1L] > 0) sqrt(axes$values[1L]) else 1
  left_over <- covariance - vectors %*% (axes$values[kept] * t(vectors))
  new_transform(length(image$channels), names(image$channels), which(widths > 0), projection,
    centres = as.vector(means %*% projection), scales = rep(scale, length(kept)), offsets = means,
    loadings = scale * noise * vectors, left_over = left_over * outer(noise, noise), bias = bias
  )
}

#' How many components stand above noise, and can have a covariance estimated
#' `variances` numeric, falling, the eigenvalues; `n` integer(1), the number of pixels that they
#' come from.
#' @noRd
count_components <- function(variances, n) {
  # Those of pure noise end here, by the law of Marchenko and Pastur.
  typical <- stats::median(utils::head(variances, n))
  edge <- typical * (1 + sqrt(min(length(variances) / n, n / length(variances))))^2
  above <- sum(variances > max(noise_margin * edge, 1e-9 * variances[1L]))
  max(1L, min(above, most_components, floor(sqrt(n) / 4)))
}

#' `channels` list of arrays, of which the first is `NA` outside the region; `projection` numeric
#' matrix, channels x components. Gives a list with an array per component.
#' @noRd
project_channels <- function(channels, projection) {
  pixels <- region_pixels(channels[[1L]])
  scores <- matrix(NA_real_, length(channels[[1L]]), ncol(projection))
  size <- 2^18 %/% length(channels)
  for (first in seq(1, length(pixels), by = size)) {
    block <- pixels[first:min(length(pixels), first + size - 1)]
    scores[block, ] <- channel_values(channels, block) %*% projection
  }
  lapply(seq_len(ncol(scores)), function(j) array(scores[, j], dim(channels[[1L]])))
}

#' Express constant and duplicate channels by the others
#' `image` an image. Gives a list with `used`, and every channel's `intercepts` and `slopes` on
#' those.
#' @noRd
channel_dependence <- function(image) {
  n <- length(image$channels)
  if (n == 1L) {
    return(list(used = 1L, intercepts = 0, slopes = diag(1)))
  }
  values <- channel_values(image$channels, image$pixels)
  covariance <- if (nrow(values) > 1L) stats::cov(values) else diag(0, n)
  spreads <- sqrt(diag(covariance))
  correlation <- covariance / pmax(outer(spreads, spreads), .Machine$double.xmin)
  slopes_on <- function(used) {
    t(solve(correlation[used, used], correlation[used, , drop = FALSE], tol = 0))
  }
  used <- integer()
  for (j in which(spreads > 0)) {
    explained <- if (length(used) > 0L) sum(slopes_on(used)[j, ] * correlation[used, j]) else 0
    if (explained < 1 - 1e-10) used <- c(used, j)
  }
  slopes <- if (length(used) > 0L) slopes_on(used) * outer(spreads, spreads[used], "/")
  if (length(used) == 0L) used <- 1L
  slopes <- slopes %||% diag(1, n, 1L)
  means <- colMeans(values)
  list(used = used, intercepts = means - slopes %*% means[used], slopes = slopes)
}
