# Labels from evidence that is worked out in R: any emission but the Gaussians of the core.

evidence_sweeps <- 100 # in one step; labellers settle far sooner
least_anchored_strength <- 20 # below these two, a cut is quick without anchors
least_anchored_pixels <- 2^17
anchor_depth <- 3L # coarse steps inside a region; more are safer, and hold fewer pixels

#' The log-density of each pixel under each class: a matrix with a row for every pixel, which is
#' `NA` outside the region. An emission is a list with a class that has a method of this.
#' `emission` an emission; `image` a transformed image.
#' @noRd
class_evidence <- function(emission, image) {
  UseMethod("class_evidence")
}

#' The list that `given_emission()` reads in C++
#' `evidence` double array with a layer per class.
#' @noRd
given_emission <- function(evidence) {
  list(kind = "given", evidence = evidence)
}

#' `segmenter` a segmenter; `graph` a graph; `wanted`, `report` as for `label_image()`.
#' @noRd
label_by_evidence <- function(segmenter, graph, wanted, report) {
  probabilities <- "probabilities" %in% wanted
  prior <- segmenter$prior
  method <- segmenter$labeller$method
  model <- graph_model(graph, prior$theta)
  evidence <- class_evidence(segmenter$emission, graph$image)
  nearness <- nearness_evidence(graph, ncol(evidence), prior$nearness)
  if (!is.null(nearness)) evidence <- evidence + nearness
  marked <- graph$known
  graph <- with_known(graph, anchored_classes(evidence, graph, prior$strength))
  # Under a strong prior, a soft labeller would stay in the first poor mode that it met.
  is_soft <- labeller_traits(method)$soft
  start <- if (is_soft) cut_outlines(evidence, graph, prior$strength)
  calibration <- if (probabilities && !is_soft) segmenter$calibration
  own <- probabilities && is.null(calibration)
  how <- labelling(method, evidence, start, graph$known, 1, evidence_sweeps, own, report)
  schedule <- em_schedule(most_iterations, scored = "log_pl" %in% wanted)
  found <- run_hidden(given_emission(evidence), model, how, schedule)
  if (!is.null(calibration)) {
    found$probabilities <- calibrated_probabilities(evidence, found$labels, marked, calibration)
  }
  if (!found$converged) {
    caution(
      "The labels did not settle in ", format_count(found$iterations), " iterations, so their ",
      "probabilities are rough. Use `method = \"", mode_labeller, "\"`, or a lower `strength`."
    )
  }
  found$log_pl <- found$log_pl - log_units(graph$image)
  found
}

#' The likeliest classes, and nothing else
#' `evidence` as from `class_evidence()`; `graph` a graph; `strength` numeric(1); `start` classes or
#' NULL; `rounds` numeric(1), of expansions.
#' @noRd
cut_outlines <- function(evidence, graph, strength, start = NULL, rounds = evidence_sweeps) {
  method <- if (strength > 0) mode_labeller else local_labeller
  how <- labelling(method, evidence, start, graph$known, sweeps = rounds, probabilities = FALSE)
  model <- graph_model(graph, outline_potentials(graph$mrfi, ncol(evidence), strength, graph$image))
  run_hidden(given_emission(evidence), model, how, em_schedule(0, scored = FALSE))$labels
}

#' The known classes, and some pixels deep inside the regions that a coarse cut finds
#'
#' Under a strong prior a cut's flow travels across whole regions, and its time grows faster than
#' the image. Holding those pixels keeps the paths short. Each has its own evidence on its side.
#' `evidence` as from `class_evidence()`; `graph` a graph; `strength` numeric(1).
#' @noRd
anchored_classes <- function(evidence, graph, strength) {
  sides <- graph$image$sides
  is_slow <- strength >= least_anchored_strength && prod(sides) >= least_anchored_pixels
  coarse <- if (is_slow) coarse_graph(graph, 2 * strength / least_anchored_strength)
  if (!is_slow || coarse$stride == 1) {
    return(graph$known)
  }
  places <- c(coarse$image$origin$places)
  own <- evidence[places, , drop = FALSE]
  labels <- cut_outlines(own, coarse, strength / coarse$stride)
  rows <- kronecker(setdiff(-anchor_depth:anchor_depth, 0L), positions_of(graph$mrfi))
  deep <- labels
  for (r in seq_len(nrow(rows))) deep[which(partner_values(labels, rows[r, ]) != labels)] <- NA
  known <- graph$known %||% array(NA_integer_, sides)
  anchors <- which(deep == max.col(own, "first") - 1L & is.na(known[places]))
  replace(known, places[anchors], deep[anchors])
}
