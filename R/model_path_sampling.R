# The log normalising constant by path sampling. ?logz_mrf2d gives the method.

#' @param model `list` with potentials.
#' @param inside `logical` array, or `NULL` for all pixels.
#' @param steps `numeric(1)` or `NULL`.
#' @param verbose The user's value.
#' @noRd
path_log_constant <- function(model, inside, steps, verbose) {
  size <- prod(model$dim)
  most_steps <- steps %||% (2e7 / size)
  steps <- steps %||% min(500, max(100, round(5e6 / size)))
  most_steps <- min(most_steps, 16 * steps)
  ordered <- ordered_field(model)
  if (!is.null(inside)) ordered[!inside] <- NA
  repeat {
    found <- round_trips(model, ordered, steps, verbose)
    steps <- 4 * steps
    if (found$bias <= found$noise || steps > most_steps) break
  }
  if (found$uneven) {
    caution("The path to `theta` crosses a phase transition, so `se` is widened. Raise `steps`.")
  }
  structure(
    count_inside(model, inside) * log(model$n_labels) + found$value,
    se = sqrt(found$noise^2 + found$bias^2)
  )
}

#' A field with a high energy: the best pattern that annealing finds on a small torus, repeated
#'
#' A large field that is cooled keeps walls between its patches, but an ordered one soon melts.
#' @param model As above.
#' @noRd
ordered_field <- function(model) {
  period <- 12L
  sides <- rep(period, length(model$dim))
  torus <- lattice_model(sides, model$positions, model$n_labels, "periodic")
  anneal <- function(labels) {
    for (scale in 2^seq(-4, 2, by = 0.25)) {
      torus$theta <- scale * model$theta
      labels <- cpp_sample(chain_run(labels, "blocks"), torus, 20)
    }
    labels
  }
  flat <- array(which.max(diag(rowSums(model$theta, dims = 2L))) - 1L, torus$dim)
  tiles <- c(list(flat), replicate(8L, anneal(flat), simplify = FALSE))
  energies <- vapply(tiles, function(tile) sum(cpp_count_pairs(tile, torus) * model$theta), 0)
  take_pixels(tiles[[which.max(energies)]], lapply(model$dim, rep_len, x = seq_len(period)))
}

#' The integral of the energy along the path, from chains that go up it and down it
#' @param model,steps,verbose As above.
#' @param ordered A field on the region, from which the way down starts.
#' @return A `list` with `value`, its `noise` and likely `bias`, and whether the lag is `uneven`.
#' @noRd
round_trips <- function(model, ordered, steps, verbose) {
  n_trips <- 32L
  # Strong potentials freeze the field early on the path, so the steps are shortest there.
  strength <- 1e-6 + sum(apply(model$theta, 3L, function(slice) diff(range(slice)))) / 2
  scales <- expm1(seq(0, 1, length.out = steps + 1) * log1p(strength)) / strength
  up <- scales[-(steps + 1)]
  down <- c(rep(1, 10 + steps %/% 8), rev(scales[-1L]))
  round_trip <- function(trip) {
    rising <- cpp_anneal(chain_run(ordered, "auto", randomise = TRUE), model, up)
    falling <- rev(cpp_anneal(chain_run(ordered, "auto"), model, down))
    colSums(diff(scales) * cbind(rising, falling[seq_len(steps)]))
  }
  trips <- map_jobs(seq_len(n_trips), round_trip, label = "Sampling", verbose = verbose)
  trips <- matrix(unlist(trips), 2L)

  # The directions bound the truth. For a smooth lag their gap is the mean of their variances.
  gaps <- trips[2L, ] - trips[1L, ]
  variances <- apply(trips, 1L, stats::var) + 1e-12
  explained <- sum(variances) + 4 * stats::sd(gaps) / sqrt(n_trips) + 1e-9 * abs(mean(trips))
  # Each direction lags in proportion to its variance, which matters where they clearly differ.
  lopsided <- max(variances) / min(variances) > stats::qf(0.9995, n_trips - 1L, n_trips - 1L)
  shift <- lopsided * max(0, mean(gaps)) * (variances[1L] / sum(variances) - 0.5)
  noise <- stats::sd(colMeans(trips)) / sqrt(n_trips)
  excess <- max(0, mean(gaps) - explained, abs(shift) - 3 * noise)
  list(
    value = mean(trips) + shift, noise = noise, uneven = excess > 0,
    # Against exact values, the middle of a wide gap was off by up to a tenth of it.
    bias = abs(mean(gaps)) / 20 + excess / 2
  )
}
