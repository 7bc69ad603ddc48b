# Where a pixel's own values tell the classes apart, all pixels can teach what the classes are like,
# and outlines come out sharper than features would draw them. Held-out marks cannot judge either.

n_refits <- 2 # of the classes to the labels found; more let them drift from the marks
class_sample <- 2^14 # pixels of each class; more steady its mixture, and take longer
trend_ridge <- 0.003 # per pixel; higher keeps the trend flatter where no label is known
trend_strength <- 1 # of the labels that a trend is fitted to; higher loses thin objects
most_independent <- 0.25 # the correlation of neighbours within classes; above it, features win
chance_errors <- 1.5 # standard errors by which features must win on independent noise
# Below these, refitted classes run away from the marks: the share of those that the values explain,
# and the share of pixels whose labels stay, in all and in each class.
least_explained <- 0.9
least_unchanged <- 0.87
least_class_unchanged <- 0.6
least_outline_strength <- 8 # of stacked classes; lower takes small objects for large ones
outline_strength <- 20 # of the mixtures, whose evidence is stronger; higher loses thin parts
outline_pixels <- 2^16 # the size of image which that suits; it grows with the side of a larger one

#' Mixtures in place of stacked classes, if the values alone will do; else `learnt` as it is
#' `learnt` from `learn_stack()`; `graph` a graph; `marks` from `split_marks()`; `given` numeric(1)
#' or NULL, the strength; `equal_vars` logical(1).
#' @noRd
with_plain_values <- function(learnt, graph, marks, given, equal_vars) {
  image <- graph$image
  noise <- noise_correlation(
    function(pixels) clipped(standard_values(image, pixels)),
    function(pixels) likeliest_classes(learnt$emission$mixtures, image, pixels), image
  )
  plain <- if (noise$step < most_independent) {
    learn_under_noise(learnt, graph, marks, given, equal_vars, noise)
  } else if (learnt$strength >= least_outline_strength) {
    learn_outlines(learnt, graph, marks, given, equal_vars)
  }
  replace(learnt, names(plain), plain)
}

#' Independent noise is the model's own case, whose probabilities need no calibration
#' All as for `with_plain_values()`; `noise` from `noise_correlation()`. Gives the elements of
#' `learnt` that change, or NULL if features do clearly better.
#' @noRd
learn_under_noise <- function(learnt, graph, marks, given, equal_vars, noise) {
  mixtures <- learnt$emission$mixtures
  evidence_at <- function(pixels) mixture_evidence(mixtures, standard_values(graph$image, pixels))
  shares_at <- function(pixels) softmax_rows(evidence_at(pixels))
  best_strength <- function() given %||% choose_strength(evidence_at, shares_at, graph, noise)
  strength <- best_strength()
  confusion <- learnt$confusion_of_values(strength)
  own <- mean_accuracy(confusion)
  # The pixels of a mark have their own noise, but share their neighbours.
  n_cases <- sqrt(max(marks$marks) * sum(confusion))
  chance <- chance_errors * sqrt(2 * own * (1 - own) / n_cases)
  if (isTRUE(mean_accuracy(learnt$confusion) > own + chance)) {
    return(NULL)
  }
  data <- mixture_data(graph)
  mixtures <- refitted_classes(data, coarse_graph(graph, 1), strength, equal_vars)$mixtures
  list(
    emission = mixture_classes(mixtures), nearness = 0, strength = best_strength(),
    temperature = NULL, confusion = confusion
  )
}

