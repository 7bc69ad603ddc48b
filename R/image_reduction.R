# An image of very many channels is fitted on a few linear combinations of them.

most_whole_channels <- 100L
most_components <- 12L

#' An image's leading principal components in place of its channels
#'
#' Each channel is first divided by its noise, so that neither its units nor its noise give it
#' weight. The components are not centred, so a factor on the channels is one on them too.
#' @param image `list`, from `check_image()`.
#' @return As `standardise_image()`, with the `projection` (channels x components) and the
#'   covariance that the components leave, `left_over`.
#' @noRd
reduce_image <- function(image) {
  rows <- spread_sample(length(image$pixels), 2^12)
  values <- channel_values(image$channels, image$pixels[rows])
  beside <- channel_values(image$channels, image$pixels[pmax(rows - 1L, 1L)])
  ends <- apply(values, 2L, central_range)
  widths <- ends[2L, ] - ends[1L, ]
  if (all(widths == 0)) widths[1L] <- 1 # a flat image still needs one component
  tame <- function(x) pmin(pmax(t(x), ends[1L, ] - widths), ends[2L, ] + widths)
  values <- tame(values)
  noise <- ifelse(widths > 0, pmax(rowMeans(abs(values - tame(beside))), 1e-3 * widths), 1)
  means <- rowMeans(values)
  covariance <- tcrossprod((values - means) / noise) / length(rows)
  axes <- eigen(covariance, symmetric = TRUE)
  if (axes$values[1L] == 0) axes$vectors <- diag(length(widths))
  kept <- seq_len(count_components(axes$values[seq_len(sum(widths > 0))], length(rows)))
  vectors <- axes$vectors[, kept, drop = FALSE] * (widths > 0)
  vectors <- t(t(vectors) * ifelse(colSums(vectors) < 0, -1, 1)) # LAPACK may give either sign

  image$projection <- vectors / noise
  image$channels <- project_channels(image$channels, image$projection)
  image$centres <- as.vector(means %*% image$projection)
  # One scale for all keeps the faint components from steering k-means.
  scale <- if (axes$values[1L] > 0) sqrt(axes$values[1L]) else 1
  left_over <- covariance - vectors %*% (axes$values[kept] * t(vectors))
  c(image, list(
    used = which(widths > 0), scales = rep(scale, length(kept)), offsets = means,
    loadings = scale * noise * vectors, left_over = left_over * outer(noise, noise)
  ))
}

#' How many components stand above noise, and can have a covariance estimated
#' @param variances `numeric`, falling. The eigenvalues.
#' @param n `integer(1)`. The number of pixels that they come from.
#' @noRd
count_components <- function(variances, n) {
  # Those of pure noise end here, by the law of Marchenko and Pastur.
  typical <- stats::median(utils::head(variances, n))
  edge <- typical * (1 + sqrt(min(length(variances) / n, n / length(variances))))^2
  above <- sum(variances > max(1.25 * edge, 1e-9 * variances[1L]))
  max(1L, min(above, most_components, floor(sqrt(n) / 4)))
}

#' @param channels `list` of arrays, of which the first is `NA` outside the region.
#' @param projection `numeric` matrix, channels x components.
#' @return A `list` with an array per component.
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

#' The channels that a fit works on
#' @param fit An `hmrfout`, or a `list` with its `projection` and `channels`.
#' @param channels `list` of all the user's channels, of which the first is `NA` outside the region.
#' @noRd
fitted_channels <- function(fit, channels) {
  if (!is.null(fit[["projection"]])) {
    return(project_channels(channels, fit$projection))
  }
  picked <- channels[fit$channels %||% 1L]
  if (!1L %in% (fit$channels %||% 1L)) picked[[1L]][is.na(channels[[1L]])] <- NA
  picked
}

#' The classes of a fit, on the channels that it works on
#' @param fit An `hmrfout`.
#' @return A `list` with `means` (channels x classes) and `covariances`.
#' @noRd
fitted_classes <- function(fit) {
  projection <- fit[["projection"]]
  if (!is.null(projection)) {
    covariances <- apply(fit$covariances, 3L, function(s) crossprod(projection, s %*% projection))
    return(list(means = t(fit$par$mu %*% projection), covariances = covariances))
  }
  used <- fit$channels %||% 1L
  variances <- t(fit$par$sigma)[used, ]^2
  list(
    means = t(fit$par$mu)[used, , drop = FALSE],
    covariances = if (length(used) == 1L) variances else fit$covariances[used, used, ]
  )
}
