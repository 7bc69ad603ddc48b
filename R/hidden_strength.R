# The strength of a Potts prior is estimated by matching its expected share of equal pairs to the
# share in the posterior. That is the EM update of the true likelihood. Maximising a mean-field
# pseudo-likelihood in its place would overestimate the strength.

# The field on which the curve is simulated, once for each structure. More of each give a smoother
# curve, and a longer wait in the first call.
curve_sides <- list(c(49L, 49L), c(13L, 13L, 13L))
curve_points <- 60L
curve_repeats <- 5L

agreement_curves <- new.env(parent = emptyenv())

#' The share of equal pairs in a Potts field, by its strength
#' `model` list whose theta is -1 for unequal labels. Gives a matrix with rising columns: strength
#' and share.
#' @noRd
agreement_curve <- function(model) {
  key <- paste(model$n_labels, paste(position_labels(model$positions), collapse = ""))
  key <- rlang::hash(key)
  agreement_curves[[key]] <- agreement_curves[[key]] %||% repeatably(simulate_agreement(model))
  agreement_curves[[key]]
}

#' The same, for a factor on potentials or weights of a given size
#' `sides` integer, the image's; `mrfi` an mrfi; `n_classes` integer(1); `unit` numeric(1), that
#' size.
#' @noRd
strength_curve <- function(sides, mrfi, n_classes, unit) {
  curve <- agreement_curve(law_model(sides, mrfi, expand_array(-1, "onepar", mrfi, n_classes - 1L)))
  cbind(curve[, 1L] / unit, curve[, 2L])
}

#' `model` as for `agreement_curve()`.
#' @noRd
simulate_agreement <- function(model) {
  rows <- model$positions
  sides <- curve_sides[[ncol(rows) - 1L]]
  torus <- lattice_model(sides, rows, model$n_labels, "periodic")
  torus$theta <- model$theta
  # Cooling would freeze in the borders of patches, so the field is warmed from one label.
  strongest <- 2 * (2 + log(model$n_labels)) / nrow(rows)
  strengths <- seq(strongest, 0, length.out = curve_points)
  steps <- rep(strengths, each = curve_repeats)
  energies <- cpp_anneal(chain_run(NULL, "auto"), torus, steps, cycles = 1L)$energies
  shares <- 1 + colMeans(matrix(energies, curve_repeats)[-1L, ]) / (prod(sides) * nrow(rows))
  cbind(rev(strengths), stats::isoreg(rev(shares))$yf + 1e-9 * seq_along(shares))
}

#' The mean weight of an image's pairs, by which the strength of an unweighted field is divided
#' `graph` a graph.
#' @noRd
mean_weight <- function(graph) {
  if (is.null(graph$weights)) {
    return(1)
  }
  model <- lattice_model(graph$image$sides, positions_of(graph$mrfi), 1L)
  max(mean(graph$weights[existing_pairs(model, graph$image$channels[[1L]])]), 1e-3, na.rm = TRUE)
}
