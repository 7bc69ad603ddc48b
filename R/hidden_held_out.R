# What held-out marks choose: the weights of the sources, the strength, and how sure to be.

# What the weights lean to, as they did well on several kinds of image.
usual_weights <- c(values = 0.3, detail = 0.4, shape = 0.25, texture = 0.55, nearness = 0.15)
temperature_worth <- 5 # marks, by which it leans to 1; less follows chance
marked_sample <- 2^9 # pixels of each class and fold that a source learns from; more take longer
region_sample <- 2^10 # pixels; more steady the classes' shares, and take longer
# Marks do not show how common a class is. 1 takes the image's shares in full, and loses rare
# classes.
share_power <- 0.5

#' Learn stacked classes, and judge them on marks that they have not seen
#' `graph` a graph; `marks` from `split_marks()`; `options` from `segment_options()`; `strength`
#' numeric(1), or NULL to choose it; `report` function(fraction) or NULL. Gives a list with the
#' `emission`, the weight of `nearness`, the `strength`, the `temperature`, the `confusion`, and
#' `confusion_of_values(strength)`, which gives that of the mixtures alone.
#' @noRd
learn_stack <- function(graph, marks, options, strength, report) {
  n_marks <- max(marks$marks)
  windows <- mark_windows(graph, marks)
  wide <- wide_windows(graph, marks)
  sample <- sample_pixels(graph$image, region_sample)
  places <- c(windows$places, wide$places)
  learn_without <- source_learner(graph$image, marks, sample, places, options)
  sources <- held_out_sources(windows, learn_without, report)
  # Between patches or images that were set side by side, distances mean nothing.
  if (!isTRUE(strength == 0) && is.null(graph$image$origin) && !isTRUE(options$joined)) {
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
  strengths <- strength %||% possible_strengths(
    stacked_evidence(whole$sources_at(wide$places), weights, site_terms), wide, windows$radius
  )
  best <- try_strengths(evidence, windows, strengths, n_marks)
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
    terms <- share_power * log(unname(shares))
  }
  terms
}
