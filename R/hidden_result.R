# The result of a fit of a hidden field.

moment_values <- 2^22 # from which a class's `par` is found; more are steadier, and take longer

#' `segmenter` a segmenter; `scene` a scene; `found` from `label_image()`.
#' @noRd
new_hmrfout <- function(segmenter, scene, found) {
  Y <- scene$Y %||% do.call(pmax, scene$image$channels)
  is_trained <- !is_gaussian(segmenter$emission)
  classes <- segmenter$classes
  prior <- segmenter$prior
  record <- segmenter$record
  fixed <- found$fixed %||% rep(list(found$labels * 0), length(as_channels(Y)))
  described <- if (is_trained) observed_classes(Y, found, fixed, classes) else segmenter$emission
  by_channel <- function(x) if (is.list(Y)) `colnames<-`(x, names(Y)) else as.vector(x)
  par <- data.frame(row.names = classes$labels)
  par$mu <- by_channel(described$means)
  par$sigma <- by_channel(described$sigmas)
  predicted <- class_means(found$labels, described$means, fixed, found$shading)
  found <- coded_labels(found, classes)
  transform <- if (is.null(scene$coding)) segmenter$transform else prior$guide

  fit <- list(
    par = par, fixed = shaped_like(fixed, Y), Z_pred = found$labels, mrfi = prior$mrfi,
    theta = prior$theta, predicted = shaped_like(predicted, Y),
    iterations = as.double(record$iterations %||% found$iterations), Y = Y,
    C = as.double(max(classes$labels)), covs = as.list(segmenter$effect$basis),
    method = segmenter$labeller$method, converged = record$converged %||% found$converged,
    log_pl = found$log_pl, covariances = described$covariances, channels = transform$used,
    covariates = scene$covariates, geometry = scene$image$geometry,
    probabilities = found$probabilities
  )
  optional <- list(
    projection = transform$projection, bias = found$shading,
    site_terms = described$site_terms, averaged = transform$averaged,
    draws = record$draws %||% if (!is.null(found$draws)) cbind(strength = found$draws[, 1L]),
    bias_scale = transform$bias, strength = prior$strength, search = record$search,
    edges = if (!is_trained) prior$edges, trained = if (is_trained) segmenter
  )
  structure(c(fit, Filter(Negate(is.null), optional)), class = "hmrfout", segmenter = segmenter)
}

#' Labels and probabilities under the user's labels and names
#' `found` from `label_image()`; `classes` a coding.
#' @noRd
coded_labels <- function(found, classes) {
  are_plain <- identical(classes, numbered_classes(length(classes$labels)))
  if (are_plain) found else recoded(found, classes)
}

#' The moments of the pixels that each class was given, as from `gaussian_classes()`
#' `Y` the data; `found` from `label_image()`; `fixed` list of arrays; `classes` a coding.
#' @noRd
observed_classes <- function(Y, found, fixed, classes) {
  channels <- as_channels(Y)
  pixels <- region_pixels(found$labels)
  groups <- structure(found$labels[pixels] + 1L, levels = paste(classes$labels), class = "factor")
  moments <- lapply(unname(split(pixels, groups)), function(at) {
    at <- at[spread_sample(length(at), moment_values %/% length(channels))]
    values <- channel_values(channels, at) / (found$shading[at] %||% 1) - channel_values(fixed, at)
    if (anyNA(values)) values <- values[stats::complete.cases(values), , drop = FALSE]
    if (nrow(values) == 0L) values <- matrix(NA_real_, 1L, length(channels))
    list(mean = colMeans(values), covariance = scatter(values) / nrow(values))
  })
  means <- do.call(rbind, lapply(moments, `[[`, "mean"))
  covariances <- unlist(lapply(moments, `[[`, "covariance"))
  dim(covariances) <- c(ncol(means), ncol(means), nrow(means))
  gaussian_classes(means, class_sigmas(covariances), covariances)
}

#' Each pixel's class mean plus its fixed effect, times any drift, as an array per channel
#' `labels` integer array of classes; `means` matrix, classes x channels; `fixed` list of arrays
#' and `shading` array, each perhaps NULL.
#' @noRd
class_means <- function(labels, means, fixed, shading) {
  rows <- labels + 1L
  lapply(seq_len(ncol(means)), function(j) {
    values <- `dim<-`(means[, j][rows], dim(labels))
    if (!is.null(fixed)) values <- values + fixed[[j]]
    if (is.null(shading)) values else values * shading
  })
}
