# The EM algorithm for a Gaussian mixture over a hidden field. A `mixture` is a list of `means`
# (channels x classes), `covariances` and `trend` (terms x channels) in standard units, and perhaps
# `site_terms`, `drift_values`, a `strength` and `labels`.

most_iterations <- 300
relative_tolerance <- 5e-3 # of a class's sd; lower takes more iterations, for the same labels
least_variance_share <- 0.05 # of the pooled variance; lower lets a flat patch take a class
outlier_tail <- 1e-12 # higher sets aside more pixels, and narrows classes with long tails
least_part_share <- 1 / 16 # of the pixels asked for; a part with fewer has missed the region

#' What EM runs on
#' `graph` a graph of a transformed image; `design` from `orthogonal_design()`; `drift` from
#' `new_drift()`; `mean_weight` numeric(1), that of the pairs of the whole image.
#' @noRd
mixture_data <- function(graph, design = NULL, drift = NULL, mean_weight = 1) {
  design <- design %||% matrix(0, length(graph$image$pixels), 0L)
  c(graph, list(design = design, drift = drift, mean_weight = mean_weight))
}

#' About `size` pixels of a large image, in tiles
#' `data` from `mixture_data()`, without a drift; `size`, `width` as for `tile_indices()`.
#' @noRd
tiled_data <- function(data, size, width = if (length(data$image$sides) == 2L) 24L else 12L) {
  indices <- tile_indices(data$image, size, width)
  part <- if (!is.null(indices)) image_part(data$image, indices)
  if (length(part$pixels) < least_part_share * size) {
    return(data)
  }
  graph <- new_graph(part, data$mrfi, part_weights(data$weights, indices))
  mixture_data(graph, design_at(data, places_of(part)), NULL, data$mean_weight)
}

#' About `size` pixels of a large image, by a `stride`, with any drift on the same nodes
#' `data` from `mixture_data()`; `size` numeric(1).
#' @noRd
thinned_data <- function(data, size) {
  image <- data$image
  stride <- min(round(stride_for(image, size)), data$drift$spacing %/% least_window)
  if (stride %% 2 == 0 && is_hexagonal(image)) stride <- stride - 1 # keeps the spots staggered
  part <- if (stride > 1) image_part(image, stride_indices(image$sides, stride))
  if (length(part$pixels) < least_part_share * size) {
    return(replace(data, "stride", 1))
  }
  drift <- if (!is.null(data$drift)) thinned_drift(data$drift, part, stride)
  design <- design_at(data, places_of(part))
  c(mixture_data(new_graph(part, data$mrfi), design, drift), stride = stride)
}

#' `data` from `mixture_data()`; `image` other values on its region.
#' @noRd
with_image <- function(data, image) {
  replace(data, "image", list(image))
}

#' A normal law per class: the list that `GaussianList` reads in C++
#' `data` from `mixture_data()`; `mixture` the start; `held_means`, `held_sigmas` integer, 1 for the
#' classes that keep theirs; `equal_vars` logical(1); `least_share` numeric(1), of the pooled
#' variance; `outlier_distance` numeric(1), the squared Mahalanobis distance past which a pixel has
#' no say; `drift_every` numeric(1), the refits between those of the drift, with 0 to hold it;
#' `spread_bound`, `free_shares` and `evidence_weight` as in `Constraints` in C++.
#' `learns` logical(1); `FALSE` spares the moments where nothing is refitted.
#' @noRd
gaussian_emission <- function(data, mixture, held_means = integer(ncol(mixture$means)),
                              held_sigmas = integer(ncol(mixture$means)), equal_vars = FALSE,
                              least_share = 0, outlier_distance = Inf, drift_every = 3,
                              spread_bound = 0, free_shares = FALSE, evidence_weight = 1,
                              learns = TRUE) {
  image <- data$image
  n_variables <- length(image$channels) * (1 + ncol(data$design))
  if (n_variables^2 * ncol(mixture$means) > max_potentials) {
    fail(
      "The ", length(image$channels), " channels, ", ncol(mixture$means), " classes and ",
      ncol(data$design), " terms of the fixed effect are too many together. Use fewer."
    )
  }
  list(
    kind = "gaussian", channels = image$channels, centres = image$centres, scales = image$scales,
    design = data$design, means = mixture$means, covariances = mixture$covariances,
    trend = mixture$trend, held_means = held_means, held_sigmas = held_sigmas,
    equal_vars = equal_vars, least_share = least_share, outlier_distance = outlier_distance,
    spread_bound = spread_bound, free_shares = free_shares, evidence_weight = evidence_weight,
    site_terms = mixture$site_terms %||% numeric(ncol(mixture$means)),
    drift = with_drift_values(data$drift, mixture[["drift_values"]]), drift_every = drift_every,
    learns = learns
  )
}

