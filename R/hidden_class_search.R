# The number of classes and their start, chosen on a part of a large image.

search_size <- 2^17 # pixels; more show rarer classes, and take longer
quick_size <- 2^14 # the same, for as long as each further class is a clear gain
clear_gain <- 0.02 # in log-density per pixel; lower trusts the quick search further
trial_iterations <- 40 # of EM from each start; fewer may rank the starts wrongly
trial_drift_every <- 2
search_patience <- 2L # numbers of classes without a gain; more find a later one, at a fit each
twin_distance <- 0.5 # sds between the means of two fits that count as one
twin_strength <- 0.02 # the same, for their strengths
least_class_pixels <- 25 # so many outliers may not take a class
least_seen_pixels <- 40 # of each cluster in the quick search; fewer give poor estimates

#' Choose the number of classes, and a start for them
#' `data` from `mixture_data()`; `classes` integer, rising, the candidates; `equal_vars` logical(1);
#' `fit_from` from `potts_fitter()`. Gives a list with the mixture `start`, and the `search` that
#' led to it.
#' @noRd
search_classes <- function(data, classes, equal_vars, fit_from) {
  shaded <- !is.null(data$drift)
  if (shaded) data <- thinned_data(data, if (length(classes) > 1L) search_size else quick_size)
  starts <- class_starts(data, max(classes))
  n_channels <- length(data$image$channels)
  fit_best <- function(k, part) {
    own <- lapply(starts, `[[`, k)
    favoured <- vapply(own, function(start) isTRUE(start$keeps_steps), NA)
    # Until patches have formed, a free drift would take them up.
    own[favoured] <- lapply(own[favoured], fit_from, part,
      maxiter = trial_iterations / 2, drift_every = 0, probabilities = FALSE
    )
    fits <- lapply(own, fit_from, part,
      maxiter = trial_iterations, drift_every = trial_drift_every, cross_validate = TRUE,
      probabilities = FALSE
    )
    scores <- vapply(fits, `[[`, 0, "log_pl")
    # Among faint classes, a drift that has taken one up also fits some noise, and wins by a little.
    is_faint <- function(fit) class_separation(fit)$gap < faint_gap
    favoured[favoured] <- vapply(fits[favoured], is_faint, NA)
    fit <- fits[[which.max(scores + favoured * clear_gain * length(part$image$pixels))]]
    rivals <- fits[scores > max(scores) - clear_gain * length(part$image$pixels)]
    agrees <- function(rival) {
      are_twins(rival, fit) && abs(rival$strength - fit$strength) < twin_strength
    }
    fit$in_doubt <- !all(vapply(rivals, agrees, NA))
    n_variances <- (if (equal_vars) 1 else k) * (n_channels + 1) / 2
    df <- n_channels * (k + ncol(data$design) + n_variances)
    fit$plic <- 2 * fit$log_pl - df * log(length(part$image$pixels))
    fit[setdiff(names(fit), c("labels", "probabilities"))]
  }
  quick <- if (!shaded) clear_gains(data, classes, starts, fit_best)
  fits <- list()
  if (length(quick) < length(classes)) {
    tiles <- if (shaded) data else tiled_data(data, search_size)
    fits <- rising_fits(classes[max(1L, length(quick)):length(classes)], fit_best, tiles)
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

#' Fits with ever more classes, until their `plic` has stopped rising
#' `classes` integer, rising; `fit_best` function(k, ...).
#' @noRd
rising_fits <- function(classes, fit_best, ...) {
  fits <- list()
  for (k in classes) {
    fits <- c(fits, list(fit_best(k, ...)))
    if (length(fits) - which.max(vapply(fits, `[[`, 0, "plic")) >= search_patience) break
  }
  fits
}

#' Fits to a few tiles, for as long as each further class is a gain beyond doubt
#' `data` from `mixture_data()`; `classes` integer, rising; `starts` from `class_starts()`;
#' `fit_best` function(k, tiles). Gives a list of fits, whose `plic` is scaled to the size of the
#' full search.
#' @noRd
clear_gains <- function(data, classes, starts, fit_best) {
  image <- data$image
  # Between a few tiles, a trend would be free to swing.
  if (ncol(data$design) > 0L || length(image$pixels) < 2 * quick_size) {
    return(list())
  }
  tiles <- tiled_data(data, quick_size, if (length(image$sides) == 2L) 16L else 8L)
  n <- length(tiles$image$pixels)
  ratio <- min(length(image$pixels), search_size) / n
  seen <- cbind(standard_values(tiles$image, sample_pixels(tiles$image, start_sample)), 1)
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
#' `a`, `b` list.
#' @noRd
are_twins <- function(a, b) {
  in_order <- function(means) means[, order(colSums(means)), drop = FALSE]
  gaps <- in_order(b$means) - in_order(a$means)
  squares <- colSums(gaps * solve(matrix(a$covariances[, , 1L], nrow(gaps)), gaps, tol = 0))
  max(squares) < twin_distance^2
}

#' Whether each cluster of a start has a fair part of its share among some pixels
#' `start` from `cluster_starts()`; `seen` numeric matrix with a row per pixel: its standard values,
#' and a 1.
#' @noRd
shows_clusters <- function(start, seen) {
  nearest <- max.col(seen %*% rbind(start$means, -colSums(start$means^2) / 2), "first")
  least <- pmax(least_seen_pixels, start$shares * nrow(seen) / 3)
  all(tabulate(nearest, ncol(start$means)) >= least)
}

#' Starts from the pixels' values and from their local medians, and more for a drift
#' `data` from `mixture_data()`; `most` integer(1), the highest number of classes. Gives a list of
#' results of `cluster_starts()`.
#' @noRd
class_starts <- function(data, most) {
  image <- data$image
  few <- least_class_pixels / length(image$pixels)
  from_values <- function(sample, image) {
    cluster_starts(clipped_sample(sample, min(max(few, 0.01), 0.05)), most)
  }
  from_medians <- function(sample, image) {
    medians <- clipped_sample(smoothed_sample(sample, image), min(few, 0.01))
    cluster_starts(medians, most, smoothed = TRUE)
  }
  sample <- detrended_sample(data, start_sample)
  starts <- list(from_values(sample, image), from_medians(sample, image))
  # A drift that is fitted before the classes takes up their layout too, and EM does not give it
  # back. One that starts flat can leave a class to the dark side. So both are tried.
  if (ncol(data$design) > 0L) {
    sample$values <- standard_values(image, sample$pixels)
    sample$trend[] <- 0
    starts <- c(starts, list(from_values(sample, image)))
  }
  if (is.null(data$drift)) {
    return(starts)
  }
  under <- function(values, from, ...) {
    lit <- with_image(data, divided_by(image, shading_of(image, data$drift, values)))
    mixtures <- from(detrended_sample(lit, start_sample), lit$image)
    lapply(mixtures, c, list(drift_values = values, ...))
  }
  if (are_twins(starts[[1L]][[most]], starts[[2L]][[most]])) starts <- starts[-2L]
  c(starts, list(
    under(levelling_values(image, data$drift), from_values),
    under(slope_values(image, data$drift), from_medians, keeps_steps = TRUE)
  ))
}
