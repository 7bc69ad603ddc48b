# Whether simulated fields are like the data, in the shares of labels and of the model's own pairs.

least_gap <- 0.15 # in total variation; less warns of many sound fits at a critical point
gap_spread <- 3 # times the lower quartile of the gaps between fields; less warns by chance
reference_fields <- 19L # more find rarer fields like the data, and take longer
reference_cycles <- 60 # between them; the whole chain is twenty default simulations

#' `fitted` from `design_of_fit()`; `fit` its mrfout; `design` from `simulated_design()`, or NULL to
#' compare no fields; `first` list of fields, one simulation of that; `sampler` a checked name.
#' @noRd
warn_of_poor_simulations <- function(fitted, fit, design, first, sampler) {
  remedy <- " To draw fields like the data, use `rmrf2d_like()`."
  gap <- if (!is.null(design)) repeatably(gap_to_data(design, first, sampler))
  if (is.null(gap) || !holds_estimate(fitted, fit)) {
    return(warn_of_poor_pseudo_fit(fitted, fit, "its simulations are unlike the data", remedy))
  }
  caution(
    "The simulated fields are unlike the data: their shares of labels or of pairs are off by ",
    round(100 * gap), "% or more. ",
    if (fitted$estimator == "ml") "Give `fit_ml()` other" else "Refit with `fit_ml()`, or add",
    " positions or terms.", remedy,
    class = c("mrf2d_unlike_data", "mrf2d_far_from_maximum")
  )
}

#' The gap from the data to the nearest of some simulated fields, if it is wide; else NULL
#'
#' Near a change of phase, sound simulations differ widely. So one that is far from the data only
#' prompts more, and the data must be far from all, and further than they are from each other.
#' `design`, `first`, `sampler` as for `warn_of_poor_simulations()`.
#' @noRd
gap_to_data <- function(design, first, sampler) {
  data <- share_tables(design, design$sample$labels)
  drawn <- list(share_tables(design, first))
  run_from <- chain_runner(
    design, laws_at(design, design$par), sub("exact", "auto", sampler), reference_cycles
  )
  while (share_gap(data, drawn[[length(drawn)]]) > least_gap) {
    if (length(drawn) > reference_fields) {
      gap <- min(vapply(drawn, share_gap, 0, data))
      between <- utils::combn(drawn, 2L, function(two) share_gap(two[[1L]], two[[2L]]))
      return(if (gap > gap_spread * stats::quantile(between, 0.25)) gap)
    }
    first <- run_from(first)
    drawn <- c(drawn, list(share_tables(design, first)))
  }
  NULL
}

#' The shares of the free pixels' labels, and at each position those of the parameters' pairs
#' `design` a design; `labels` list of fields. Gives a list of numeric vectors that sum to 1 or 0.
#' @noRd
share_tables <- function(design, labels) {
  model <- design$fields[[1L]]$model
  counts <- label_counts(free_labels(design, labels), model$n_labels)
  has_site_terms <- length(design$sample$parts$alpha$recipe$names) > 0L
  if (isTRUE(family_rules(design$family)$potts) && !has_site_terms) counts <- sort(counts)
  pairs <- Reduce(`+`, Map(cpp_count_pairs, labels, lapply(design$fields, `[[`, "model")))
  cells <- matrix(seq_along(pairs), model$n_labels^2)
  tables <- lapply(seq_len(ncol(cells)), function(r) {
    rowsum(as.double(pairs[cells[, r]]), model$table[cells[, r]])
  })
  lapply(c(list(counts), tables), function(table) as.vector(table) / max(1, sum(table)))
}

#' The largest distance in total variation
#' `a`, `b` from `share_tables()`.
#' @noRd
share_gap <- function(a, b) {
  max(mapply(function(p, q) sum(abs(p - q)) / 2, a, b))
}
