# How strongly to smooth evidence whose errors are not independent, so that no likelihood can say.

#' The distance in steps at which variation within classes has lost half its correlation
#' @param values_at `function(pixels)` that gives a matrix with a row per pixel.
#' @param classes_at `function(pixels)` that gives their classes.
#' @param image `list`, from `check_image()`.
#' @return A `list` with that `length`, 0.5 for white noise, and the correlation at one `step`.
#' @noRd
noise_correlation <- function(values_at, classes_at, image) {
  rows <- positions_of(nearest_structure(image))
  correlation_at <- function(lag) {
    pairs <- spread_pairs(image, lag * rows, 2^12)
    classes <- classes_at(pairs[, 1L])
    same <- classes == classes_at(pairs[, 2L])
    if (sum(same) < 30L) {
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

#' @param values `numeric` matrix with a row per pixel.
#' @param classes `integer`.
#' @noRd
class_residuals <- function(values, classes) {
  group <- match(classes, sort(unique(classes)))
  values - (rowsum(values, group) / tabulate(group))[group, , drop = FALSE]
}

#' The strongest smoothing that the probabilities allow
#'
#' If they are calibrated, the true labels have a known mean probability, and a labelling with less
#' has been smoothed too much. So has one whose changes lie together more than the noise does: those
#' were structure. But any strength is allowed at which the labels explain a `witness` better.
#' @param shares `numeric` matrix of probabilities with a row per pixel, `NA` outside the region.
#' @param cut `function(strength)` that gives classes from 0.
#' @param piece `list`, as from `check_image()`, for the pixels of `shares`.
#' @param mrfi An `mrfi`.
#' @param noise `list`, from `noise_correlation()`.
#' @param witness `numeric` matrix with a row per pixel, or `NULL`.
#' @noRd
allowed_strength <- function(shares, cut, piece, mrfi, noise, witness = NULL) {
  pixels <- piece$pixels
  plain <- cut(0)
  mean_share <- function(Z) mean(shares[cbind(pixels, Z[pixels] + 1L)])
  true_share <- sum(shares[pixels, ]^2) / length(pixels)
  least_share <- 0.9 * true_share + 0.1 * mean_share(plain)
  rows <- positions_of(mrfi)
  pairs <- lapply(asplit(rows, 1L), function(row) spread_pairs(piece, rbind(row), Inf))
  seen <- if (!is.null(witness)) which(!is.na(witness[, 1L] + plain))
  unexplained <- function(Z) sum(class_residuals(witness[seen, , drop = FALSE], Z[seen])^2)
  is_allowed <- function(strength) {
    Z <- cut(strength)
    coherence <- max(vapply(pairs, change_correlation, 0, Z != plain), 0)
    (mean_share(Z) >= least_share - 1e-12 && coherence <= 0.2 + noise$step) ||
      (length(seen) > 0L && unexplained(Z) < 0.99 * unexplained(plain))
  }
  ends <- c(0.05, 5 * max(noise$length, 0.5))
  if (is_allowed(ends[2L])) {
    return(ends[2L])
  }
  for (halving in 1:5) {
    middle <- sqrt(prod(ends))
    ends[2L - is_allowed(middle)] <- middle
  }
  ends[1L]
}

#' The correlation between the two pixels of a pair in whether they were changed
#' @param pairs Matrix of pixels with two columns.
#' @param changed `logical` array.
#' @noRd
change_correlation <- function(pairs, changed) {
  first <- changed[pairs[, 1L]]
  second <- changed[pairs[, 2L]]
  share <- mean(c(first, second, FALSE))
  # A few changes may touch by chance.
  (sum(first & second) - length(first) * share^2) / (length(first) * share * (1 - share) + 10)
}

#' Choose the strength for some evidence, on patches of it
#' @param evidence_at,shares_at `function(pixels)`. Each gives a matrix with a column per class.
#' @param image `list`, from `check_image()`.
#' @param ties `list` with the `mrfi`, and perhaps `weights`.
#' @param noise `list`, from `noise_correlation()`.
#' @param witness_at `function(pixels)` that gives standard values, or `NULL`.
#' @noRd
choose_strength <- function(evidence_at, shares_at, image, ties, noise, witness_at = NULL) {
  indices <- patch_indices(image, 2^15)
  piece <- numbered_piece(image, indices)
  on_piece <- function(values_at) spread_rows(values_at(piece$channels[[1L]][piece$pixels]), piece)
  evidence <- on_piece(evidence_at)
  if (!is.null(ties$weights)) ties$weights <- take_pixels(ties$weights, c(indices, TRUE))
  if (anyNA(ties$weights)) ties$weights[is.na(ties$weights)] <- 0
  ties$known <- NULL # they would say nothing of the strength where all are known
  cut <- function(strength) cut_outlines(evidence, piece$sides, ties, strength, rounds = 2)
  witness <- if (!is.null(witness_at)) on_piece(witness_at)
  allowed_strength(on_piece(shares_at), cut, piece, ties$mrfi, noise, witness)
}
