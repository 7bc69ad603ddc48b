# A pixel leans to the class whose known pixels are nearest, along paths that pay for the edges that
# they cross.

flat_step <- 0.05 # the length of a step that crosses no edge; higher counts plain distance more
nearness_slope <- 2 # on the log of the ratio of two distances; higher draws sharper borders
nearness_bound <- -2 # nearer to 0 lets clear values tell of an unmarked object
least_tested_marks <- 16L # with fewer, a test of nearness alone is mostly chance

#' Minus the logarithms of the distances, with a row per pixel and a column per class
#' `graph` a graph with known classes; `n_classes` integer(1).
#' @noRd
log_nearness <- function(graph, n_classes) {
  image <- graph$image
  lattice <- lattice_model(image$sides, positions_of(graph$mrfi), n_classes)
  flat <- rep((flat_step * pair_lengths(graph$mrfi, image))^2, each = prod(image$sides))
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
    weight * bounded_nearness(log_nearness(graph, n_classes))
  }
}

#' `logs` rows of `log_nearness()`.
#' @noRd
bounded_nearness <- function(logs) {
  pmax(nearness_slope * below_highest(logs), nearness_bound)
}

#' Evidence at some pixels from nearness to the marks of other folds than theirs
#' `graph` a graph; `marks` from `split_marks()`; `places`, `folds` integer, of those pixels.
#' @noRd
held_out_nearness <- function(graph, marks, places, folds) {
  coarse <- coarse_graph(graph, mark_gap * marks$distance / 2)
  sides <- coarse$image$sides
  cell_of <- function(pixels) {
    cells <- (arrayInd(pixels, graph$image$sides) - 1) %/% coarse$stride
    c(1 + cells %*% cumprod(c(1, sides))[seq_along(sides)])
  }
  logs <- matrix(0, length(places), max(marks$classes))
  for (fold in unique(folds)) {
    kept <- marks$folds != fold
    known <- replace(array(NA, sides), cell_of(marks$pixels[kept]), marks$classes[kept] - 1L)
    all <- log_nearness(with_known(coarse, known), ncol(logs))
    logs[folds == fold, ] <- all[cell_of(places[folds == fold]), ]
  }
  bounded_nearness(logs)
}

#' The weight at which nearness alone best predicts held-out marks, or NULL if they are too few
#' `graph` a graph with known classes; `n_classes` integer(1).
#' @noRd
tested_nearness <- function(graph, n_classes) {
  if (any(tabulate(graph$known[graph$image$pixels] + 1L, n_classes) == 0L)) {
    return(NULL)
  }
  marks <- split_marks(graph)
  if (max(marks$marks) < least_tested_marks) {
    return(NULL)
  }
  scored <- sample_by_class(replace(marks$classes, marks$folds == 0L, NA), scored_sample)
  nearness <- held_out_nearness(graph, marks, marks$pixels[scored], marks$folds[scored])
  fit_weights(list(nearness), marks$classes[scored], 0, weights_worth / max(marks$marks))
}