#' `data` from `mixture_data()`; `theta` potentials; `mixture` the start; `control` list of further
#' arguments of `gaussian_emission()`, `labelling()` and `em_schedule()`, with the `method`;
#' `report` function(fraction) or NULL. Gives the fitted mixture, with what `run_hidden()` gives.
#' @noRd
run_em <- function(data, theta, mixture, control, report = NULL) {
  make <- function(constructor, ...) {
    rlang::exec(constructor, ..., !!!control[names(control) %in% names(formals(constructor))])
  }
  image <- data$image
  how <- make(labelling,
    region = image$channels[[1L]], labels = mixture$labels, known = data$known,
    strength = mixture$strength %||% 1, progress = report
  )
  emission <- make(gaussian_emission, data = data, mixture = mixture)
  found <- run_hidden(emission, graph_model(data, theta), how, make(em_schedule))
  found$log_pl <- found$log_pl - log_units(image) - length(image$channels) * found$log_drift
  found
}

#' What takes a sum of log-densities from standard units to those of the data
#' `image` a transformed image.
#' @noRd
log_units <- function(image) {
  length(image$pixels) * sum(log(image$scales))
}

#' `n_channels` integer(1). Gives the squared Mahalanobis distance of an outlier.
#' @noRd
outlier_distance <- function(n_channels) {
  stats::qchisq(outlier_tail, n_channels, lower.tail = FALSE)
}

#' EM under a Potts prior, as a function(start, data, ...) that takes further settings
#' `strength` numeric(1), or NULL to estimate it; `equal_vars` logical(1); `report` as for
#' `run_em()`.
#' @noRd
potts_fitter <- function(strength = NULL, equal_vars = FALSE, report = NULL) {
  function(start, data, ...) {
    n_classes <- ncol(start$means)
    control <- list(
      method = em_labeller, sweeps = 1, maxiter = most_iterations, equal_vars = equal_vars,
      least_share = least_variance_share,
      tolerance = relative_tolerance * sqrt(mean(apply(start$covariances, 3L, diag))),
      outlier_distance = outlier_distance(length(data$image$channels))
    )
    if (is.null(strength) && n_classes > 1L) {
      control$curve <- strength_curve(data$image$sides, data$mrfi, n_classes, data$mean_weight)
    }
    start$strength <- strength %||% start$strength %||% ((n_classes > 1L) / length(data$mrfi))
    theta <- expand_array(-1, "onepar", data$mrfi, n_classes - 1L)
    run_em(data, theta, start, utils::modifyList(control, list(...)), report)
  }
}

#' `data` from `mixture_data()`; `pixels` integer; `trend` matrix, terms x channels.
#' @noRd
detrended_values <- function(data, pixels, trend) {
  values <- standard_values(data$image, pixels)
  if (nrow(trend) == 0L) values else values - design_at(data, pixels) %*% trend
}

#' `data` from `mixture_data()`; `pixels` integer, of its region. Gives their rows of the design.
#' @noRd
design_at <- function(data, pixels) {
  if (ncol(data$design) == 0L) {
    return(matrix(0, length(pixels), 0L))
  }
  data$design[findInterval(pixels, data$image$pixels), , drop = FALSE]
}
