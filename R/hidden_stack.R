# Stacked classes add up the evidence of several sources: mixtures of a pixel's own values, and
# linear discriminants of some sets of its features.

largest_fine_scale <- 1.5 # up to here, features keep to a thin object
largest_shape_scale <- 3
# On features of variance 1. Lower uses subtler contrasts, which a few marks may show by chance.
discriminant_ridge <- 0.3
least_feature_spread <- 1e-3 # below it, a feature holds only rounding
weights_worth <- 3 # marks, by which weights lean to the usual ones; less follows chance
scored_sample <- 2^7 # pixels of each class that they are fitted on; more take longer
evidence_block <- 2^14 # pixels at a time; more take more memory

#' The learner sets the `weights`, by source, and the `site_terms`, by class
#' `mixtures` from `class_mixtures()`; `bank` from `learn_filter_bank()` and `slopes` from
#' `discriminant_slopes()`, or NULL.
#' @noRd
stacked_classes <- function(mixtures, bank, slopes) {
  structure(class = "stacked_classes", list(
    mixtures = mixtures, bank = bank, slopes = slopes, weights = NULL, site_terms = NULL,
    reach = filter_reach(bank), depth = sum(ncol(slopes), ncol(bank$axes))
  ))
}

class_evidence.stacked_classes <- function(emission, image) {
  scores <- if (!is.null(emission$bank)) {
    feature_scores(image, emission$bank, emission$slopes[-1L, ])
  }
  evidence <- matrix(NA_real_, prod(image$sides), length(emission$mixtures))
  for (first in seq(1, length(image$pixels), by = evidence_block)) {
    block <- image$pixels[first:min(length(image$pixels), first + evidence_block - 1)]
    sources <- source_evidence(emission, image, block, scores[block, , drop = FALSE])
    evidence[block, ] <- stacked_evidence(sources, emission$weights, emission$site_terms)
  }
  evidence
}

#' A list with a matrix of pixels x classes for each source
#'
#' A source is far too sure of pixels unlike any mark, so only the log of its log-odds counts.
#' `emission` stacked classes; `image` a transformed image; `pixels` integer; `scores` matrix of
#' their features times the slopes, or NULL.
#' @noRd
source_evidence <- function(emission, image, pixels, scores) {
  sources <- list(values = mixture_evidence(emission$mixtures, standard_values(image, pixels)))
  sets <- colnames(emission$slopes)
  for (set in unique(sets)) {
    intercepts <- rep(emission$slopes[1L, sets == set], each = length(pixels))
    sources[[set]] <- scores[, sets == set, drop = FALSE] + unname(intercepts)
  }
  lapply(sources, function(logs) -log1p(-below_highest(logs)))
}

#' `sources` named list of matrices; `weights` named numeric; `site_terms` numeric, by class.
#' @noRd
stacked_evidence <- function(sources, weights, site_terms = 0) {
  total <- Reduce(`+`, Map(`*`, sources, weights[names(sources)]))
  total + rep(site_terms, each = nrow(total))
}

#' Which features each discriminant takes
#' `bank` from `learn_filter_bank()`.
#' @noRd
feature_sets <- function(bank) {
  kinds <- bank$filters$kind[bank$features]
  scales <- bank$filters$scale[bank$features]
  list(
    detail = kinds != "energies" & scales <= largest_fine_scale,
    shape = kinds %in% c("gradient", "curvatures") & scales <= largest_shape_scale,
    texture = rep(TRUE, length(kinds))
  )
}

#' Shrunken linear discriminants, in which every class counts alike
#' `features` matrix, pixels x features; `classes` integer from 1; `spreads` numeric, the features'
#' in the image; `sets` from `feature_sets()`. Gives a matrix with a row of intercepts and one for
#' each feature, and a column for each set and class, named by the set.
#' @noRd
discriminant_slopes <- function(features, classes, spreads, sets) {
  spreads <- pmax(spreads, least_feature_spread)
  features <- features / rep(spreads, each = nrow(features))
  sizes <- tabulate(classes)
  means <- rowsum(features, classes) / sizes
  within <- crossprod((features - means[classes, ]) / sqrt(sizes[classes] * length(sizes)))
  diag(within) <- diag(within) + discriminant_ridge
  slopes <- lapply(sets, function(set) {
    slopes <- matrix(0, ncol(features), length(sizes))
    slopes[set, ] <- solve(within[set, set], t(means[, set]))
    rbind(-colSums(slopes * t(means)) / 2, slopes / spreads)
  })
  `colnames<-`(do.call(cbind, slopes), rep(names(sets), each = length(sizes)))
}

#' The non-negative weights under which some sources best predict some classes
#' `sources` list of matrices, pixels x classes; `truth` integer from 1, of which every class counts
#' alike; `usual` numeric, the weights to lean to; `penalty` numeric(1), on the squared distance.
#' @noRd
fit_weights <- function(sources, truth, usual, penalty) {
  if (length(truth) == 0L) {
    return(usual)
  }
  shares <- 1 / (tabulate(truth)[truth] * length(unique(truth)))
  own <- cbind(seq_along(truth), truth)
  design <- matrix(unlist(sources, use.names = FALSE), ncol = length(sources))
  logs_at <- function(weights) below_highest(matrix(design %*% weights, length(truth)))
  loss <- function(weights) {
    logs <- logs_at(weights)
    sum(shares * (log(rowSums(exp(logs))) - logs[own])) + penalty * sum((weights - usual)^2)
  }
  gradient <- function(weights) {
    errors <- softmax_rows(logs_at(weights))
    errors[own] <- errors[own] - 1
    c(crossprod(design, c(shares * errors))) + 2 * penalty * (weights - usual)
  }
  stats::optim(usual, loss, gradient, method = "L-BFGS-B", lower = 0)$par
}

#' `logs` numeric matrix of log-weights, with a row per pixel.
#' @noRd
below_highest <- function(logs) {
  logs - logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
}
