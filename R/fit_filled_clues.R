# What speaks for each label at a pixel in a gap.

# The blurs, in pixels, from the widest: more of them reach further or see finer, and take longer.
clue_scales <- c(32, 16, 8, 4, 2.5, 1.5, 0.8)
vote_scale <- 2.5 # that of the plain vote, which the other clues correct
streak_scales <- c(4, 1.5) # those that are also stretched along each axis, to follow stripes
streak_shape <- c(along = 1.6, across = 0.4)
wider_weight <- 0.02 # how far a blur leans on the next wider: steadiness against sharpness
least_share <- 0.02 # added before a log: less lets a label's absence nearby rule it out

#' Hand over the clues one at a time, which saves memory
#'
#' Most come a second time, multiplied by the pixel's depth in its gap.
#' `Z` a field; `pixels` integer; `law` list; `shares` numeric, by label; `take` function of a
#' matrix of pixels by labels. Gives such a matrix: the logs of the plain vote.
#' @noRd
each_clue <- function(Z, pixels, law, shares, take) {
  # 0 where half or more of the pixels nearby are known, and 1 where none is.
  depth <- 1 - sqrt(pmin(1, 2 * gaussian_blur(!is.na(Z), vote_scale)[pixels]))
  take_twice <- function(clue) {
    take(clue)
    take(clue * depth)
  }
  near <- matrix(shares, length(pixels), length(shares), byrow = TRUE)
  take_twice(log(near))
  take_twice(site_potentials(law, pixels))
  take(neighbour_potentials(Z, law, pixels))
  axes <- seq_along(dim(Z))
  for (scale in clue_scales) {
    near <- shares_around(Z, pixels, scale, near)
    take_twice(near)
    take_twice(log(near + least_share))
    if (scale == vote_scale) vote <- log(near + least_share / length(shares))
    for (axis in axes[scale %in% streak_scales]) {
      take_twice(shares_around(Z, pixels, scale * streak_shape[1L + (axes != axis)], near))
    }
  }
  vote
}

#' The labels' shares among the known pixels nearby, or `wider` where there are few
#' `Z` a field; `pixels` integer; `scales` numeric; `wider` matrix of pixels by labels. Gives such.
#' @noRd
shares_around <- function(Z, pixels, scales, wider) {
  sums <- wider_weight * wider
  for (label in which(label_counts(Z, ncol(wider)) > 0L)) {
    sums[, label] <- sums[, label] + blurred_sums(Z == label - 1L, scales)[pixels]
  }
  sums / rowSums(sums)
}

#' What the fit's covariates say: its site terms, where they vary by pixel
#' `law` list; `pixels` integer. Gives a matrix of pixels by labels.
#' @noRd
site_potentials <- function(law, pixels) {
  if (length(law$alpha) <= law$n_labels) {
    return(matrix(0, length(pixels), law$n_labels))
  }
  matrix(law$alpha, ncol = law$n_labels)[pixels, , drop = FALSE]
}

#' The fit's pair potentials with the known neighbours
#' `Z` a field; `law` list; `pixels` integer. Gives a matrix of pixels by labels.
#' @noRd
neighbour_potentials <- function(Z, law, pixels) {
  at <- t(arrayInd(pixels, dim(Z)))
  sums <- matrix(0, length(pixels), law$n_labels)
  for (r in seq_len(nrow(law$positions))) {
    theta <- matrix(law$theta[, , r], law$n_labels)
    for (way in c(1L, -1L)) {
      there <- at + way * c(law$positions[r, ], 0L)[seq_along(dim(Z))]
      there[there < 1L | there > dim(Z)] <- NA
      labels <- Z[t(there)] + 1L
      seen <- !is.na(labels)
      sums[seen, ] <- sums[seen, ] + (if (way > 0L) t(theta) else theta)[labels[seen], ]
    }
  }
  sums
}
