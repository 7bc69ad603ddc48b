# The log normalising constant by path sampling. ?logz_mrf2d gives the method.

path_error <- 0.25 # the standard error that is aimed at; half of it takes four times the work
# Pairs of chains. For one amount of work, fewer lag less, and more tell their own error better.
trip_counts <- c(trial = 8L, aimed = 8L, given_steps = 32L)
n_path_parts <- 16 # parts of the path that get their own density of steps; more are noisier
# The fewest steps are four times this many, within these bounds: small lattices can afford more.
least_steps <- c(updates = 5e6, lowest = 100, highest = 500)
# A short trial underrates the parts where chains are slow, so long trips are planned by a second
# one. It has this share of their steps; a larger one plans better, and leaves them less time.
second_trial <- 1 / 16
# Where a chain is slow, it takes a stride of several cycles for each new law and reading of the
# energy. This is their cost in cycles; more gives longer strides, which average less quick noise.
reading_cost <- 1.5
longest_stride <- 4 # cycles; more save little
noise_budget <- 2e9 # nanoseconds that may go to lowering the noise
lag_budget <- c(updates = 8e7, growth = 16) # of a chain that lags: in all, and beside the fewest
# Against exact values, the middle of the two directions was off by up to a tenth of their gap, or
# by a fifth where every pixel lagged far. These shares of it count as one standard error.
gap_shares <- c(always = 1 / 20, by_lag = 1 / 5)
most_lag <- 0.3 # the gap per pixel past which the error is only a rough guide

