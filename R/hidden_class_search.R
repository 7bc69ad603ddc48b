# The number of classes and their start, chosen on a part of a large image.

search_size <- 2^17
quick_size <- 2^14
clear_gain <- 0.02 # in log-density per pixel

#' Choose the number of classes, and a start for them
#' @param image `list`, as for `run_em()`.
#' @param classes `integer`, rising. The candidates.
#' @param equal_vars `logical(1)`.
#' @param fit_from `function(start, image, ...)`. Fits, with further settings for `run_em()`.
#' @return A `list` with the mixture `start`, and the `search` that led to it.
#' @noRd
search_classes <- function(image, classes, equal_vars, fit_from) {
  shaded <- !is.null(image$bias)
  if (shaded) image <- thinned_image(image, if (length(classes) > 1L) search_size else quick_size)
  starts <- class_starts(image, max(classes))
  fit_best <- function(k, part) {
    own <- lapply(starts, `[[`, k)
    fits <- lapply(own, fit_from, part,
      maxiter = 40, cross_validate = TRUE, drift_every = 2, probabilities = FALSE
    )
    scores <- vapply(fits, `[[`, 0, "log_pl")
    fit <- fits[[which.max(scores)]]
    rivals <- fits[scores > max(scores) - clear_gain * length(part$pixels)]
    agrees <- function(rival) are_twins(rival, fit) && abs(rival$strength - fit$strength) < 0.02
    fit$in_doubt <- !all(vapply(rivals, agrees, NA))
    n_variances <- (if (equal_vars) 1 else k) * (length(image$channels) + 1) / 2
    df <- length(image$channels) * (k + ncol(image$design) + n_variances)
    fit$plic <- 2 * fit$log_pl - df * log(length(part$pixels))
    fit[setdiff(names(fit), c("labels", "probabilities"))]
  }
  quick <- if (!shaded) clear_gains(image, classes, starts, fit_best)
  fits <- list()
  if (length(quick) < length(classes)) {
    tiles <- if (shaded) image else spaced_tiles(image, search_size)
    for (k in classes[seq(max(1L, length(quick)), length(classes))]) {
      fits <- c(fits, list(fit_best(k, tiles)))
      if (length(fits) - which.max(vapply(fits, `[[`, 0, "plic")) >= 2L) break
    }
  }
  plic <- vapply(quick, `[[`, 0, "plic")
  if (length(fits) > 0L) {
    plic <- utils::head(plic, -1L) - utils::tail(plic, 1L) + fits[[1L]]$plic
    plic <- c(plic, vapply(fits, `[[`, 0, "plic"))
    quick <- utils::head(quick, -1L)
  }
  fits <- c(quick, fits)
  list(start = fits[[which.max(plic)]], search = data.frame(
    classes = classes[seq_along(fits)], strength = vapply(fits, `[[`, 0, "strength"), plic = plic
  ))
}

#' Fits to a few tiles, for as long as each further class is a gain beyond doubt
#' @param image,classes As above.
#' @param starts `list`, from `class_starts()`.
#' @param fit_best `function(k, tiles)`.
#' @return A `list` of fits, whose `plic` is scaled to the size of the full search.
#' @noRd
clear_gains <- function(image, classes, starts, fit_best) {
  # Between a few tiles, a trend would be free to swing.
  if (ncol(image$design) > 0L || length(image$pixels) < 2 * quick_size) {
    return(list())
  }
  tiles <- spaced_tiles(image, quick_size, if (length(image$sides) == 2L) 16L else 8L)
  n <- length(tiles$pixels)
  ratio <- min(length(image$pixels), search_size) / n
  seen <- cbind(standard_values(tiles, tiles$pixels[spread_sample(n, 2^13)]), 1)
  fits <- list()
  for (k in classes) {
    own <- lapply(starts, `[[`, k)
    if (!all(vapply(own, shows_clusters, NA, seen))) break
    fit <- fit_best(k, tiles)
    fit$plic <- ratio * fit$plic
    gain <- fit$plic - max(-Inf, vapply(fits, `[[`, 0, "plic"))
    if (gain < 2 * clear_gain * ratio * n || (length(classes) == 1L && fit$in_doubt)) break
    fits <- c(fits, list(fit))
  }
  fits
}

