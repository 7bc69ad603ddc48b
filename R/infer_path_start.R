# Where the way down a path starts. A large field that is cooled stays broken into patches,
# but an ordered one soon melts.

# The search for a pattern. More of each finds longer and better ones, and takes longer.
pattern_period <- 12L # which 2, 3, 4 and 6 divide
pattern_tries <- 8L
pattern_scales <- 2^seq(-4, 2, by = 0.25) # multiples of the potentials, from hot to cold
pattern_cycles <- 20 # at each of those

#' A field with a high energy
#' `model` list with potentials; `labels` a checked field, which gives the region and the labels of
#' fixed pixels; `fixed` logical array or NULL.
#' @noRd
likely_field <- function(model, labels, fixed) {
  start <- ordered_field(model)
  kept <- if (is.null(fixed)) is.na(labels) else is.na(labels) | fixed
  start[kept] <- as.integer(labels[kept])
  if (!any(fixed) && is.null(model$weights) && length(model$alpha) <= model$n_labels) {
    return(start)
  }
  # No one pattern need suit pixels that differ.
  find_mode(list(labels = start, fixed = fixed, randomise = FALSE), model, "auto", NULL)
}

#' The best pattern that annealing finds for the mean potentials on a small torus, repeated
#' `model` list with potentials.
#' @noRd
ordered_field <- function(model) {
  layer_means <- function(x, n_layers) .colMeans(x, length(x) / n_layers, n_layers)
  theta <- model$theta
  if (length(model$weights) > 0L) {
    theta <- theta * rep(layer_means(model$weights, dim(theta)[3L]), each = model$n_labels^2)
  }
  alpha <- layer_means(model$alpha %||% numeric(model$n_labels), model$n_labels)
  sides <- rep(pattern_period, length(model$dim))
  torus <- lattice_model(sides, model$positions, model$n_labels, "periodic")
  scaled <- function(scale) c(torus, list(theta = scale * theta, alpha = scale * alpha))
  anneal <- function(labels) {
    for (scale in pattern_scales) {
      labels <- cpp_sample(chain_run(labels, "blocks"), scaled(scale), pattern_cycles)
    }
    labels
  }
  flat <- array(which.max(diag(rowSums(theta, dims = 2L)) + alpha) - 1L, torus$dim)
  tiles <- c(list(flat), replicate(pattern_tries, anneal(flat), simplify = FALSE))
  energy <- function(tile) cpp_pair_energy(tile, scaled(1)) + sum(alpha[tile + 1L])
  best <- tiles[[which.max(vapply(tiles, energy, 0))]]
  take_pixels(best, lapply(model$dim, rep_len, x = seq_len(pattern_period)))
}
