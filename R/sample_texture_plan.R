# Which statistics `rmrf2d_like()` matches at each scale, and how slowly it anneals.

# The scales
least_coarse_side <- 14L # fewer pixels hold no statistics; more lose the largest shapes
sweeps_by_scale <- c(70L, 250L, 600L) # from the finest: time against connected shapes
gain_on_noise <- 0.05 # where the coarsest starts: lower ones waste sweeps
first_gains <- c(0.3, 0.2, 0.1) # lower ones melt the coarser draw; higher keep its faults
last_gain <- 5 # high enough to freeze the draw
fresh_share <- 0.02 # of proposals: more start rare labels sooner, and cost time
copied_share <- 0.5 # of proposals: more move outlines sooner, but flatten shades

# The edges of small data leave a mark in their statistics, which a much wider draw would mimic by
# bands along its own edges. So it gets a rim that is cut off, at the price of a wider gap.
rim_width <- 12L
rimmed_data_sides <- 13:59
rimmed_growth <- 2

# The statistics
pair_reach <- 10L # in pixels of a scale: long periods against time
window_spacings <- c(1L, 2L, 4L) # between the pixels of a 3 x 3 window: shapes against time
most_splits <- 4L # two-way splits of the labels that such windows see: detail against time
most_block_groups <- 15L # the most whose blocks of 2 x 2 the core can number
most_pair_groups <- 32L # more leave a table of pairs nearly empty
noisy_pair_groups <- 8L # with more, pairs weigh less than a window: smooth shades against the gap
binary_pair_weight <- 8 # against 1 for a window; more keeps a period, and less keeps shapes
block_weight <- 2 # the same for blocks and nearest pairs: the finest grain against shapes
share_weight <- 0.5 # the same for the labels' shares, times their number, which large tables blur
joining_positions <- rep(4L, 10L) # at even times in a scale: a closer match against time
last_joining_positions <- c(10L, 20L, 40L, 80L) # the finest scale ends with these instead
close_enough_gap <- 0.015 # a closer match against time
prior_count <- 0.5 # less forbids patterns that the data lack, but traps the draw
least_count <- 30 # places in the data, below which a table is mere noise

#' The strides of the scales along each axis, from the coarsest to the finest
#' `sides` integer: the lesser of the data's and the draw's. Gives a list of integer vectors.
#' @noRd
texture_strides <- function(sides) {
  halvings <- pmax(0, floor(log2(sides / least_coarse_side)))
  lapply(max(halvings):0, function(scale) as.integer(2^pmin(scale, halvings)))
}

#' Positions within a reach, the shortest first. In a volume, far ones lie in the axes' planes
#' `reach` integer, by axis. Gives an integer matrix.
#' @noRd
texture_positions <- function(reach) {
  rows <- positions_within(max(reach), Inf, length(reach))
  lengths <- rowSums(rows^2)
  fits <- colSums(abs(t(rows)) > reach) == 0L & (rowSums(rows != 0L) < 3L | lengths <= 12L)
  rows[fits, , drop = FALSE][order(lengths[fits]), , drop = FALSE]
}

#' The group of each label: runs of labels with about equal shares
#' `counts` numeric, by label; `most` integer(1). Gives integers from 0.
#' @noRd
label_groups <- function(counts, most) {
  if (length(counts) <= most) {
    return(seq_along(counts) - 1L)
  }
  groups <- floor(most * (cumsum(as.double(counts)) - counts / 2) / sum(counts))
  match(groups, unique(groups)) - 1L
}

#' Splits of the labels in two that neighbours agree on, and that differ from each other
#'
#' A split sets one label apart, as suits classes, or those above a threshold, as suits grey levels.
#' `Z` a field that has each label; `counts` numeric, by label. Gives a list of 0/1 vectors.
#' @noRd
label_splits <- function(Z, counts) {
  n <- length(counts)
  splits <- cbind(diag(n), outer(seq_len(n), seq_len(n - 1L), `>`))
  pairs <- rowSums(cohist(Z, mrfi(1, dims = length(dim(Z)))), dims = 2L)
  pairs <- prop.table(pairs + t(pairs) + prior_count / n)
  entropy <- function(...) -rowSums(cbind(...) * log(cbind(...)))
  share <- colSums(splits * rowSums(pairs))
  both <- colSums(splits * (pairs %*% splits))
  apart <- share - both
  merit <- 2 * entropy(share, 1 - share) - entropy(both, apart, apart, 1 - share - apart)
  likeness <- stats::cov.wt(splits, counts / sum(counts), cor = TRUE)$cor^2
  chosen <- list()
  # Rounding lets no processor break a tie in its own way.
  while (length(chosen) < most_splits && round(max(merit), 9L) > 0) {
    best <- which.max(round(merit, 9L))
    chosen <- c(chosen, list(as.integer(splits[, best])))
    merit <- merit * (1 - likeness[best, ])
  }
  chosen
}

