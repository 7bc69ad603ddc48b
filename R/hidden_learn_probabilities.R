# The learner from a classifier's probabilities: the edges, the strength and nearness.

probability_floor <- 0.01 # added to each; higher lets neighbours overrule a sure classifier sooner
patchy_errors <- 0.2 # the correlation of neighbours' noise from which nearness is tried

#' The emission whose image is the probabilities themselves
#' @noRd
probability_classes <- function() {
  structure(list(), class = "probability_classes")
}

class_evidence.probability_classes <- function(emission, image) {
  `dim<-`(share_evidence(unlist(image$channels)), c(prod(image$sides), length(image$channels)))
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
  if (is.null(strength)) {
    shares_at <- function(pixels) channel_values(image$channels, pixels)
    evidence_at <- function(pixels) share_evidence(shares_at(pixels))
    noise <- noise_correlation(evidence_at, function(at) max.col(shares_at(at), "first"), image)
    guide_at <- if (!is.null(guide)) function(at) clipped(standard_values(guide, at))
    strength <- choose_strength(evidence_at, shares_at, graph, noise, guide_at)
    # Errors that come in patches are past the reach of the prior, but not of the known pixels.
    if (!is.null(known) && noise$step > patchy_errors) {
      nearness <- noise$step * (tested_nearness(graph, n_classes) %||% 0)
    }
  }
  theta <- outline_potentials(mrfi, n_classes, strength)
  segmenter <- new_segmenter(
    new_transform(n_classes), probability_classes(),
    new_prior(mrfi, theta, strength, edges, transform, nearness), new_labeller(options$method),
    scene$coding
  )
  list(segmenter = segmenter, ready = list(weights = graph$weights))
}
