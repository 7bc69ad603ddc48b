#' Classes from known labels
#'
#' With `train`, [segment_image()] learns its classes from pixels whose labels are known: scribbles
#' on a photograph, or field samples on a map. Those pixels keep their labels.
#'
#' * **Classes.** Each is a mixture of up to five Gaussians, as its pixels allow, with covariances
#'   shrunk towards the pooled one. With `equal_vars` it is one Gaussian. The classes are fitted
#'   again to the labels found, twice.
#' * **Ties.** Pixels are tied to their eight neighbours, or six in a volume or on a hexagonal grid.
#'   With `contrast`, a tie is multiplied by `exp(-d^2 / 2)`, where `d` is the jump between its
#'   pixels in units of the image's usual one. Labels are found by cuts, unless `method` is given.
#' * **Strength.** Under independent noise it is chosen as in [smooth_labels()]. Where neighbours
#'   vary together within a class, as in a photograph, their evidence is counted many times over.
#'   So the strength grows with the distance over which they do.
#' * **Nearness.** In such an image a pixel also leans to the class whose known pixels are nearest,
#'   along paths that pay for crossing edges. So mark each object that looks like its background.
#'   [predict.hmrfout()] has no known pixels in a new image, and goes by values and edges alone.
#'
#' Whole numbers in `train` are the labels in `Z_pred`. Names are numbered from 0, and
#' `levels(fit$Z_pred)` gives them back. `par` has a row for each class, with the mean and the
#' standard deviation of the pixels that it was given. The element `trained` holds what was learnt.
#'
#' After cuts, each pixel's probabilities are those given its neighbours' labels. They show where an
#' outline is in doubt, but not whether a whole region is.
#' @name trained_classes
#' @examples
#' train <- matrix(NA, nrow(brain_phantom), ncol(brain_phantom))
#' marked <- seq(1, length(train), by = 97)
#' train[marked] <- ifelse(brain_phantom[marked] > median(brain_phantom, TRUE), "bright", "dark")
#' fit <- segment_image(brain_phantom, train = train)
#' tidy(fit)
#' autoplot(fit)
NULL

#' @param task `list` of the checked arguments of `segment_image()`.
#' @param train The user's value.
#' @noRd
segment_trained <- function(task, train) {
  image <- task$image
  known <- read_known(train, image, task$slice)
  coding <- known_coding(known, task$classes)
  check_result_size(prod(image$sides, length(coding$labels)), "Use smaller tiles.")
  mrfi <- task$mrfi %||% outline_structure(image)
  lattice_model(image$sides, positions_of(mrfi), 1L)
  if (!check_links(image, mrfi)) task$strength <- 0
  image$design <- orthogonal_design(effect_terms(task$basis, list(), image$pixels, image$sides))
  trained <- list(
    coding = coding, mrfi = mrfi, method = task$method %||% "cut",
    edges = if (!isFALSE(task$contrast)) learn_edges(image, mrfi),
    channels = image$used, centres = image$centres, scales = image$scales
  )
  ties <- list(
    mrfi = mrfi, weights = edge_weights(image, mrfi, trained$edges),
    known = class_indices(known, coding$labels)
  )
  with_progress(task$verbose, "Segmenting", function(report) {
    learnt <- learn_classes(image, ties, task, report)
    trained[c("mixtures", "strength")] <- learnt[c("mixtures", "strength")]
    trained$used_nearness <- learnt$used_nearness
    found <- label_outlines(trained, learnt$evidence, image$sides, ties)
    found$log_pl <- found$log_pl - length(image$pixels) * sum(log(image$scales))
    if (trained$method != "mcmc") found$iterations <- learnt$iterations
    fit <- trained_hmrfout(found, trained, task$Y, image, trend_layers(image, learnt$trend))
    fit$covs <- task$basis
    fit
  })
}

#' Fit the classes to the known pixels, and then to the labels that they lead to
#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param ties `list`, as for `outline_model()`.
#' @param task `list`, as above.
#' @param report `function(fraction)` or `NULL`.
#' @return A `list` with `mixtures`, `trend`, `strength`, `iterations` and the pixels' `evidence`.
#' @noRd
learn_classes <- function(image, ties, task, report) {
  values <- standard_values(image, image$pixels)
  row_of <- replace(integer(prod(image$sides)), image$pixels, seq_along(image$pixels))
  fit_to <- function(labels) fit_classes(values, labels[image$pixels], image$design, task$equal_vars)
  classes <- fit_to(ties$known)
  evidence_at <- function(pixels) classes$evidence[row_of[pixels], , drop = FALSE]
  noise <- noise_correlation(
    function(pixels) pmin(pmax(classes$values[row_of[pixels], , drop = FALSE], -8), 8),
    function(pixels) max.col(evidence_at(pixels), "first"), image
  )
  # Where neighbours vary together, their evidence counts many times over. Ties must match it, and
  # the place of the known pixels says what their values cannot.
  excess <- max(noise$length - 1, 0)
  strength <- task$strength %||% (5 * excess +
    choose_strength(evidence_at, function(pixels) softmax_rows(evidence_at(pixels)), image, ties, noise))
  nearness <- if (excess > 0 && strength > 0) {
    10 * excess / (excess + 2) * log_nearness(image, ties, ncol(classes$evidence))
  }
  total <- function() spread_rows(classes$evidence, image) + (nearness %||% 0)
  labels <- NULL
  n_refits <- 2L
  for (refit in seq_len(n_refits)) {
    if (!is.null(report)) report(refit / (n_refits + 2))
    labels <- cut_outlines(total(), image$sides, ties, strength, labels, rounds = 2)
    classes <- fit_to(labels)
  }
  c(classes[c("mixtures", "trend")], list(
    strength = strength, iterations = n_refits + 1L, evidence = total(),
    used_nearness = !is.null(nearness)
  ))
}