#' Whether two mixtures have all but the same means
#' @param a,b `list`.
#' @noRd
are_twins <- function(a, b) {
  in_order <- function(means) means[, order(colSums(means)), drop = FALSE]
  gaps <- in_order(b$means) - in_order(a$means)
  max(colSums(gaps * solve(matrix(a$covariances[, , 1L], nrow(gaps)), gaps, tol = 0))) < 0.25
}

#' Whether each cluster of a start has a fair part of its share among some pixels
#' @param start `list`, from `cluster_starts()`.
#' @param seen `numeric` matrix with a row per pixel: its standard values, and a 1.
#' @noRd
shows_clusters <- function(start, seen) {
  nearest <- max.col(seen %*% rbind(start$means, -colSums(start$means^2) / 2), "first")
  all(tabulate(nearest, ncol(start$means)) >= pmax(40, start$shares * nrow(seen) / 3))
}

#' Starts from the pixels' values and from their local medians, and one more for a drift
#' @param image `list`, as for `run_em()`.
#' @param most `integer(1)`. The highest number of classes.
#' @return A `list` of results of `cluster_starts()`.
#' @noRd
class_starts <- function(image, most) {
  few <- 25 / length(image$pixels) # so many wild pixels may not take a class
  from_values <- function(sample) {
    cluster_starts(clipped_sample(sample, min(max(few, 0.01), 0.05)), most)
  }
  sample <- detrended_sample(image, 2^13)
  medians <- clipped_sample(smoothed_sample(sample, image), min(few, 0.01))
  starts <- list(from_values(sample), cluster_starts(medians, most, smoothed = TRUE))
  # A drift that is fitted before the classes takes up their layout too, and EM does not give it
  # back. One that starts flat can leave a class to the dark side. So both are tried.
  if (ncol(image$design) > 0L) {
    sample$values <- standard_values(image, sample$pixels)
    sample$trend[] <- 0
    starts <- c(starts, list(from_values(sample)))
  }
  if (!is.null(image$bias)) {
    values <- levelling_drift(image)
    level <- from_values(detrended_sample(divided_by(image, drift_field(image, values)), 2^13))
    if (are_twins(starts[[1L]][[most]], starts[[2L]][[most]])) starts <- starts[-2L]
    starts <- c(starts, list(lapply(level, c, list(drift_values = values))))
  }
  starts
}

#' About `size` pixels of a large image, as evenly spaced tiles with `NA` between them
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`.
#' @param width `integer(1)`. Of a tile.
#' @noRd
spaced_tiles <- function(image, size, width = if (length(image$sides) == 2L) 24L else 12L) {
  share <- (size / length(image$pixels))^(1 / max(1L, sum(image$sides > 2L * width)))
  if (share >= 1) {
    return(image)
  }
  tiles <- image_part(image, lapply(image$sides, function(side) {
    count <- ceiling(side * share / width)
    if (side <= 2L * width || count * width >= side) {
      return(seq_len(side))
    }
    firsts <- floor((seq_len(count) - 0.5) * side / count - width / 2)
    as.vector(outer(c(seq_len(width), NA), firsts, "+"))
  }))
  if (length(tiles$pixels) < size / 16) image else tiles # the region fell between the tiles
}

#' @param image `list`, as for `run_em()`, perhaps without a `design`.
#' @param indices `list` with those to take along each axis; `NA` makes a gap.
#' @noRd
image_part <- function(image, indices) {
  part <- image
  part$channels <- lapply(image$channels, take_pixels, indices)
  part$sides <- lengths(indices)
  part$pixels <- region_pixels(part$channels[[1L]])
  if (!is.null(image$weights)) part$weights <- take_pixels(image$weights, c(indices, TRUE))
  if (anyNA(part$weights)) part$weights[is.na(part$weights)] <- 0
  part$design <- matrix(0, length(part$pixels), 0L)
  if (length(image$design) > 0L) {
    row_of_pixel <- replace(array(0L, image$sides), image$pixels, seq_along(image$pixels))
    part$design <- image$design[take_pixels(row_of_pixel, indices)[part$pixels], , drop = FALSE]
  }
  part
}
