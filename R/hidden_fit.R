# From a scene to a fit: learn a segmenter, label the scene with it, and build the result.

#' Learn from a scene, label it, and build the result
#' `scene` a scene; `learn` function(scene, options, report), which gives a list of the `segmenter`
#' and what is `ready` for `label_image()`; `options` list, with `verbose`; `label` character(1).
#' @noRd
fit_scene <- function(scene, learn, options, label) {
  with_progress(options$verbose, label, function(report) {
    learnt <- learn(scene, options, report)
    learnt$segmenter$min_size <- options$min_size
    found <- label_image(learnt$segmenter, scene, learnt$ready, report = report)
    new_hmrfout(learnt$segmenter, scene, found)
  })
}

#' `scene` a scene; `options` from `segment_options()`.
#' @noRd
segment_scene <- function(scene, options) {
  fit_scene(scene, learner_for(scene), options, "Segmenting")
}

#' `scene` from `probability_scene()`; `options` from `smoothing_options()`.
#' @noRd
smooth_scene <- function(scene, options) {
  fit <- fit_scene(scene, learn_from_probabilities, options, "Smoothing")
  if (is.null(c(options$strength, options$min_size))) warn_of_lost_class(fit, scene)
  fit
}

#' `scene` a scene of measurements.
#' @noRd
learner_for <- function(scene) {
  if (is.null(scene$marks)) {
    return(learn_from_image)
  }
  function(scene, options, report) {
    options[c("equal_vars", "bias")] <- list(isTRUE(options$equal_vars), options$bias %||% FALSE)
    learn_from_marks(scene, options, report)
  }
}
