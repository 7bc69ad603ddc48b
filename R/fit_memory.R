# Whether chains that start at the data have forgotten them.

#' @param design A design.
#' @param first `list` of fields: one simulation.
#' @param run_from `function(labels)`, which simulates from any start.
#' @noRd
remembers_data <- function(design, first, run_from) {
  resembles_data(design, first) && repeatably(remembers_start(design, run_from))
}

warn_of_memory <- function() {
  caution(
    "The simulated fields have not forgotten the data that they started from, so they are too ",
    "like them. Raise `cycles`, or use `sampler = \"auto\"`. If that does not help, the fitted ",
    "interactions are too strong for the chain to move.",
    class = "mrf2d_slow_chain"
  )
}

#' The labels of the free pixels of all fields
#' @param design A design.
#' @param labels `list` of fields.
#' @noRd
free_labels <- function(design, labels = design$sample$labels) {
  free <- Map(function(Z, field) Z[free_pixels(Z, field$fixed)], labels, design$fields)
  unlist(free, use.names = FALSE)
}

#' Whether more labels agree with the data than their shares explain
#' @param design,first As for `remembers_data()`.
#' @noRd
resembles_data <- function(design, first) {
  labels <- list(free_labels(design), free_labels(design, first))
  shares <- lapply(labels, function(own) label_counts(own, design$sample$n_labels) / length(own))
  by_chance <- sum(shares[[1L]] * shares[[2L]])
  isTRUE(mean(labels[[1L]] == labels[[2L]]) - by_chance > 0.1 * (1 - by_chance))
}

#' Covariates and fixed pixels make any field resemble the data. So chains from the data are set
#' against chains from the data moved elsewhere, which share those and the data's phase.
#' @param design,run_from As for `remembers_data()`.
#' @param n_pairs `integer(1)`. The most pairs of chains.
#' @param level `numeric(1)`.
#' @noRd
remembers_start <- function(design, run_from, n_pairs = 8L, level = 1e-4) {
  observed <- free_labels(design)
  starts <- list(design$sample$labels, lapply(design$fields, moved_labels))
  misses <- NULL
  for (pair in seq_len(n_pairs)) {
    ends <- lapply(starts, run_from)
    missed <- vapply(ends, function(end) mean(free_labels(design, end) != observed), 0)
    misses <- rbind(misses, missed)
    if (sum(misses[, 1L]) >= 0.9 * sum(misses[, 2L])) {
      return(FALSE)
    }
  }
  gains <- misses[, 2L] - misses[, 1L]
  mean(gains) > stats::qt(1 - level, n_pairs - 1L) * stats::sd(gains) / sqrt(n_pairs)
}

#' A field's labels rolled by about half its sides, in steps that keep short periodic patterns
#' @param field `list`, from `observed_field()`.
#' @noRd
moved_labels <- function(field) {
  Z <- field$labels
  rolled <- take_pixels(Z, lapply(dim(Z), function(side) {
    step <- if (side >= 24L) 12L else 2L
    (seq_len(side) - 1L + side %/% (2L * step) * step) %% side + 1L
  }))
  movable <- free_pixels(Z, field$fixed) & !is.na(rolled)
  replace(Z, movable, rolled[movable])
}
