# What held-out marks choose: the weights of the sources, the strength, and how sure to be.

# What the weights lean to, and by how many marks' worth. Less follows chance in a few marks.
usual_weights <- c(values = 0.3, detail = 0.4, shape = 0.25, texture = 0.55, nearness = 0.15)
weights_worth <- 3
temperature_worth <- 5
marked_sample <- 2^9 # pixels of each class and fold that a source learns from; more take longer
scored_sample <- 2^7 # and that the weights are fitted on
region_sample <- 2^10
# Marks do not show how common a class is. 1 takes the image's shares in full, and loses rare
# classes.
share_power <- 0.5

tried_strengths <- c(0.3, 1, 3, 8, 20)
least_radii <- c(0, 0, 0, 8, 12) # of the windows that can judge them
# Marks lie inside objects, and seldom show what a strength does to outlines and small objects. So a
# strength also pays for the evidence that it overrules, and gains a little for each step up.
overruling_cost <- 0.3
step_gain <- 0.006
strength_worth <- 16 # marks, at which their accuracy counts for half; less follows chance
hopeless_loss <- 0.025 # of score, past which no higher strength is tried

#' Learn stacked classes, and judge them on marks that they have not seen
#' `graph` a graph; `marks` from `split_marks()`; `options` from `segment_options()`; `strength`
#' numeric(1), or NULL to choose it; `report` function(fraction) or NULL. Gives a list with the
#' `emission`, the weight of `nearness`, the `strength`, the `temperature`, the `confusion`, and
#' `confusion_of_values(strength)`, which gives that of the mixtures alone.
#' @noRd
learn_stack <- function(graph, marks, options, strength, report) {
  n_marks <- max(marks$marks)
  windows <- mark_windows(graph, marks)
  sample <- sample_pixels(graph$image, region_sample)
  learn_without <- source_learner(graph$image, marks, sample, windows$places, options)
  sources <- held_out_sources(windows, learn_without, report)
  # In a mosaic of patches, distances mean nothing.
  if (!isTRUE(strength == 0) && is.null(graph$image$origin)) {
    sources$nearness <- held_out_nearness(graph, marks, windows$places, windows$folds)
  }

  scored <- sample_by_class(windows$truth, scored_sample)
  truth <- windows$truth[scored]
  held <- lapply(sources, function(evidence) evidence[scored, , drop = FALSE])
  usual <- usual_weights[names(sources)]
  if (isFALSE(options$features)) usual[["values"]] <- sum(usual_weights)
  weights <- fit_weights(held, truth, usual, weights_worth / n_marks)

  whole <- learn_without(-1L)
  site_terms <- share_site_terms(stacked_evidence(whole$sources_at(sample), weights))
  evidence <- stacked_evidence(sources, weights, site_terms)
  judged <- evidence[scored, , drop = FALSE]
  best <- try_strengths(evidence, windows, strength, n_marks)
  list(
    emission = replace(whole$emission, c("weights", "site_terms"), list(weights, site_terms)),
    nearness = sum(weights[names(weights) == "nearness"]),
    temperature = fit_weights(list(judged), truth, 1, temperature_worth / n_marks),
    strength = best$strength, confusion = best$confusion,
    confusion_of_values = function(strength) {
      try_strengths(-expm1(-sources$values), windows, strength, n_marks)$confusion
    }
  )
}

#' `classes` integer with `NA`s; `size` numeric(1). Gives the indices of up to so many of each.
#' @noRd
sample_by_class <- function(classes, size) {
  members <- split(seq_along(classes), classes)
  as.integer(unlist(lapply(members, function(own) own[spread_sample(length(own), size)])))
}

