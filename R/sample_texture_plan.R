# Which statistics `rmrf2d_like()` matches at each scale, and how slowly it anneals.

# The scales
least_coarse_side <- 14L # fewer pixels hold no statistics; more lose the largest shapes
sweeps_by_scale <- c(60L, 150L, 300L, 400L) # from the finest: time against connected shapes
first_gains <- c(0.3, 0.2, 0.1, 0.05) # lower ones melt the coarser draw; higher keep its faults
last_gain <- 5 # high enough to freeze the draw
fresh_share <- 0.03 # of proposals: more start new patches sooner, and cost time

# The statistics
pair_reach <- 10L # in pixels of a scale
window_spacings <- c(1L, 2L, 4L) # between the pixels of a window of 3 x 3
most_splits <- 4L # two-way splits of the labels that such windows see: detail against time
most_block_groups <- 8L # more leave the table of 2 x 2 blocks nearly empty
most_pair_groups <- 32L # the same for pairs
pair_weight <- 1 # against a window's 1: the shares of pairs against shapes
block_weight <- 2
n_additions <- 10L # times that positions join a scale
positions_per_addition <- 5L # a closer match against time
close_enough_gap <- 0.015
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
    windows(list(NULL), labels, 1),
    windows(lapply(nearest, function(r) rows[r, , drop = FALSE]), labels, 1),
    windows(window_shapes(2L, 1L, reach), label_groups(counts, most_block_groups), block_weight),
    unlist(lapply(splits, windows, shapes = squares, weight = length(splits)^-0.5), FALSE)
  )
}

#' What the core needs to anneal one scale
#' `scale` integer(1), 1 for the finest; `n_coarser` integer(1); `room` integer, the longest step by
#' axis; `counts` numeric, by label; `splits` list; `growth` numeric(1), the draw's pixels over the
#' data's. Gives a list.
#' @noRd
texture_plan <- function(scale, n_coarser, room, counts, splits, growth) {
  spacings <- window_spacings[window_spacings <= 2^n_coarser]
  reach <- pmin(as.integer(room), pair_reach, if (scale > 1L) 4L * max(spacings) else pair_reach)
  rows <- texture_positions(reach)
  sweeps <- sweeps_by_scale[min(scale, length(sweeps_by_scale))]
  first_gain <- first_gains[if (n_coarser == 0L) length(first_gains) else min(scale, 3L)]
  joining <- 1L + (seq_len(n_additions) - 1L) * (sweeps %/% n_additions)
  list(
    rows = rows, n_nearest = sum(reach > 0L),
    windows = texture_windows(rows, reach, spacings, counts, splits),
    pair_groups = label_groups(counts, most_pair_groups), pair_weight = pair_weight,
    close_enough = close_enough_gap,
    gains = first_gain * (last_gain / first_gain)^seq(0, 1, length.out = sweeps),
    additions = replace(integer(sweeps), joining, positions_per_addition),
    fresh_share = fresh_share, prior_count = prior_count * max(1, growth),
    least_count = min(least_count, sum(counts) / 4), seed = draw_seed()
  )
}
