# How strongly to smooth evidence whose errors are not independent, so that no likelihood can say.

trial_pixels <- 2^15 # on which strengths are tried; more steady the choice, and take longer
trial_rounds <- 2 # of expansions in a trial cut; later ones change few pixels
weakest_strength <- 0.05
most_strength_per_step <- 5 # of the noise's length; higher allows smoother maps
strength_halvings <- 5L # each costs a cut, and halves the error in the log of the strength
share_margin <- 0.1 # of the way from the true labels' probability to the likeliest labels'
chance_coherence <- 0.2 # correlation of changes beyond the noise's; higher lets thin lines go
guide_gain <- 0.01 # of the guide's unexplained variance; less would pass by chance
sure_share <- 0.5 # a class's mean probability on its own pixels, from which it is guarded alone
smooth_noise <- 0.3 # the correlation from which noise hides the coherence of changes
spare_pixels <- 2 # that any class may lose; more let a small one vanish
least_noise_pairs <- 30L

#' The distance in steps at which variation within classes has lost half its correlation
#' `values_at` function(pixels) that gives a matrix with a row per pixel; `classes_at`
#' function(pixels) that gives their classes; `image` an image. Gives a list with that `length`, 0.5
#' for white noise, and the correlation at one `step`.
#' @noRd
noise_correlation <- function(values_at, classes_at, image) {
  rows <- positions_of(nearest_structure(image))
  correlation_at <- function(lag) {
    pairs <- pairs_from(image, sample_pixels(image, 2^12), lag * rows)
    classes <- classes_at(pairs[, 1L])
    same <- classes == classes_at(pairs[, 2L])
    if (sum(same) < least_noise_pairs) {
      return(0)
    }
    values <- values_at(c(pairs[same, ]))
    residuals <- class_residuals(values, rep(classes[same], 2L))
    first <- seq_len(sum(same))
    2 * sum(residuals[first, ] * residuals[-first, ]) / (sum(residuals^2) + 1e-12 * length(values))
  }
  step <- correlation_at(1)
  lags <- c(0, 1)
  found <- c(1, step)
  while (found[2L] > 0.5) {
    lags <- lags[2L] * 1:2
    found <- c(found[2L], correlation_at(lags[2L]))
  }
  list(length = stats::approx(found, lags, 0.5)$y, step = max(step, 0))
}

#' The strongest smoothing that the probabilities allow
#'
#' If they are calibrated, the true labels have a known mean probability, and a labelling with less
#' has been smoothed too much. So has one whose changes lie together more than the noise does: those
#' were structure. But any strength is allowed at which the labels explain the guide better.
#' `shares` numeric matrix of probabilities with a row per pixel, `NA` outside the region; `cut`
#' function(strength) that gives classes from 0; `graph` a graph of those pixels; `noise` from
#' `noise_correlation()`; `guide` numeric matrix with a row per pixel, or NULL; `by_class`
#' logical(1), whether each class that the classifier is sure of must keep its own share too.
#' @noRd
allowed_strength <- function(shares, cut, graph, noise, guide, by_class) {
  pixels <- graph$image$pixels
  plain <- cut(0)
  own <- shares[pixels, , drop = FALSE]
  totals <- function(Z) colSums(own * (col(own) == Z[pixels] + 1L))
  true <- colSums(own^2)
  slack <- totals(plain) - true
  # A thin class is a small part of the sum, and is the first to go. A classifier with smooth
  # errors has seen the neighbours already, so little of its slack is left to use.
  guarded <- by_class & noise$step > smooth_noise & true > sure_share * colSums(own)
  least <- true + pmin(slack, noise$step * slack) - spare_pixels
  keeps_shares <- function(Z) {
    kept <- totals(Z)
    sum(kept) >= sum(true + share_margin * slack) - 1e-9 && all((kept >= least)[guarded])
  }
  rows <- positions_of(graph$mrfi)
  pairs <- lapply(asplit(rows, 1L), function(row) pairs_from(graph$image, pixels, rbind(row)))
  seen <- if (!is.null(guide)) which(!is.na(guide[, 1L] + plain))
  unexplained <- function(Z) sum(class_residuals(guide[seen, , drop = FALSE], Z[seen])^2)
  is_allowed <- function(strength) {
    Z <- cut(strength)
    coherence <- max(vapply(pairs, change_correlation, 0, Z != plain), 0)
    (keeps_shares(Z) && coherence <= chance_coherence + noise$step) ||
      (length(seen) > 0L && unexplained(Z) < (1 - guide_gain) * unexplained(plain))
  }
  ends <- c(weakest_strength, most_strength_per_step * max(noise$length, 0.5))
  if (is_allowed(ends[2L])) {
    return(ends[2L])
  }
  for (halving in seq_len(strength_halvings)) {
    middle <- sqrt(prod(ends))
    ends[2L - is_allowed(middle)] <- middle
  }
  ends[1L]
}

#' The correlation between the two pixels of a pair in whether they were changed
#' `pairs` matrix of pixels with two columns; `changed` logical array.
#' @noRd
change_correlation <- function(pairs, changed) {
  first <- changed[pairs[, 1L]]
  second <- changed[pairs[, 2L]]
  share <- mean(c(first, second, FALSE))
  # A few changes may touch by chance.
  (sum(first & second) - length(first) * share^2) / (length(first) * share * (1 - share) + 10)
}

#' Choose the strength for some evidence, on patches of it
#' `evidence_at`, `shares_at` function(pixels), each gives a matrix with a column per class; `graph`
#' a graph; `noise` from `noise_correlation()`; `guide_at` function(pixels) that gives standard
#' values, or NULL; `by_class` as for `allowed_strength()`.
#' @noRd
choose_strength <- function(evidence_at, shares_at, graph, noise, guide_at = NULL,
                            by_class = FALSE) {
  indices <- patch_indices(graph$image, trial_pixels)
  part <- image_part(graph$image, indices)
  on_part <- function(values_at) spread_rows(values_at(places_of(part)), part)
  evidence <- on_part(evidence_at)
  # Known labels are left out: where all are known, they would say nothing of the strength.
  patches <- new_graph(part, graph$mrfi, part_weights(graph$weights, indices))
  cut <- function(strength) cut_outlines(evidence, patches, strength, rounds = trial_rounds)
  guide <- if (!is.null(guide_at)) on_part(guide_at)
  allowed_strength(on_part(shares_at), cut, patches, noise, guide, by_class)
}