#' `model` list with potentials; `labels` a checked field or NULL; `fixed` logical array or NULL;
#' `steps` numeric(1) or NULL; `verbose` as given.
#' @noRd
path_log_constant <- function(model, labels, fixed, steps, verbose) {
  if (is.null(labels)) labels <- array(0L, model$dim)
  path <- list(model = model, start = likely_field(model, labels, fixed), fixed = fixed)
  size <- prod(model$dim)
  affordable <- round(least_steps[["updates"]] / size)
  least <- 4 * (steps %||% min(least_steps[["highest"]], max(least_steps[["lowest"]], affordable)))
  scales <- first_scales(model, max(2 * n_path_parts, least %/% 6))
  trial <- round_trips(path, list(scales = scales), trip_counts[["trial"]], verbose)
  found <- if (is.null(steps)) {
    most <- min(lag_budget[["growth"]] * least, lag_budget[["updates"]] / size)
    precise_trips(path, trial, least, most, verbose)
  } else {
    round_trips(path, trial$replan(steps)["scales"], trip_counts[["given_steps"]], verbose)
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
#' `model` list with potentials; `labels` a checked field or NULL; `fixed` logical array or NULL.
#' @noRd
independent_log_constant <- function(model, labels, fixed) {
  model$positions <- model$positions[0L, , drop = FALSE]
  model$theta <- model$theta[, , 0L, drop = FALSE]
  model$weights <- NULL
  exact_log_constant(model, labels, fixed)
}

#' Round trips that are long enough for a useful error, if that can be afforded
#' `path` list with the `model`, the `start` of the way down, and what is `fixed`; `trial` from
#' `round_trips()`; `least`, `most` numeric(1), the fewest steps, and as many as chains that lag may
#' take; `verbose` as given.
#' @noRd
precise_trips <- function(path, trial, least, most, verbose) {
  n_trips <- trip_counts[["aimed"]]
  affordable <- noise_budget / (2 * n_trips * trial$step_cost)
  steps <- ceiling(max(least, min(affordable, trial$steps * (trial$noise / path_error)^2)))
  found <- trial
  if (steps * second_trial > 2 * trial$steps) {
    found <- round_trips(path, trial$replan(ceiling(steps * second_trial)), n_trips, verbose)
    steps <- steps - found$steps
  }
  repeat {
    found <- round_trips(path, found$replan(steps), n_trips, verbose)
    if (found$bias <= max(found$noise, path_error / 2) || 2 * steps > most) break
    steps <- floor(min(4 * steps, most))
  }
  found
}

#' A first guess at the path's steps, as multiples of theta from 0 to 1
#' `model` list with potentials; `steps` numeric(1) or NULL.
#' @noRd
first_scales <- function(model, steps) {
  # Strong potentials freeze the field early on the path, so the steps are shortest there.
  ranges <- apply(model$theta, 3L, function(slice) diff(range(slice)))
  strength <- 1e-6 + sum(ranges) / 2 * max(abs(range(model$weights %||% 1, 0)))
  expm1(seq(0, 1, length.out = steps + 1) * log1p(strength)) / strength
}

#' The integral of the energy along the path, from chains that go up it and down it
#' `path` list with the `model`; `plan` list with `scales`, rising from 0 to 1, and any `strides`,
#' one per step; `n_trips` integer(1); `verbose` as given. Gives a list as from `judge_trips()`,
#' with `steps`, a better plan from `replan(steps)`, and the rough nanoseconds of its `step_cost`.
#' @noRd
round_trips <- function(path, plan, n_trips, verbose) {
  scales <- plan$scales
  steps <- length(scales) - 1L
  part <- as.integer(ceiling(seq_len(steps) * min(n_path_parts, steps) / steps))
  # The steps at which the energy is read: one in each stride, and the last of each part.
  passed <- floor(cumsum(rep_len(1 / (plan$strides %||% 1), steps)))
  read <- which(diff(c(0, passed)) > 0 | !duplicated(part, fromLast = TRUE))
  trips <- map_jobs(seq_len(n_trips), round_trip,
    path = path, scales = scales[c(1L, read + 1L)], cycles = diff(c(0L, read)), part = part[read],
    label = "Sampling", verbose = verbose
  )
  column <- function(name) vapply(trips, function(trip) trip[, name], numeric(max(part)))
  rising <- column("rising")
  falling <- column("falling")

  # Where a chain lags smoothly, the gap between the directions is the variance of either.
  variances <- (row_variances(rising) + row_variances(falling)) / 4 +
    pmax(0, rowMeans(falling - rising)) / 2
  lengths <- tabulate(part)
  costs <- rowMeans(column("cost")) / lengths
  # This allocation gives the least variance for the time. No part is starved on a trial's word.
  shares <- sqrt(variances * lengths / costs) + 1e-100
  shares <- shares + mean(shares) / 8
  marks <- c(0, cumsum((shares / lengths)[part]))
  ends <- scales[c(1L, cumsum(lengths) + 1L)]
  times <- part_times(ends, rowMeans(rising + falling) / 2, variances * lengths)
  strides <- pmin(longest_stride, sqrt(pmax(1, reading_cost * (times - 1))))
  replan <- function(steps) {
    scales <- stats::approx(marks, scales, n = steps + 1)$y
    list(scales = scales, strides = strides[findInterval(scales[-1L], ends, all.inside = TRUE)])
  }
  c(
    judge_trips(rising, falling, sum(!is.na(path$start))),
    list(steps = steps, step_cost = sum(shares * costs) / sum(shares), replan = replan)
  )
}

#' The energy's autocorrelation time in each part of the path
#'
#' The variance of the energy is the slope of its mean along the path.
#' `ends` numeric, the scales around the parts; `integrals` numeric, of the energy over each;
#' `variances` numeric, those of the integrals times their cycles.
#' @noRd
part_times <- function(ends, integrals, variances) {
  widths <- diff(ends)
  slopes <- diff(integrals / widths) / diff(ends[-1L] - widths / 2)
  # The steeper of the two sides errs towards short strides.
  times <- variances / widths^2 / pmax(c(0, slopes), c(slopes, 0))
  replace(times, !is.finite(times), 1)
}

#' One chain up the path and one down
#' `trip` integer(1), not used; `path` list with the `model`; `scales` numeric, rising from 0 to 1;
#' `cycles`, `part` integer: those between each two scales, and the part of the path that they are
#' in. Gives a matrix with each part's integral, `rising` and `falling`, and its `cost`.
#' @noRd
round_trip <- function(trip, path, scales, cycles, part) {
  follow <- function(scales, cycles) {
    cpp_anneal(chain_run(path$start, "auto", fixed = path$fixed), path$model, scales, cycles)
  }
  # A tally sees pairs twice a cycle, so a quarter step's lead leaves a gap that is the variance.
  # At a scale of 0, one cycle forgets the start.
  lead <- diff(scales) / cycles / 4
  up <- follow(c(0, scales[-length(scales)] + lead), c(1L, cycles))
  down <- follow(c(1, rev(scales[-1L] - lead)), c(10L + sum(cycles) %/% 8L, rev(cycles)))
  energies <- cbind(rising = up$energies[-1L], falling = rev(down$energies)[seq_along(part)])
  rowsum(cbind(diff(scales) * energies, cost = up$costs[-1L]), part)
}

#' `x` numeric matrix.
#' @noRd
row_variances <- function(x) {
  rowSums((x - rowMeans(x))^2) / (ncol(x) - 1L)
}

#' An estimate from the two directions, which bound the truth
#' `rising`, `falling` numeric matrices of integrals, with a row per part and a column per trip;
#' `n_pixels` integer(1), the size of the region. Gives a list with `value`, its `noise` and likely
#' `bias`, and whether the lag is `uneven`.
#' @noRd
judge_trips <- function(rising, falling, n_pixels) {
  n_trips <- ncol(rising)
  # A few totals may agree by luck. Their parts tell more, but miss what lasts from part to part.
  variance_of <- function(parts) max(stats::var(colSums(parts)), sum(row_variances(parts))) + 1e-12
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
  lag <- min(1, abs(gap) / max(1, n_pixels))
  list(
    value = middle + shift, noise = noise, uneven = excess > 0 || lag > most_lag,
    bias = abs(gap) * (gap_shares[["always"]] + gap_shares[["by_lag"]] * lag) + excess / 2
  )
}
