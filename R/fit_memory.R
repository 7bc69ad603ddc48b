# Whether chains that start at the data have forgotten them.

memory_share <- 0.1 # of the agreement beyond chance; less would test most simulations
memory_pairs <- 8L # of chains; more find fainter traces, and take longer
memory_level <- 1e-4 # of the test; higher would warn of sound chains in a loop of hundreds

#' `design` a design; `first` list of fields: one simulation; `run_from` function(labels), which
#' simulates from any start.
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
#' `design` a design; `labels` list of fields.
#' @noRd
free_labels <- function(design, labels = design$sample$labels) {
  free <- Map(function(Z, field) Z[free_pixels(Z, field$fixed)], labels, design$fields)
  unlist(free, use.names = FALSE)
}

#' Whether more labels agree with the data than their shares explain
#' `design`, `first` as for `remembers_data()`.
#' @noRd
resembles_data <- function(design, first) {
  labels <- list(free_labels(design), free_labels(design, first))
  shares <- lapply(labels, function(own) label_counts(own, design$sample$n_labels) / length(own))
  by_chance <- sum(shares[[1L]] * shares[[2L]])
  isTRUE(mean(labels[[1L]] == labels[[2L]]) - by_chance > memory_share * (1 - by_chance))
}

#' Covariates and fixed pixels make any field resemble the data. So chains from the data are set
#' against chains from the data moved elsewhere, which share those and the data's phase.
#' `design`, `run_from` as for `remembers_data()`.
#' @noRd
remembers_start <- function(design, run_from) {
  observed <- free_labels(design)
  starts <- list(design$sample$labels, lapply(design$fields, moved_labels))
  misses <- NULL
  for (pair in seq_len(memory_pairs)) {
    ends <- lapply(starts, run_from)
    missed <- vapply(ends, function(end) mean(free_labels(design, end) != observed), 0)
    misses <- rbind(misses, missed)
    if (sum(misses[, 1L]) >= (1 - memory_share) * sum(misses[, 2L])) {
      return(FALSE)
    }
  }
  gains <- misses[, 2L] - misses[, 1L]
  mean(gains) > stats::qt(1 - memory_level, pair - 1L) * stats::sd(gains) / sqrt(pair)
}

#' A field's labels rolled by about half its sides, in steps that keep short periodic patterns
#' `field` from `observed_field()`.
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
