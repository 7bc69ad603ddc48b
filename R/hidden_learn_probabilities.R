# The learner from a classifier's probabilities: the edges, the strength and nearness.

probability_floor <- 0.01 # added to each; higher lets neighbours overrule a sure classifier sooner
patchy_errors <- 0.2 # the correlation of neighbours' noise from which nearness is tried
# Times the strength at which a lone pixel of a map just gives way: at first, and for each share of
# its labels that is noise. From 1.27 up, lines of one pixel are lost.
map_strength <- c(least = 1.23, per_error = 3)

#' The emission whose image is the probabilities themselves
#' @noRd
probability_classes <- function() {
  structure(list(), class = "probability_classes")
}

class_evidence.probability_classes <- function(emission, image) { # nolint: object_length_linter.
  cpp_log_shares(image$channels, probability_floor)
}

#' `shares` numeric.
#' @noRd
share_evidence <- function(shares) {
  log(shares + probability_floor)
}

#' `scene` from `probability_scene()`; `options` list with `strength` and `method`; `report` is not
#' needed. Gives what `fit_scene()` takes from a learner.
#' @noRd
learn_from_probabilities <- function(scene, options, report) {
  image <- scene$image
  n_classes <- length(image$channels)
  mrfi <- outline_structure(image)
  strength <- if (check_links(image, mrfi)) options$strength else 0
  transform <- if (!is.null(scene$guide)) learn_transform(scene$guide)
  guide <- if (!is.null(transform)) transformed(scene$guide, transform)
  edges <- if (!is.null(guide)) learn_edges(guide, mrfi)
  known <- marked_classes(scene$marks, scene$coding)
  graph <- new_graph(image, mrfi, edge_weights(guide, mrfi, edges), known)
  nearness <- 0
  shares_at <- function(pixels) channel_values(image$channels, pixels)
  if (is.null(strength) && all(shares_at(sample_pixels(image, range_sample)) %in% 0:1)) {
    strength <- if (is.null(options$min_size)) strength_for_map(graph) else 0
  }
  if (is.null(strength)) {
    evidence_at <- function(pixels) share_evidence(shares_at(pixels))
    noise <- noise_correlation(evidence_at, function(at) max.col(shares_at(at), "first"), image)
    guide_at <- if (!is.null(guide)) function(at) clipped(standard_values(guide, at))
    strength <- choose_strength(evidence_at, shares_at, graph, noise, guide_at, by_class = TRUE)
    # Errors that come in patches are past the reach of the prior, but not of the known pixels.
    if (!is.null(known) && noise$step > patchy_errors) {
      nearness <- noise$step * (tested_nearness(graph, n_classes) %||% 0)
    }
  }
  theta <- outline_potentials(mrfi, n_classes, strength, image)
  segmenter <- new_segmenter(
    new_transform(n_classes), probability_classes(),
    new_prior(mrfi, theta, strength, edges, transform, nearness), new_labeller(options$method),
    scene$coding
  )
  list(segmenter = segmenter, ready = list(weights = graph$weights))
}

#' The strength for hard labels: it removes lone pixels and pairs, and more where many are noise
#' `graph` a graph whose image has a layer of 0 and 1 for each class.
#' @noRd
strength_for_map <- function(graph) {
  image <- graph$image
  rows <- positions_of(nearest_structure(image))
  agreement <- vapply(1:2, function(lag) {
    pairs <- pairs_from(image, sample_pixels(image, residual_sample), lag * rows)
    both <- vapply(image$channels, function(y) sum(y[pairs[, 1L]] * y[pairs[, 2L]]), 0)
    (sum(both) + 1) / (nrow(pairs) + 1)
  }, 0)
  # Outlines part pairs in proportion to their distance, and noise at any distance.
  noiseless <- min(max(2 * agreement[1L] - agreement[2L], 0), 1)
  neighbours <- 2 * sum(1 / pair_lengths(graph$mrfi, image)) * mean_weight(graph)
  lone <- diff(share_evidence(0:1)) / neighbours
  lone * sum(map_strength * c(1, 1 - sqrt(noiseless)))
}
