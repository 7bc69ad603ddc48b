# Pair weights: entry [i, r] multiplies the potential of pixel i with pixel i + r.

harmless_weight <- 100 # a larger one, even where no pair is, may put the samplers on a slower path

#' `weights` as given; `model` list with potentials; `Z` a field, or NULL, a pair that does not
#' exist may have any weight.
#' @noRd
check_weights <- function(weights, model, Z) {
  shape <- c(model$dim, nrow(model$positions))
  given <- as.vector(dim(weights))
  if (!identical(given, shape) && !identical(c(given, 1L), shape)) {
    fail_with(
      weights, "weights", "has the wrong size", "Give an array of ", format_sides(shape),
      ": a layer for each position of `mrfi`."
    )
  }
  if (identical(given, shape) && !is.null(dimnames(weights)[[length(shape)]])) {
    names <- named_positions(dimnames(weights)[[length(shape)]], model$positions)
    order <- order_by_name(names, position_labels(model$positions), "weights", "`mrfi`")
    weights <- reorder_layers(weights, order)
  }
  if (is.logical(weights)) storage.mode(weights) <- "double"
  # Ordinary weights do no harm at pairs that do not exist, so they are spared the search for those.
  if (is.numeric(weights) && !isTRUE(min(weights, 0) == 0 && max(weights, 0) < harmless_weight)) {
    weights[!existing_pairs(model, Z)] <- 0
  }
  weights <- check_finite(weights, "weights")
  check_energy(weights, "weights", max(largest_abs(model$theta), 1))
  if (length(given) < length(shape)) dim(weights) <- shape
  weights
}

#' Whether each pixel has a partner at each position
#' `model` list; `Z` a field, or NULL if all pixels are in the region. Gives a logical vector, laid
#' out as weights are.
#' @noRd
existing_pairs <- function(model, Z) {
  inside <- if (is.null(Z)) array(TRUE, model$dim) else !is.na(Z)
  as.vector(vapply(seq_len(nrow(model$positions)), function(r) {
    partners <- partner_values(inside, model$positions[r, ], model$periodic)
    as.vector(inside & partners & !is.na(partners))
  }, logical(length(inside))))
}

#' The value at each pixel plus a position, or `NA` past a free edge
#' `values` an array; `position` integer; `periodic` logical(1).
#' @noRd
partner_values <- function(values, position, periodic = FALSE) {
  sides <- dim(values)
  if (!periodic && any(position[-seq_along(sides)] != 0L)) {
    return(array(NA, sides))
  }
  take_pixels(values, Map(function(side, step) {
    at <- seq_len(side) + as.double(step)
    if (periodic) (at - 1) %% side + 1 else replace(at, at < 1 | at > side, NA)
  }, sides, c(position, 0L)[seq_along(sides)]))
}