#' A box in each plane of two axes, cut down to a reach
#' `side`, `spacing` integer(1); `reach` integer, by axis. Gives a list of matrices of positions.
#' @noRd
window_shapes <- function(side, spacing, reach) {
  shapes <- lapply(utils::combn(length(reach), 2L, simplify = FALSE), function(plane) {
    sides <- replace(rep(1L, length(reach)), plane, pmin(side, reach[plane] %/% spacing + 1L))
    spacing * (arrayInd(seq_len(prod(sides))[-1L], sides) - 1L)
  })
  unique(Filter(length, shapes))
}

#' The windows of one scale
#' `rows` its matrix of positions; `reach`, `spacings` integer; `counts` numeric, by label; `splits`
#' list. Gives a list of lists.
#' @noRd
texture_windows <- function(rows, reach, spacings, counts, splits) {
  keys <- function(rows) do.call(paste, asplit(rows, 2L))
  windows <- function(shapes, groups, weight) {
    lapply(shapes, function(shape) {
      positions <- if (length(shape) > 0L) match(keys(shape), keys(rows)) - 1L else integer()
      list(positions = positions, groups = groups, weight = weight)
    })
  }
  labels <- seq_along(counts) - 1L
  nearest <- if (length(counts) > most_block_groups) which(rowSums(abs(rows)) == 1L)
  squares <- unlist(lapply(spacings, window_shapes, side = 3L, reach = reach), recursive = FALSE)
  c(
    windows(list(NULL), labels, share_weight * length(labels)),
    windows(lapply(nearest, function(r) rows[r, , drop = FALSE]), labels, block_weight),
    windows(window_shapes(2L, 1L, reach), label_groups(counts, most_block_groups), block_weight),
    unlist(lapply(splits, windows, shapes = squares, weight = length(splits)^-0.5), FALSE)
  )
}

#' What the core needs to anneal one scale
#' `strides` list; `step` integer(1), the scale's place in it; `data_sides`, `sides` integer;
#' `growth` numeric(1), the draw's pixels over the data's; `counts` numeric; `splits` list.
#' @noRd
texture_plan <- function(strides, step, data_sides, sides, growth, counts, splits) {
  stride <- strides[[step]]
  scale <- length(strides) + 1L - step
  room <- pmin(data_sides %/% stride, ceiling(sides / stride)) %/% 2L
  spacings <- window_spacings[window_spacings <= 2^(step - 1L)]
  reach <- pmin(as.integer(room), pair_reach, if (scale > 1L) 4L * max(spacings) else pair_reach)
  rows <- texture_positions(reach)
  sweeps <- sweeps_by_scale[min(scale, length(sweeps_by_scale))]
  first_gain <- if (step == 1L) gain_on_noise else first_gains[min(scale, length(first_gains))]
  joining <- joining_positions
  if (scale == 1L) joining <- c(joining[-seq_along(last_joining_positions)], last_joining_positions)
  times <- 1L + (seq_along(joining) - 1L) * (sweeps %/% length(joining))
  n_groups <- min(length(counts), most_pair_groups)
  list(
    rows = rows, n_nearest = sum(reach > 0L),
    windows = texture_windows(rows, reach, spacings, counts, splits),
    pair_groups = label_groups(counts, most_pair_groups),
    pair_weight = max(binary_pair_weight * (2 / n_groups)^2, min(1, noisy_pair_groups / n_groups)),
    close_enough = close_enough_gap,
    gains = first_gain * (last_gain / first_gain)^seq(0, 1, length.out = sweeps),
    additions = replace(integer(sweeps), times, joining),
    fresh_share = fresh_share, copied_share = copied_share,
    prior_count = prior_count * max(1, growth / prod(stride)),
    least_count = min(least_count, sum(counts) / 4), seed = draw_seed()
  )
}
