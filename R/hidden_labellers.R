# A labeller turns an emission's evidence and the labels' law into labels and probabilities.

#' How to label: the list that `Labelling` reads in C++
#' @param method `character(1)`. A checked name.
#' @param region `double` array whose first layer is `NA` outside the region.
#' @param labels Those to start from, or `NULL` to start from the evidence.
#' @param known `integer` array of the labels that are kept, with `NA` elsewhere; or `NULL`.
#' @param strength `numeric(1)`. A factor on the model's potentials.
#' @param sweeps `numeric(1)`. The most passes over the pixels in one step.
#' @param probabilities `logical(1)`. Whether they are wanted.
#' @param progress `function(fraction)` or `NULL`.
#' @noRd
labelling <- function(method, region, labels = NULL, known = NULL, strength = 1, sweeps = 6,
                      probabilities = TRUE, progress = NULL) {
  if (!is.null(known)) storage.mode(known) <- "integer"
  list(
    method = method, region = region, labels = labels, known = known, strength = strength,
    sweeps = sweeps, seed = if (method == "mcmc") draw_seed() else c(0, 0),
    probabilities = probabilities, progress = progress
  )
}

#' Run any labeller on evidence that was worked out elsewhere
#' @param evidence `double` array with a layer of log-densities per class. The first is `NA` outside
#'   the region.
#' @param model `list` with potentials, and perhaps weights.
#' @param method,known As for `labelling()`.
#' @param start The labels to start from, or `NULL`.
#' @param report `function(fraction)` or `NULL`.
#' @return A `list` with `labels`, `probabilities`, `log_pl`, `iterations` and `converged`.
#' @noRd
label_evidence <- function(evidence, model, method, known = NULL, start = NULL, report = NULL) {
  how <- labelling(method, evidence, start, known, sweeps = 100, progress = report)
  run_hidden(given_emission(evidence), model, how, em_schedule(maxiter = 300))
}

#' @param emission `list`, as from `given_emission()`.
#' @param model `list` with potentials.
#' @param how `list`, from `labelling()`.
#' @param schedule `list`, from `em_schedule()`. MCMC reads only whether the strength is free.
#' @return A `list` of the emission's parameters, and of what `label_evidence()` gives.
#' @noRd
run_hidden <- function(emission, model, how, schedule) {
  check_result_size(prod(model$dim, model$n_labels), "Use fewer classes, or smaller tiles.")
  if (how$method == "mcmc") {
    return(sample_hidden(emission, model, how, max(0, schedule$curve[, 1L])))
  }
  do.call(c, cpp_em(emission, model, how, schedule))
}
