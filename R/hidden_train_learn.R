# What is learnt from known labels: the classes, the strength, and how much nearness counts.

n_refits <- 2

#' Fit the classes to the known pixels, and then to the labels that they lead to
#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param ties `list`, as for `outline_model()`.
#' @param task `list` of the checked arguments of `segment_image()`.
#' @param report `function(fraction)` or `NULL`.
#' @return A `list` with `mixtures`, `trend`, `strength`, `used_nearness` and the `evidence`.
#' @noRd
learn_classes <- function(image, ties, task, report) {
  known <- which(!is.na(ties$known))
  classes <- fit_classes(image, known, ties$known[known], task$equal_vars)
  values_at <- function(pixels) detrended_values(image, pixels, classes$trend)
  evidence_at <- function(pixels) mixture_evidence(classes$mixtures, t(values_at(pixels)))
  noise <- noise_correlation(
    function(pixels) clipped(values_at(pixels)),
    function(pixels) max.col(evidence_at(pixels), "first"), image
  )
  # Where neighbours vary together, their evidence counts many times over. Ties must match it, and
  # the place of the known pixels says what their values cannot.
  excess <- max(noise$length - 1, 0)
  best_strength <- function() {
    shares_at <- function(pixels) softmax_rows(evidence_at(pixels))
    task$strength %||%
      max(5 * excess, if (excess < 1) choose_strength(evidence_at, shares_at, image, ties, noise))
  }
  strength <- best_strength()
  coarse <- coarse_image(image, ties, noise$length)
  nearness <- if (excess > 0 && strength > 0) {
    tested <- tested_nearness(coarse, coarse$ties, length(classes$mixtures)) %||% Inf
    weight <- min(10 * excess / (excess + 2), 2 * noise$length * tested)
    nearness_evidence(image, ties, length(classes$mixtures), weight)
  }
  total_at <- function(pixels) {
    evidence_at(pixels) + if (is.null(nearness)) 0 else nearness[pixels, , drop = FALSE]
  }

  places <- coarse$channels[[1L]][coarse$pixels]
  free <- is.na(ties$known[places])
  labels <- NULL
  for (refit in seq_len(n_refits)) {
    if (!is.null(report)) report(refit / (n_refits + 2))
    evidence <- spread_rows(total_at(places), coarse)
    cut <- function() {
      cut_outlines(evidence, coarse$sides, coarse$ties, strength / coarse$stride, labels, 2)
    }
    labels <- cut()
    while (is.null(task$strength) && strength > 5 && strands_known(labels, coarse, evidence)) {
      strength <- strength / 2.5
      labels <- cut()
    }
    found <- c(ties$known[known], labels[coarse$pixels][free])
    classes <- fit_classes(image, c(known, places[free]), found, task$equal_vars)
  }
  if (excess < 1) strength <- best_strength()
  c(classes, list(
    strength = strength, used_nearness = !is.null(nearness),
    evidence = spread_rows(total_at(image$pixels), image)
  ))
}

#' Whether a quarter of some class's known pixels have lost their neighbours to other classes
#'
#' Ties that are too strong shrink a thin object to the pixels that are held. Known pixels that do
#' not look like their class may be mistakes, and are left out.
#' @param labels `integer` array of classes.
#' @param image `list`, from `coarse_image()`.
#' @param evidence `numeric` matrix with a row per pixel.
#' @noRd
strands_known <- function(labels, image, evidence) {
  known <- image$ties$known
  held <- which(!is.na(known + labels))
  image$pixels <- held[max.col(evidence[held, , drop = FALSE], "first") == known[held] + 1L]
  rows <- positions_of(image$ties$mrfi)
  pairs <- spread_pairs(image, rbind(rows, -rows), 2^12)
  pairs <- pairs[is.na(known[pairs[, 2L]]), , drop = FALSE]
  agree <- labels[pairs[, 1L]] == labels[pairs[, 2L]]
  counts <- rowsum(cbind(agree, rep(1, length(agree))), pairs[, 1L])
  stranded <- counts[, 1L] < counts[, 2L] / 4
  by_class <- split(stranded, known[as.numeric(rownames(counts))])
  any(vapply(by_class, function(lost) sum(lost) >= 1 + length(lost) / 4, NA))
}

#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param pixels,labels `integer`. Some pixels of the region, and their classes.
#' @param equal_vars `logical(1)`.
#' @return A `list` with the `mixtures` and the `trend`.
#' @noRd
fit_classes <- function(image, pixels, labels, equal_vars) {
  members <- lapply(unname(split(pixels, labels)), function(own) {
    own[spread_sample(length(own), 2^14)]
  })
  n_terms <- ncol(image$design)
  trend <- matrix(0, n_terms, length(image$channels))
  if (n_terms > 0L) {
    taken <- unlist(members)
    within <- function(x) class_residuals(x, rep(seq_along(members), lengths(members)))
    terms <- within(image$design[findInterval(taken, image$pixels), , drop = FALSE])
    values <- clipped(within(standard_values(image, taken)))
    # The ridge keeps the trend flat where no label is known.
    ridge <- diag(0.003 * length(taken), n_terms)
    trend <- solve(crossprod(terms) + ridge, crossprod(terms, values))
  }
  samples <- lapply(members, detrended_values, image = image, trend = trend)
  list(mixtures = class_mixtures(samples, equal_vars), trend = trend)
}

#' @param image,pixels As above.
#' @param trend `numeric` matrix, terms x channels.
#' @noRd
detrended_values <- function(image, pixels, trend) {
  values <- standard_values(image, pixels)
  if (nrow(trend) == 0L) {
    return(values)
  }
  values - image$design[findInterval(pixels, image$pixels), , drop = FALSE] %*% trend
}