#' @param values `numeric` matrix of standard values, with a row per pixel of the region.
#' @param labels `integer`. Their classes, or `NA`.
#' @param design `numeric` matrix with those rows.
#' @param equal_vars `logical(1)`.
#' @return A `list` with `mixtures` and `trend`, and the pixels' detrended `values` and `evidence`.
#' @noRd
fit_classes <- function(values, labels, design, equal_vars) {
  members <- lapply(split(seq_along(labels), labels), function(rows) {
    rows[spread_sample(length(rows), 2^11)]
  })
  trend <- matrix(0, ncol(design), ncol(values))
  if (ncol(design) > 0L) {
    rows <- unlist(members, use.names = FALSE)
    within <- function(x) class_residuals(x[rows, , drop = FALSE], labels[rows])
    terms <- within(design)
    # The ridge keeps the trend flat where no label is known.
    ridge <- diag(1 + 0.01 * length(rows) * anyNA(labels), ncol(terms))
    trend <- solve(crossprod(terms) + ridge, crossprod(terms, pmin(pmax(within(values), -8), 8)))
    values <- values - design %*% trend
  }
  samples <- lapply(unname(members), function(rows) values[rows, , drop = FALSE])
  mixtures <- class_mixtures(samples, equal_vars)
  list(
    mixtures = mixtures, trend = trend, values = values,
    evidence = mixture_evidence(mixtures, t(values))
  )
}

#' @param logs `numeric` matrix of log-weights, with a row per pixel.
#' @noRd
softmax_rows <- function(logs) {
  weights <- exp(logs - logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))])
  weights / rowSums(weights)
}

#' Evidence from the distance to each class's known pixels, along paths that pay for crossing edges
#' @param image `list`, from `standardise_image()`.
#' @param ties `list`, as for `outline_model()`.
#' @param n_classes `integer(1)`.
#' @return A matrix with a row per pixel and a column per class.
#' @noRd
log_nearness <- function(image, ties, n_classes) {
  lattice <- lattice_model(image$sides, positions_of(ties$mrfi), n_classes)
  flat <- rep((0.05 * pair_lengths(ties$mrfi))^2, each = prod(image$sides))
  lengths <- sqrt(flat - 2 * log(ties$weights %||% exp(-0.5)))
  distances <- cpp_geodesic_distances(image_region(image), lattice, lengths, ties$known)
  # A part of the region that no path reaches is as far as the farthest that one does.
  apart <- is.infinite(distances)
  if (any(apart)) distances[apart] <- max(distances[!apart])
  -log1p(distances)
}

#' The trend in the units of the data, as an array per channel; `NULL` if there is none
#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param trend `numeric` matrix, terms x channels.
#' @noRd
trend_layers <- function(image, trend) {
  if (nrow(trend) == 0L) {
    return(NULL)
  }
  effects <- trend %*% t(image$loadings)
  blank <- array(NA_real_, image$sides)
  lapply(seq_len(ncol(effects)), function(j) {
    replace(blank, image$pixels, image$design %*% effects[, j])
  })
}

#' Label an image by trained classes
#' @param trained `list`, as for `label_outlines()`.
#' @param image `list`, from `check_image()`, with all the channels that were given in training.
#' @param fixed `list` with an array per channel, or `NULL`.
#' @param known `integer` array of classes from 0 to hold, or `NULL`.
#' @param report `function(fraction)` or `NULL`.
#' @return As `label_outlines()`.
#' @noRd
apply_training <- function(trained, image, fixed = NULL, known = NULL, report = NULL) {
  image <- c(in_trained_units(trained, image), trained[c("centres", "scales")])
  weights <- edge_weights(image, trained$mrfi, trained$edges)
  if (!is.null(fixed)) image$channels <- Map(`-`, image$channels, fixed[trained$channels])
  evidence <- mixture_evidence(trained$mixtures, t(standard_values(image, image$pixels)))
  ties <- list(mrfi = trained$mrfi, weights = weights, known = known)
  label_outlines(trained, spread_rows(evidence, image), image$sides, ties, report)
}

#' An image with the channels and the units in which something was learnt
#' @param trained,image As above.
#' @noRd
in_trained_units <- function(trained, image) {
  outside <- is.na(image$channels[[1L]])
  image$channels <- image$channels[trained$channels]
  if (any(outside)) image$channels[[1L]][outside] <- NA
  image
}
