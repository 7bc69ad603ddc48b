# The learner from known labels: the classes, the strength, and how much nearness counts.

n_refits <- 2 # of the classes to the labels found; more let them drift from the marks
class_sample <- 2^14 # pixels of each class; more steady its mixture, and take longer
trend_ridge <- 0.003 # per pixel; higher keeps the trend flatter where no label is known
# Where neighbours vary together, their evidence counts many times over. The prior must match it, by
# this much for each step of that distance. Higher gives smoother outlines, and loses thin objects.
strength_per_step <- 5
strength_backoff <- 2.5 # the factor by which a strength that isolates marks is lowered
most_nearness <- 10 # its weight; higher trusts the marks' places over the pixels' values

#' `scene` a scene with marks; `options` from `segment_options()`; `report` function(fraction) or
#' NULL. Gives what `fit_scene()` takes from a learner.
#' @noRd
learn_from_marks <- function(scene, options, report) {
  coding <- known_coding(scene$marks, options$classes)
  n_classes <- length(coding$labels)
  check_result_size(prod(scene$image$sides, n_classes), "Use smaller tiles.")
  transform <- learn_transform(scene$image, bias_scale(options$bias, scene$image))
  shading <- scene$shading %||%
    if (!is.null(transform$bias)) find_shading(scene$image, transform$bias, n_classes)
  image <- transformed(divided_by(scene$image, shading), transform)
  mrfi <- options$mrfi %||% outline_structure(image)
  strength <- if (check_links(image, mrfi)) options$strength else 0
  basis <- total_degree_basis(options$trend, length(image$sides))
  edges <- if (!isFALSE(options$contrast)) learn_edges(image, mrfi)
  known <- marked_classes(scene$marks, coding)
  graph <- new_graph(image, mrfi, edge_weights(image, mrfi, edges), known)
  data <- mixture_data(graph, orthogonal_design(effect_terms(image, basis)))

  learnt <- learn_classes(data, strength, options$equal_vars, report)
  theta <- outline_potentials(mrfi, n_classes, learnt$strength)
  method <- options$method %||% mode_labeller
  segmenter <- new_segmenter(
    transform, mixture_classes(learnt$mixtures),
    new_prior(mrfi, theta, learnt$strength, edges, nearness = learnt$nearness_weight),
    new_labeller(method), coding, learnt_effect(learnt$trend, data$design, transform, basis, scene),
    record = list(iterations = if (!labeller_traits(method)$random) n_refits + 1)
  )
  ready <- list(shading = shading, weights = graph$weights, nearness = learnt$nearness)
  list(segmenter = segmenter, ready = ready)
}

#' Fit the classes to the known pixels, and then to the labels that they lead to
#' `data` from `mixture_data()`; `given` numeric(1) or NULL, the strength; `equal_vars` logical(1);
#' `report` function(fraction) or NULL. Gives a list with `mixtures`, `trend`, `strength`,
#' `nearness` and `nearness_weight`.
#' @noRd
learn_classes <- function(data, given, equal_vars, report) {
  known <- which(!is.na(data$known))
  classes <- fit_classes(data, known, data$known[known], equal_vars)
  n_classes <- length(classes$mixtures)
  values_at <- function(pixels) detrended_values(data, pixels, classes$trend)
  evidence_at <- function(pixels) mixture_evidence(classes$mixtures, values_at(pixels))
  noise <- noise_correlation(
    function(pixels) clipped(values_at(pixels)),
    function(pixels) max.col(evidence_at(pixels), "first"), data$image
  )
  excess <- max(noise$length - 1, 0)
  best_strength <- function() {
    shares_at <- function(pixels) softmax_rows(evidence_at(pixels))
    given %||% max(
      strength_per_step * excess,
      if (excess < 1) choose_strength(evidence_at, shares_at, data, noise)
    )
  }
  strength <- best_strength()
  coarse <- coarse_graph(data, noise$length)
  # There, too, the place of the known pixels says what their values cannot.
  weight <- 0
  if (excess > 0 && strength > 0) {
    tested <- tested_nearness(coarse, n_classes) %||% Inf
    weight <- min(most_nearness * excess / (excess + 2), 2 * noise$length * tested)
  }
  nearness <- nearness_evidence(data, n_classes, weight)

  places <- places_of(coarse$image)
  free <- is.na(data$known[places])
  labels <- NULL
  for (refit in seq_len(n_refits)) {
    if (!is.null(report)) report(refit / (n_refits + 2))
    evidence <- evidence_at(places) + (nearness[places, , drop = FALSE] %||% 0)
    evidence <- spread_rows(evidence, coarse$image)
    cut <- function() cut_outlines(evidence, coarse, strength / coarse$stride, labels, trial_rounds)
    labels <- cut()
    while (is.null(given) && strength > strength_per_step) {
      if (!isolates_marks(labels, coarse, evidence)) break
      strength <- strength / strength_backoff
      labels <- cut()
    }
    found <- c(data$known[known], labels[coarse$image$pixels][free])
    classes <- fit_classes(data, c(known, places[free]), found, equal_vars)
  }
  if (excess < 1) strength <- best_strength()
  c(classes, list(strength = strength, nearness = nearness, nearness_weight = weight))
}

#' Whether a quarter of some class's known pixels have lost their neighbours to other classes
#'
#' A prior that is too strong shrinks a thin object to the pixels that are held. Known pixels that
#' do not look like their class may be mistakes, and are left out.
#' `labels` integer array of classes; `graph` a graph; `evidence` matrix with a row per pixel.
#' @noRd
isolates_marks <- function(labels, graph, evidence) {
  known <- graph$known
  held <- which(!is.na(known + labels))
  held <- held[max.col(evidence[held, , drop = FALSE], "first") == known[held] + 1L]
  rows <- positions_of(graph$mrfi)
  pairs <- pairs_from(graph$image, held[spread_sample(length(held), 2^12)], rbind(rows, -rows))
  pairs <- pairs[is.na(known[pairs[, 2L]]), , drop = FALSE]
  agree <- labels[pairs[, 1L]] == labels[pairs[, 2L]]
  counts <- rowsum(cbind(agree, rep(1, length(agree))), pairs[, 1L])
  isolated <- counts[, 1L] < counts[, 2L] / 4
  by_class <- split(isolated, known[as.numeric(rownames(counts))])
  any(vapply(by_class, function(lost) sum(lost) >= 1 + length(lost) / 4, NA))
}

#' `data` from `mixture_data()`; `pixels`, `labels` integer, some of the region and their classes;
#' `equal_vars` logical(1). Gives a list with the `mixtures` and the `trend`.
#' @noRd
fit_classes <- function(data, pixels, labels, equal_vars) {
  members <- lapply(unname(split(pixels, labels)), function(own) {
    own[spread_sample(length(own), class_sample)]
  })
  n_terms <- ncol(data$design)
  trend <- matrix(0, n_terms, length(data$image$channels))
  if (n_terms > 0L) {
    taken <- unlist(members)
    within <- function(x) class_residuals(x, rep(seq_along(members), lengths(members)))
    terms <- within(design_at(data, taken))
    values <- clipped(within(standard_values(data$image, taken)))
    ridge <- diag(trend_ridge * length(taken), n_terms)
    trend <- solve(crossprod(terms) + ridge, crossprod(terms, values))
  }
  samples <- lapply(members, detrended_values, data = data, trend = trend)
  list(mixtures = class_mixtures(samples, equal_vars), trend = trend)
}
