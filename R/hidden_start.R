# What the starts of a mixture have in common.

start_sample <- 2^13 # pixels for k-means; more show rarer classes, and take longer

#' The least-squares trend, and a sample of the pixels with it taken out
#' `data` from `mixture_data()`; `size` numeric(1). Gives a list with `trend`, `pixels` and their
#' `values`.
#' @noRd
detrended_sample <- function(data, size) {
  pixels <- sample_pixels(data$image, size)
  values <- standard_values(data$image, pixels)
  design <- design_at(data, pixels)
  trend <- crossprod(design, clipped(values)) / length(pixels)
  list(trend = trend, pixels = pixels, values = values - design %*% trend)
}

#' The range without those few values that a wide gap parts from the rest
#' `values` numeric.
#' @noRd
unbroken_range <- function(values) {
  centre <- central_range(values)
  reach <- function(from, beyond) {
    steps <- c(from, beyond)
    steps[which.max(c(abs(diff(steps)) > diff(centre) / 4, TRUE))]
  }
  c(
    reach(centre[1L], sort(values[values < centre[1L]], decreasing = TRUE)),
    reach(centre[2L], sort(values[values > centre[2L]]))
  )
}

#' Covariances with no correlation
#' `sigmas` numeric matrix, channels x classes.
#' @noRd
diagonal_covariances <- function(sigmas) {
  n <- nrow(sigmas)
  array(apply(sigmas^2, 2L, diag, nrow = n), c(n, n, ncol(sigmas)))
}

#' Fit from the start of `fit_ghm()`, and again from k-means if an even start merges classes
#' `data` from `mixture_data()`; `given` list of the results of `check_class_values()`; `fit_from`
#' function(start).
#' @noRd
fit_apart <- function(data, given, fit_from) {
  even <- length(data$image$channels) == 1L
  found <- fit_from(starting_mixture(data, given, even))
  if (!even || !anyNA(given$init_mus) || length(alike_classes(found)) == 0L) {
    return(found)
  }
  again <- fit_from(starting_mixture(data, given, even = FALSE))
  if (length(alike_classes(again)) == 0L) again else found
}

#' `data` from `mixture_data()`; `given` list of the results of `check_class_values()`; `even`
#' logical(1), whether means are spaced evenly, or found by k-means.
#' @noRd
starting_mixture <- function(data, given, even) {
  n_classes <- ncol(given$init_mus)
  sample <- detrended_sample(data, if (even) range_sample else start_sample)
  spaces_means <- even && anyNA(given$init_mus)
  ends <- apply(sample$values, 2L, if (spaces_means) unbroken_range else central_range)
  sigmas <- pmax(ends[2L, ] - ends[1L, ], 1e-3) / (2 * max(1, n_classes - 1))
  if (even) {
    means <- rbind(seq(ends[1L], ends[2L], length.out = n_classes))
  } else {
    clusters <- cluster_starts(clipped_sample(sample), n_classes)[[n_classes]]
    means <- clusters$means
    if (nrow(means) == 1L) sigmas <- sqrt(clusters$covariances[1L])
  }
  first_given <- function(held, init, default) {
    ifelse(is.na(held), ifelse(is.na(init), default, init), held)
  }
  list(
    means = first_given(given$hold_mus, given$init_mus, means),
    covariances = diagonal_covariances(first_given(given$hold_sigmas, given$init_sigmas, sigmas)),
    trend = sample$trend
  )
}
