# What the starts of a mixture have in common.

#' The least-squares trend, and a sample of the pixels with it taken out
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`.
#' @return A `list` with `trend`, `pixels` and their `values`.
#' @noRd
detrended_sample <- function(image, size) {
  rows <- spread_sample(length(image$pixels), size)
  values <- standard_values(image, image$pixels[rows])
  design <- image$design[rows, , drop = FALSE]
  # Clipping keeps a wild pixel from bending the trend.
  trend <- crossprod(design, pmin(pmax(values, -8), 8)) / length(rows)
  list(trend = trend, pixels = image$pixels[rows], values = values - design %*% trend)
}

#' The range without those few values that a wide gap parts from the rest
#' @param values `numeric`.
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
#' @param sigmas `numeric` matrix, channels x classes.
#' @noRd
diagonal_covariances <- function(sigmas) {
  n <- nrow(sigmas)
  array(apply(sigmas^2, 2L, diag, nrow = n), c(n, n, ncol(sigmas)))
}

#' Fit from the start of `fit_ghm()`, and again from k-means if an even start merges classes
#' @param image `list`, as for `run_em()`.
#' @param given `list` of the results of `check_class_values()`.
#' @param fit_from `function(start)`.
#' @noRd
fit_apart <- function(image, given, fit_from) {
  even <- length(image$channels) == 1L
  found <- fit_from(starting_mixture(image, given, even))
  if (!even || !anyNA(given$init_mus) || length(alike_classes(found)) == 0L) {
    return(found)
  }
  again <- fit_from(starting_mixture(image, given, even = FALSE))
  if (length(alike_classes(again)) == 0L) again else found
}

#' @param image,given As above.
#' @param even `logical(1)`. Whether means are spaced evenly, or found by k-means.
#' @noRd
starting_mixture <- function(image, given, even) {
  n_classes <- ncol(given$init_mus)
  sample <- detrended_sample(image, if (even) 2^16 else 2^13)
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
