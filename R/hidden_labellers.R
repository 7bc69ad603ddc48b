# A labeller turns an emission's evidence and the labels' law into labels and probabilities. The
# core has their table. These three have a part of their own in the methods.

local_labeller <- "icm" # each pixel given its neighbours' labels
em_labeller <- "meanfield" # its probabilities are cheap, and estimates from them all but unbiased
mode_labeller <- "cut" # the likeliest field, however strong the prior

#' `method` as given.
#' @noRd
check_method <- function(method) {
  check_choice(method, "method", names(cpp_labellers()))
}

#' `method` character(1). Gives a list: whether it is `soft`, with probabilities of its own; whether
#' it is `random`; and the `layers` of memory that it adds for each pixel.
#' @noRd
labeller_traits <- function(method) {
  cpp_labellers()[[check_method(method)]]
}

#' `method` character(1); `start` character(1) or NULL, the method whose labels it goes on from;
#' `control` list of further settings for `run_em()`.
#' @noRd
new_labeller <- function(method, start = NULL, control = list()) {
  list(method = method, start = start, control = control)
}

#' How to label: the list that `Labelling` reads in C++
#' `method` character(1); `region` double array whose first layer is `NA` outside the region;
#' `labels` to start from and `known` to keep, integer arrays or NULL; `strength` numeric(1), a
#' factor on the potentials; `sweeps` numeric(1), the most in one step; `probabilities` logical(1);
#' `progress` function(fraction) or NULL.
#' @noRd
labelling <- function(method, region, labels = NULL, known = NULL, strength = 1, sweeps = 6,
                      probabilities = TRUE, progress = NULL) {
  if (!is.null(known)) storage.mode(known) <- "integer"
  list(
    method = method, region = region, labels = labels, known = known, strength = strength,
    sweeps = sweeps, seed = if (labeller_traits(method)$random) draw_seed() else c(0, 0),
    probabilities = probabilities, progress = progress
  )
}

#' When to stop, and what to do on the way: the list that `Schedule` reads in C++
#' `maxiter`, `tolerance` numeric(1); `independent_iterations` numeric(1), of a mixture that ignores
#' the neighbours, run first; `curve` from `strength_curve()`, where no rows hold the strength;
#' `scored` logical(1), whether `log_pl` is worked out; `cross_validate` logical(1), whether it is
#' that of held-out pixels.
#' @noRd
em_schedule <- function(maxiter = 100, tolerance = 1e-3, independent_iterations = 0,
                        curve = matrix(0, 0L, 2L), scored = TRUE, cross_validate = FALSE) {
  list(
    maxiter = maxiter, tolerance = tolerance, independent_iterations = independent_iterations,
    curve = curve, scored = scored, cross_validate = cross_validate
  )
}

#' `emission` list, as from `given_emission()`; `model` list with potentials; `how` from
#' `labelling()`; `schedule` from `em_schedule()`. Gives a list of the emission's parameters, with
#' `labels`, `probabilities`, `log_pl`, `iterations` and `converged`.
#' @noRd
run_hidden <- function(emission, model, how, schedule) {
  check_result_size(prod(model$dim, model$n_labels), "Use fewer classes, or smaller tiles.")
  if (labeller_traits(how$method)$random) {
    return(sample_hidden(emission, model, how, max(0, schedule$curve[, 1L])))
  }
  do.call(c, cpp_em(emission, model, how, schedule))
}

#' `graph` a graph; `theta` potentials.
#' @noRd
graph_model <- function(graph, theta) {
  model <- law_model(graph$image$sides, graph$mrfi, theta)
  model$weights <- graph$weights
  model
}
