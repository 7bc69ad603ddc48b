# A pixel leans to the class whose known pixels are nearest, along paths that pay for the edges that
# they cross.

flat_step <- 0.05 # the length of a step that crosses no edge; higher counts plain distance more
nearness_bound <- -2 # on its evidence; nearer to 0 lets clear values tell of an unmarked object
least_tested_marks <- 16L # with fewer, a test of nearness is mostly chance
nearness_gain <- 3 # in the log-likelihood of held-out marks; less would pass by chance

#' Minus the logarithms of the distances, with a row per pixel and a column per class
#' `graph` a graph with known classes; `n_classes` integer(1).
#' @noRd
log_nearness <- function(graph, n_classes) {
  image <- graph$image
  lattice <- lattice_model(image$sides, positions_of(graph$mrfi), n_classes)
  flat <- rep((flat_step * pair_lengths(graph$mrfi))^2, each = prod(image$sides))
  lengths <- sqrt(flat - 2 * log(graph$weights %||% ordinary_weight))
  distances <- cpp_geodesic_distances(image_region(image), lattice, lengths, graph$known)
  # What no path reaches is as far as the farthest that one does.
  apart <- is.infinite(distances)
  if (any(apart)) distances[apart] <- max(distances[!apart], 0)
  -log1p(distances)
}

#' Evidence from nearness. It is NULL without a weight, or if it would count against a class only
#' because nobody marked it.
#' `graph` a graph; `n_classes` integer(1); `weight` numeric(1).
#' @noRd
nearness_evidence <- function(graph, n_classes, weight) {
  if (weight > 0 && all(tabulate(graph$known + 1L, n_classes) > 0L)) {
    pmax(weight * below_highest(log_nearness(graph, n_classes)), nearness_bound)
  }
}

#' `logs` numeric matrix of log-weights, with a row per pixel.
#' @noRd
below_highest <- function(logs) {
  logs - logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
}

#' `logs` numeric matrix of log-weights, with a row per pixel.
#' @noRd
softmax_rows <- function(logs) {
  weights <- exp(below_highest(logs))
  weights / rowSums(weights)
}

#' The weight at which nearness to half of the marks best predicts the classes of the others
#' `graph` a graph with known classes; `n_classes` integer(1). Gives 0 if it does no better than
#' chance, and NULL if the marks are too few to tell.
#' @noRd
tested_nearness <- function(graph, n_classes) {
  marks <- patch_numbers(replace(graph$known, is.na(graph$image$channels[[1L]]), NA), graph$mrfi)
  known <- which(!is.na(marks))
  firsts <- known[!duplicated(marks[known])]
  classes <- graph$known[firsts]
  tested <- which(tabulate(classes + 1L, n_classes)[classes + 1L] > 1L)
  if (length(tested) < least_tested_marks) {
    return(NULL)
  }
  halves <- rep(NA, length(firsts))
  halves[tested[order(classes[tested])]] <- seq_along(tested) %% 2L
  logs <- do.call(rbind, lapply(0:1, function(half) {
    held <- firsts[which(halves == half)]
    others <- replace(graph$known, known[marks[known] %in% marks[held]], NA)
    log_nearness(with_known(graph, others), n_classes)[held, , drop = FALSE]
  }))
  truth <- cbind(seq_along(tested), classes[order(halves, na.last = NA)] + 1L)
  fit <- function(weight) sum(log(softmax_rows(weight * logs)[truth] + 1e-3))
  best <- stats::optimize(fit, c(0, 10), maximum = TRUE, tol = 0.01)
  if (best$objective > fit(0) + nearness_gain) best$maximum else 0
}
