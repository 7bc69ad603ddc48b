# The log normalising constant by path sampling. ?logz_mrf2d gives the method.

#' @param model `list` with potentials.
#' @param labels A checked field or `NULL`.
#' @param fixed `logical` array or `NULL`.
#' @param steps `numeric(1)` or `NULL`.
#' @param verbose The user's value.
#' @noRd
path_log_constant <- function(model, labels, fixed, steps, verbose) {
  if (is.null(labels)) labels <- array(0L, model$dim)
  path <- list(model = model, start = likely_field(model, labels, fixed), fixed = fixed)
  size <- prod(model$dim)
  least <- 4 * (steps %||% min(500, max(100, round(5e6 / size))))
  trial <- round_trips(path, first_scales(model, max(32, least %/% 6)), 8L, verbose)
  found <- if (is.null(steps)) {
    precise_trips(path, trial, least, min(16 * least, 8e7 / size), verbose)
  } else {
    round_trips(path, trial$rescale(steps), 32L, verbose)
  }
  if (found$uneven) {
    caution(
      "The path to `theta` crosses a phase transition or has too few steps, so `se` is widened. ",
      "Raise `steps`."
    )
  }
  structure(
    independent_log_constant(model, labels, fixed) + found$value,
    se = sqrt(found$noise^2 + found$bias^2)
  )
}

#' The constant at the start of the path, where no pair counts
#' @param model,labels,fixed As above.
#' @noRd
independent_log_constant <- function(model, labels, fixed) {
  model$positions <- model$positions[0L, , drop = FALSE]
  model$theta <- model$theta[, , 0L, drop = FALSE]
  model$weights <- NULL
  exact_log_constant(model, labels, fixed)
}

#' Round trips that are long enough for a useful error, if that can be afforded
#' @param path `list` with the `model`, the `start` of the way down, and what is `fixed`.
#' @param trial `list`, from `round_trips()`.
#' @param least,most `numeric(1)`. The fewest steps, and as many as chains that lag may take.
#' @param verbose As above.
#' @noRd
precise_trips <- function(path, trial, least, most, verbose) {
  n_trips <- 8L
  wanted_error <- 0.25
  affordable <- 2e9 / (2 * n_trips * trial$step_cost)
  steps <- ceiling(max(least, min(affordable, trial$steps * (trial$noise / wanted_error)^2)))
  found <- trial
  repeat {
    found <- round_trips(path, found$rescale(steps), n_trips, verbose)
    if (found$bias <= max(found$noise, wanted_error / 2) || 2 * steps > most) break
    steps <- floor(min(4 * steps, most))
  }
  found
}

#' A first guess at the path's steps, as multiples of theta from 0 to 1
#' @param model,steps As above.
#' @noRd
first_scales <- function(model, steps) {
  # Strong potentials freeze the field early on the path, so the steps are shortest there.
  ranges <- apply(model$theta, 3L, function(slice) diff(range(slice)))
  strength <- 1e-6 + sum(ranges) / 2 * max(abs(range(model$weights %||% 1, 0)))
  expm1(seq(0, 1, length.out = steps + 1) * log1p(strength)) / strength
}

#' The integral of the energy along the path, from chains that go up it and down it
#' @param path,verbose As above.
#' @param scales `numeric`. Rising from 0 to 1.
#' @param n_trips `integer(1)`.
#' @return A `list` as from `judge_trips()`, with `steps`, and a better plan for another time:
#'   `rescale(steps)` gives its scales, and `step_cost` the rough nanoseconds of one of its steps.
#' @noRd
round_trips <- function(path, scales, n_trips, verbose) {
  steps <- length(scales) - 1L
  leg <- ceiling(seq_len(steps) * min(16, steps) / steps)
  trips <- map_jobs(seq_len(n_trips), round_trip,
    path = path, scales = scales, leg = leg, label = "Sampling", verbose = verbose
  )
  part <- function(name) vapply(trips, function(trip) trip[, name], numeric(max(leg)))
  rising <- part("rising")
  falling <- part("falling")

  # Where a chain lags smoothly, the gap between the directions is the variance of either.
  variances <- (row_variances(rising) + row_variances(falling)) / 4 +
    pmax(0, rowMeans(falling - rising)) / 2
  lengths <- tabulate(leg)
  costs <- rowMeans(part("cost")) / lengths
  # This allocation gives the least variance for the time. No leg is starved on a trial's word.
  shares <- sqrt(variances * lengths / costs) + 1e-100
  shares <- shares + mean(shares) / 8
  marks <- c(0, cumsum((shares / lengths)[leg]))
  c(judge_trips(rising, falling, sum(!is.na(path$start))), list(
    steps = steps, step_cost = sum(shares * costs) / sum(shares),
    rescale = function(steps) stats::approx(marks, scales, n = steps + 1)$y
  ))
}

#' One chain up the path and one down
#' @param trip `integer(1)`. Not used.
#' @param path,scales As above.
#' @param leg `numeric`. The part of the path to which each step belongs.
#' @return A matrix with each leg's integral, `rising` and `falling`, and its `cost`.
#' @noRd
round_trip <- function(trip, path, scales, leg) {
  follow <- function(scales) {
    cpp_anneal(chain_run(path$start, "auto", fixed = path$fixed), path$model, scales)
  }
  # At a scale of 0, one cycle forgets the start.
  up <- follow(scales[-length(scales)])
  down <- follow(c(rep(1, 10 + length(leg) %/% 8), rev(scales[-1L])))
  energies <- cbind(rising = up$energies, falling = rev(down$energies)[seq_along(leg)])
  rowsum(cbind(diff(scales) * energies, cost = up$costs), leg)
}

#' @param x `numeric` matrix.
#' @noRd
row_variances <- function(x) {
  rowSums((x - rowMeans(x))^2) / (ncol(x) - 1L)
}

#' An estimate from the two directions, which bound the truth
#' @param rising,falling `numeric` matrices of integrals, with a row per leg and a column per trip.
#' @param n_pixels `integer(1)`. The size of the region.
#' @return A `list` with `value`, its `noise` and likely `bias`, and whether the lag is `uneven`.
#' @noRd
judge_trips <- function(rising, falling, n_pixels) {
  n_trips <- ncol(rising)
  # A few totals may agree by luck. Their legs tell more, but miss what lasts from leg to leg.
  variance_of <- function(legs) max(stats::var(colSums(legs)), sum(row_variances(legs))) + 1e-12
  variances <- c(variance_of(rising), variance_of(falling))
  middle <- sum(rising + falling) / 2 / n_trips
  gap <- sum(falling - rising) / n_trips
  noise <- sqrt(sum(variances) / n_trips) / 2
  # For a smooth lag the gap is the mean of the variances.
  explained <- sum(variances) + 8 * noise + 1e-9 * abs(middle)
  # Each direction lags in proportion to its variance, which matters where they clearly differ.
  lopsided <- max(variances) / min(variances) > stats::qf(0.9995, n_trips - 1L, n_trips - 1L)
  shift <- lopsided * max(0, gap) * (variances[1L] / sum(variances) - 0.5)
  excess <- max(0, gap - explained, abs(shift) - 3 * noise)
  # Against exact values, the middle was off by up to a tenth of the gap, or by a fifth where every
  # pixel lagged far.
  lag <- min(1, abs(gap) / max(1, n_pixels))
  list(
    value = middle + shift, noise = noise, uneven = excess > 0 || lag > 0.3,
    bias = abs(gap) * (1 / 20 + lag / 5) + excess / 2
  )
}