#' A function of a fold, which learns the sources from the other marks
#'
#' It gives their `emission`, without weights, and the function `sources_at(pixels)`.
#' `image` a transformed image; `marks` from `split_marks()`; `sample`, `places` integer: pixels
#' that stand for the region, and others that will be asked for; `options` from `segment_options()`.
#' @noRd
source_learner <- function(image, marks, sample, places, options) {
  taken <- sample_by_class(marks$classes * (n_mark_folds + 1L) + marks$folds, marked_sample)
  bank <- if (!isFALSE(options$features)) learn_filter_bank(image)
  if (!is.null(bank)) {
    described <- unique(c(sample, marks$pixels[taken], places))
    features <- features_at(image, bank, described)
    features_of <- function(pixels) features[match(pixels, described), , drop = FALSE]
    spreads <- apply(features_of(sample), 2L, stats::sd)
  }
  function(fold) {
    kept <- taken[marks$folds[taken] != fold]
    pixels <- marks$pixels[kept]
    classes <- marks$classes[kept]
    samples <- lapply(unname(split(pixels, classes)), standard_values, image = image)
    slopes <- if (!is.null(bank)) {
      discriminant_slopes(features_of(pixels), classes, spreads, feature_sets(bank))
    }
    emission <- stacked_classes(class_mixtures(samples, options$equal_vars), bank, slopes)
    list(emission = emission, sources_at = function(pixels) {
      scores <- if (!is.null(bank)) features_of(pixels) %*% slopes[-1L, ]
      source_evidence(emission, image, pixels, scores)
    })
  }
}

#' Each source's evidence in the windows, from the marks of the other folds
#' `windows` from `mark_windows()`; `learn_without` from `source_learner()`; `report`
#' function(fraction) or NULL.
#' @noRd
held_out_sources <- function(windows, learn_without, report) {
  rows <- split(seq_along(windows$folds), windows$folds)
  by_fold <- Map(function(fold, own) {
    if (!is.null(report)) report(fold / (2 * n_mark_folds))
    learn_without(fold)$sources_at(windows$places[own])
  }, as.integer(names(rows)), rows)
  back <- order(unlist(rows))
  do.call(Map, c(function(...) rbind(...)[back, , drop = FALSE], by_fold))
}

#' `evidence` matrix, for a sample of the region.
#' @noRd
share_site_terms <- function(evidence) {
  terms <- 0
  for (round in 1:2) {
    shares <- colMeans(softmax_rows(evidence + rep(terms, each = nrow(evidence))))
    terms <- share_power * log(shares)
  }
  terms
}

#' The best `strength`, with the `confusion` of the held-out pixels under it
#' `evidence` matrix, for the region of the windows; `windows` from `mark_windows()`; `given`
#' numeric(1) or NULL; `n_marks` integer(1).
#' @noRd
try_strengths <- function(evidence, windows, given, n_marks) {
  graph <- windows$graph
  shares <- softmax_rows(evidence)
  shares <- shares / rep(pmax(colSums(shares), 1e-12) * ncol(shares), each = nrow(shares))
  evidence <- spread_rows(evidence, graph$image)
  strengths <- given %||% tried_strengths[least_radii <= windows$radius]
  best <- list(score = -Inf)
  labels <- NULL
  for (i in seq_along(strengths)) {
    labels <- cut_outlines(evidence, graph, strengths[i], labels, 1)
    found <- labels[graph$image$pixels] + 1L
    confusion <- count_confusion(windows$truth, found, ncol(evidence))
    accuracy <- max(mean_accuracy(confusion), 0, na.rm = TRUE)
    score <- accuracy * n_marks / (n_marks + strength_worth) + step_gain * i +
      overruling_cost * sum(shares[cbind(seq_along(found), found)])
    if (score > best$score) {
      best <- list(score = score, strength = strengths[i], confusion = confusion)
    }
    if (score < best$score - hopeless_loss) break
  }
  best
}

#' `truth`, `found` integer from 1; `n_classes` integer(1). Gives counts, with a row per true class.
#' @noRd
count_confusion <- function(truth, found, n_classes) {
  matrix(tabulate(truth + n_classes * (found - 1L), n_classes^2), n_classes)
}

#' The mean, over the classes that were held out, of the share right
#' `confusion` from `count_confusion()`.
#' @noRd
mean_accuracy <- function(confusion) {
  if (any(confusion > 0)) mean(diag(confusion) / rowSums(confusion), na.rm = TRUE) else NA_real_
}
