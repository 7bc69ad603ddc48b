#' Choose the number of classes, and a start for them
#' @param image `list`, as for `run_em()`.
#' @param classes `integer`, rising. The candidates.
#' @param equal_vars `logical(1)`.
#' @param fit_from `function(start, image, ...)`. Fits, with further settings for `run_em()`.
#' @return A `list` with the mixture `start`, and the `search` that led to it.
#' @noRd
search_classes <- function(image, classes, equal_vars, fit_from) {
  tiles <- spaced_tiles(image, 2^17)
  starts <- class_starts(image, max(classes))
  n_channels <- length(image$channels)
  search <- NULL
  for (k in classes) {
    fit <- best_fit(lapply(starts, `[[`, k), tiles, fit_from)
    n_variances <- (if (equal_vars) 1 else k) * (n_channels + 1) / 2
    df <- n_channels * (k + ncol(image$design) + n_variances)
    plic <- 2 * fit$log_pl - df * log(length(tiles$pixels))
    search <- rbind(search, data.frame(classes = k, strength = fit$strength, plic = plic))
    if (which.max(search$plic) == nrow(search)) best <- fit
    if (nrow(search) - which.max(search$plic) >= 2L) break
  }
  list(start = best[c("means", "covariances", "trend", "strength")], search = search)
}

#' Starts from the pixels' values and from their local medians
#' @param image `list`, as for `run_em()`.
#' @param most `integer(1)`. The highest number of classes.
#' @return A `list` of two results of `cluster_starts()`.
#' @noRd
class_starts <- function(image, most) {
  sample <- detrended_sample(image, 2^13)
  few <- 25 / length(image$pixels) # so many wild pixels may not take a class
  medians <- smoothed_sample(sample, image)
  list(
    cluster_starts(clipped_sample(sample, min(max(few, 0.01), 0.05)), most),
    cluster_starts(clipped_sample(medians, min(few, 0.01)), most, smoothed = TRUE)
  )
}

#' @param starts `list` of mixtures.
#' @param image,fit_from As for `search_classes()`.
#' @noRd
best_fit <- function(starts, image, fit_from) {
  fits <- lapply(starts, fit_from, image, maxiter = 40, cross_validate = TRUE)
  fits[[which.max(vapply(fits, `[[`, 0, "log_pl"))]]
}

#' About `size` pixels of a large image, as evenly spaced tiles with `NA` between them
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`.
#' @noRd
spaced_tiles <- function(image, size) {
  width <- if (length(image$sides) == 2L) 24L else 12L
  share <- (size / length(image$pixels))^(1 / max(1L, sum(image$sides > 2L * width)))
  if (share >= 1) {
    return(image)
  }
  indices <- lapply(image$sides, function(side) {
    count <- ceiling(side * share / width)
    if (side <= 2L * width || count * width >= side) {
      return(seq_len(side))
    }
    firsts <- floor((seq_len(count) - 0.5) * side / count - width / 2)
    as.vector(outer(c(seq_len(width), NA), firsts, "+"))
  })
  tiles <- image
  tiles$channels <- lapply(image$channels, take_pixels, indices)
  tiles$sides <- lengths(indices)
  tiles$pixels <- region_pixels(tiles$channels[[1L]])
  if (!is.null(image$weights)) tiles$weights <- take_pixels(image$weights, c(indices, TRUE))
  rows <- if (ncol(image$design) > 0L) {
    row_of_pixel <- replace(array(0L, image$sides), image$pixels, seq_along(image$pixels))
    take_pixels(row_of_pixel, indices)[tiles$pixels]
  }
  tiles$design <- image$design[rows %||% seq_along(tiles$pixels), , drop = FALSE]
  if (length(tiles$pixels) < size / 16) image else tiles # the region fell between the tiles
}
