# The learner from known labels.

least_described <- 5 # known pixels of a usual class; with fewer, features tell only chance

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
  trend <- learn_trend(data, options$equal_vars)
  graph <- new_graph(detrended_image(data, trend), mrfi, graph$weights, known)
  marks <- split_marks(graph, attr(scene$marks, "marks", exact = TRUE))
  if (is.null(options$features) && stats::median(tabulate(marks$classes)) < least_described) {
    options$features <- FALSE
  }
  learnt <- learn_stack(graph, marks, options, strength, report)
  if (!isTRUE(options$features)) {
    learnt <- with_plain_values(learnt, graph, marks, strength, options$equal_vars)
  }
  held_out <- held_out_record(learnt$confusion, marks, coding)
  warn_of_poor_accuracy(held_out)

  theta <- outline_potentials(mrfi, n_classes, learnt$strength, scene$image)
  method <- options$method %||% mode_labeller
  segmenter <- new_segmenter(
    transform, learnt$emission,
    new_prior(mrfi, theta, learnt$strength, edges, nearness = learnt$nearness),
    new_labeller(method), coding, learnt_effect(trend, data$design, transform, basis, scene),
    record = list(held_out = held_out, chosen = describe_choice(learnt)),
    calibration = learnt$temperature
  )
  list(segmenter = segmenter, ready = list(shading = shading, weights = graph$weights))
}

#' A line on what the evidence comes from
#' `learnt` from `learn_stack()` or `with_plain_values()`.
#' @noRd
describe_choice <- function(learnt) {
  weights <- learnt$emission$weights
  sources <- if (is.null(weights)) {
    paste0("values, refitted to the whole image", if (learnt$nearness > 0) ", and nearness")
  } else if (any(weights > 0)) {
    shares <- sort(weights[weights > 0] / sum(weights), decreasing = TRUE)
    toString(paste(names(shares), format_percent(shares)))
  }
  paste0("Evidence chosen on held-out marks: ", sources %||% "none", ".")
}
