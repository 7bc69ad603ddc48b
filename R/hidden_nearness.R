# A pixel leans to the class whose known pixels are nearest, along paths that pay for the edges that
# they cross.

#' @param image `list`, from `check_image()`.
#' @param ties `list`, as for `outline_model()`.
#' @param n_classes `integer(1)`.
#' @return Minus the logarithms of the distances, with a row per pixel and a column per class.
#' @noRd
log_nearness <- function(image, ties, n_classes) {
  lattice <- lattice_model(image$sides, positions_of(ties$mrfi), n_classes)
  flat <- rep((0.05 * pair_lengths(ties$mrfi))^2, each = prod(image$sides))
  lengths <- sqrt(flat - 2 * log(ties$weights %||% exp(-0.5)))
  distances <- cpp_geodesic_distances(image_region(image), lattice, lengths, ties$known)
  # What no path reaches is as far as the farthest that one does.
  apart <- is.infinite(distances)
  if (any(apart)) distances[apart] <- max(distances[!apart], 0)
  -log1p(distances)
}

#' Evidence from nearness, or `NULL` if it has no weight
#' @param image,ties,n_classes As above.
#' @param weight `numeric(1)`.
#' @noRd
nearness_evidence <- function(image, ties, n_classes, weight) {
  if (weight > 0) {
    # The bound lets clear values tell of an object that nobody marked.
    pmax(weight * below_highest(log_nearness(image, ties, n_classes)), -2)
  }
}

#' @param logs `numeric` matrix of log-weights, with a row per pixel.
#' @noRd
below_highest <- function(logs) {
  logs - logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
}

#' @param logs As above.
#' @noRd
softmax_rows <- function(logs) {
  weights <- exp(below_highest(logs))
  weights / rowSums(weights)
}

#' The weight at which nearness to half of the marks best predicts the classes of the others
#' @param image,ties,n_classes As above.
#' @return 0 if it does no better than chance, and `NULL` if the marks are too few to tell.
#' @noRd
tested_nearness <- function(image, ties, n_classes) {
  known <- which(!is.na(ties$known + image$channels[[1L]]))
  marks <- connected_marks(image, ties, known)
  firsts <- which(marks == seq_along(marks))
  classes <- ties$known[known[firsts]]
  tested <- which(tabulate(classes + 1L, n_classes)[classes + 1L] > 1L)
  if (length(tested) < 16L) {
    return(NULL)
  }
  halves <- rep(NA, length(firsts))
  halves[tested[order(classes[tested])]] <- seq_along(tested) %% 2L
  logs <- do.call(rbind, lapply(0:1, function(half) {
    held <- firsts[which(halves == half)]
    ties$known[known[marks %in% held]] <- NA
    log_nearness(image, ties, n_classes)[known[held], , drop = FALSE]
  }))
  truth <- cbind(seq_along(tested), classes[order(halves, na.last = NA)] + 1L)
  fit <- function(weight) sum(log(softmax_rows(weight * logs)[truth] + 1e-3))
  best <- stats::optimize(fit, c(0, 10), maximum = TRUE, tol = 0.01)
  if (best$objective > fit(0) + 3) best$maximum else 0
}

#' Which known pixels hang together as one mark, such as a stroke or a polygon
#' @param image,ties As above.
#' @param known `integer`. The known pixels.
#' @return For each, the index in `known` of the first pixel of its mark.
#' @noRd
connected_marks <- function(image, ties, known) {
  image$pixels <- known
  pairs <- spread_pairs(image, positions_of(ties$mrfi), Inf)
  pairs <- pairs[which(ties$known[pairs[, 1L]] == ties$known[pairs[, 2L]]), , drop = FALSE]
  ends <- list(match(pairs[, 1L], known), match(pairs[, 2L], known))
  marks <- seq_along(known)
  while (length(ends[[1L]]) > 0L) {
    marks[do.call(pmax, ends)] <- do.call(pmin, ends)
    while (any(marks[marks] != marks)) marks <- marks[marks]
    apart <- marks[ends[[1L]]] != marks[ends[[2L]]]
    ends <- lapply(ends, function(end) marks[end[apart]])
  }
  marks
}
