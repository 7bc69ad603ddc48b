# The strength of a Potts prior is estimated by matching its expected share of equal pairs to the
# share in the posterior. That is the EM update of the true likelihood. Maximising a mean-field
# pseudo-likelihood in its place would overestimate the strength.

agreement_curves <- new.env(parent = emptyenv())

#' The share of equal pairs in a Potts field, by its strength
#' @param model `list` whose theta is -1 for unequal labels.
#' @return A matrix with rising columns: strength and share.
#' @noRd
agreement_curve <- function(model) {
  key <- paste(model$n_labels, paste(position_labels(model$positions), collapse = ""))
  key <- rlang::hash(key)
  agreement_curves[[key]] <- agreement_curves[[key]] %||% repeatably(simulate_agreement(model))
  agreement_curves[[key]]
}

#' The same, for a factor on potentials or weights of a given size
#' @param sides `integer`. The image's.
#' @param mrfi An `mrfi`.
#' @param n_classes `integer(1)`.
#' @param unit `numeric(1)`. That size.
#' @noRd
strength_curve <- function(sides, mrfi, n_classes, unit) {
  curve <- agreement_curve(law_model(sides, mrfi, expand_array(-1, "onepar", mrfi, n_classes - 1L)))
  cbind(curve[, 1L] / unit, curve[, 2L])
}

#' @param model As for `agreement_curve()`.
#' @noRd
simulate_agreement <- function(model) {
  rows <- model$positions
  sides <- if (ncol(rows) == 2L) c(49L, 49L) else c(13L, 13L, 13L)
  torus <- lattice_model(sides, rows, model$n_labels, "periodic")
  torus$theta <- model$theta
  # Cooling would freeze in walls between patches, so the field is warmed from one label.
  strongest <- 2 * (2 + log(model$n_labels)) / nrow(rows)
  strengths <- seq(strongest, 0, length.out = 60L)
  repeats <- 5L
  energies <- cpp_anneal(chain_run(NULL, "auto"), torus, rep(strengths, each = repeats))$energies
  shares <- 1 + colMeans(matrix(energies, repeats)[-1L, ]) / (prod(sides) * nrow(rows))
  cbind(rev(strengths), stats::isoreg(rev(shares))$yf + 1e-9 * seq_along(shares))
}

#' The mean weight of an image's pairs, by which the strength of an unweighted field is divided
#' @param image `list` with `weights`.
#' @param mrfi An `mrfi`.
#' @noRd
mean_weight <- function(image, mrfi) {
  model <- lattice_model(image$sides, positions_of(mrfi), 1L)
  max(mean(image$weights[existing_pairs(model, image$channels[[1L]])]), 1e-3, na.rm = TRUE)
}