#' Large objects of distinct colours
#' All as for `with_plain_values()`. Gives what `learn_under_noise()` does.
#' @noRd
learn_outlines <- function(learnt, graph, marks, given, equal_vars) {
  image <- graph$image
  n_classes <- max(marks$classes)
  some <- sample_by_class(marks$classes, marked_sample)
  found <- likeliest_classes(learnt$emission$mixtures, image, marks$pixels[some])
  if (mean_accuracy(count_confusion(marks$classes[some], found, n_classes)) < least_explained) {
    return(NULL)
  }
  coarse <- coarse_graph(graph, Inf)
  nearness <- nearness_evidence(coarse, n_classes, 1) %||% 0
  stacked <- class_evidence(learnt$emission, image)[c(coarse$image$origin$places), , drop = FALSE]
  stacked <- stacked + learnt$nearness * nearness
  strength <- given %||% (outline_strength * max(1, stride_for(image, outline_pixels)))
  labels <- cut_outlines(stacked, coarse, learnt$strength / coarse$stride, NULL, trial_rounds)
  refitted <- refitted_classes(mixture_data(graph), coarse, strength, equal_vars, labels, nearness)
  stays <- refitted$labels == labels
  by_class <- tapply(stays, labels, mean)
  if (mean(stays, na.rm = TRUE) >= least_unchanged && all(by_class >= least_class_unchanged)) {
    list(emission = mixture_classes(refitted$mixtures), nearness = 1, strength = strength)
  }
}

#' `mixtures` from `class_mixtures()`; `image` an image; `pixels` integer. Gives classes from 1.
#' @noRd
likeliest_classes <- function(mixtures, image, pixels) {
  max.col(mixture_evidence(mixtures, standard_values(image, pixels)), "first")
}

#' The coefficients of the trend, terms x channels
#' `data` from `mixture_data()`; `equal_vars` logical(1).
#' @noRd
learn_trend <- function(data, equal_vars) {
  if (ncol(data$design) == 0L) {
    return(matrix(0, 0L, length(data$image$channels)))
  }
  refitted_classes(data, coarse_graph(data, Inf), trend_strength, equal_vars)$trend
}

#' `data` from `mixture_data()`; `trend` from `learn_trend()`.
#' @noRd
detrended_image <- function(data, trend) {
  image <- data$image
  less_layers(image, if (nrow(trend) > 0L) {
    spread_layers(data$design %*% t(t(trend) * image$scales), image)
  })
}

#' Fit the classes to the known pixels and to the labels that they lead to, in turn
#' `data` from `mixture_data()`; `coarse` from `coarse_graph()`; `strength` numeric(1); `equal_vars`
#' logical(1); `labels` to fit first, and `nearness`, both on `coarse`. Gives what `fit_classes()`
#' does, and the last `labels`.
#' @noRd
refitted_classes <- function(data, coarse, strength, equal_vars, labels = NULL, nearness = 0) {
  known <- intersect(which(!is.na(data$known)), data$image$pixels)
  places <- places_of(coarse$image)
  free <- is.na(data$known[places])
  fit <- function() {
    found <- labels[coarse$image$pixels][free]
    pixels <- c(known, if (!is.null(labels)) places[free])
    fit_classes(data, pixels, c(data$known[known], found), equal_vars)
  }
  classes <- fit()
  for (refit in seq_len(n_refits)) {
    evidence <- mixture_evidence(classes$mixtures, detrended_values(data, places, classes$trend))
    evidence <- spread_rows(evidence, coarse$image) + nearness
    labels <- cut_outlines(evidence, coarse, strength / coarse$stride, labels, trial_rounds)
    classes <- fit()
  }
  c(classes, list(labels = labels))
}

#' `data` from `mixture_data()`; `pixels`, `labels` integer, some of the region and their classes;
#' `equal_vars` logical(1). Gives a list with the `mixtures` and the `trend`.
#' @noRd
fit_classes <- function(data, pixels, labels, equal_vars) {
  members <- lapply(unname(split(pixels, labels)), function(own) {
    own[spread_sample(length(own), class_sample)]
  })
  n_terms <- ncol(data$design)
  trend <- matrix(0, n_terms, length(data$image$channels))
  if (n_terms > 0L) {
    taken <- unlist(members)
    within <- function(x) class_residuals(x, rep(seq_along(members), lengths(members)))
    terms <- within(design_at(data, taken))
    values <- clipped(within(standard_values(data$image, taken)))
    ridge <- diag(trend_ridge * length(taken), n_terms)
    trend <- solve(crossprod(terms) + ridge, crossprod(terms, values))
  }
  samples <- lapply(members, detrended_values, data = data, trend = trend)
  list(mixtures = class_mixtures(samples, equal_vars), trend = trend)
}
