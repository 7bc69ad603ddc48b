# Pair weights: entry [i, r] multiplies the potential of pixel i with pixel i + r.

#' @param weights The user's value.
#' @param model `list` with potentials.
#' @param Z A field, or `NULL`. A pair that does not exist may have any weight.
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
  if (is.numeric(weights) && !isTRUE(min(weights, 0) == 0 && max(weights, 0) < 100)) {
    weights[!existing_pairs(model, Z)] <- 0
  }
  weights <- check_finite(weights, "weights")
  if (max(weights, -min(weights, 0)) * max(abs(model$theta), 1) > 1e150) {
    fail("`weights` times `theta` is out of range. Use smaller ones.")
  }
  if (length(given) < length(shape)) dim(weights) <- shape
  weights
}

#' Whether each pixel has a partner at each position
#' @param model `list`.
#' @param Z A field, or `NULL` if all pixels are in the region.
#' @return A `logical` vector, laid out as weights are.
#' @noRd
existing_pairs <- function(model, Z) {
  inside <- if (is.null(Z)) array(TRUE, model$dim) else !is.na(Z)
  as.vector(vapply(seq_len(nrow(model$positions)), function(r) {
    partners <- partner_values(inside, model$positions[r, ], model$periodic)
    as.vector(inside & partners & !is.na(partners))
  }, logical(length(inside))))
}

#' The value at each pixel plus a position, or `NA` past a free edge
#' @param values An array.
#' @param position `integer`.
#' @param periodic `logical(1)`.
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
