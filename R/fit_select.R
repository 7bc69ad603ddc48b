#' Choose the interacting positions
#'
#' Searches for the subset of `candidates` with the lowest value of
#' \deqn{-2 \log PL + c \, (p \log n + 2 k \log M),}
#' an extended BIC for the pseudo-likelihood. The model has \eqn{p} parameters at \eqn{k} of the
#' \eqn{M} candidates, and the field has \eqn{n} pixels. The last term allows for the number of
#' candidates. The factor \eqn{c = \mathrm{tr}(H^{-1} J) / p}, with the matrices of
#' [vcov.mrfout()] and at least 1, allows for the double counting of pairs: it is 2 for noise.
#'
#' From the empty structure, each step adds the candidate that raises the pseudo-likelihood most,
#' then drops the position that it misses least, as long as either lowers the criterion. Score and
#' Wald statistics rank the choices, and only the leading few are fitted. The terms of `alpha` are
#' in every model.
#'
#' @section Where it fails:
#' The search is greedy, and may miss positions that matter only together. Intervals for the
#' chosen model ignore the search. Without `alpha`, the search may take extra positions to mimic
#' unequal shares of labels, or a trend across the field.
#'
#' @inheritParams fit_pl
#' @inheritParams rmrf2d
#' @param candidates An [mrfi] object: the positions to choose from.
#' @return The [mrfout] that [fit_pl()] gives for the chosen positions, in their order among the
#'   candidates. Its further element `path` is a data frame with a row per step: `step`, `action`,
#'   `position`, `size`, `log_pl` and `criterion`. The last row may be the best addition that was
#'   `"rejected"`. `autoplot(fit, type = "path")` draws it.
#' @export
#' @examples
#' fit <- select_mrfi(field1, mrfi(4, "m"), "oneeach")
#' fit$mrfi
#' fit$path
#' autoplot(fit, type = "path")
select_mrfi <- function(Z, candidates, family = "oneeach", C = NULL, verbose = interactive(),
                        alpha = NULL, data = NULL, interaction = NULL,
                        fixed_region = NULL, boundary = "free") {
  labels <- position_labels(positions_of(candidates, "candidates"))
  given <- given_terms(environment())
  search <- list(
    sample = check_sample(Z, candidates, family, C, given, "candidates"),
    candidates = candidates, family = family, verbose = check_flag(verbose, "verbose")
  )
  lattice_model(dim(search$sample$labels[[1L]]), positions_of(candidates), search$sample$n_labels)
  path <- NULL
  record <- function(action, changed, model) {
    path <<- rbind(path, data.frame(
      step = NROW(path), action = action, position = c(labels[changed], "")[1L],
      size = length(model$subset), log_pl = model$log_pl, criterion = model$criterion
    ))
  }

  current <- best_subset(list(integer()), search)
  record("start", NULL, current)
  while (length(current$subset) < length(labels)) {
    larger <- best_subset(likely_additions(current, search), search, current)
    accepted <- larger$criterion < current$criterion
    record(if (accepted) "add" else "rejected", setdiff(larger$subset, current$subset), larger)
    if (!accepted) break
    current <- larger
    while (length(current$subset) > 2L) {
      subsets <- likely_drops(current, search)
      smaller <- if (length(subsets) > 0L) best_subset(subsets, search, current)
      if (is.null(smaller) || smaller$criterion >= current$criterion) break
      record("drop", setdiff(current$subset, smaller$subset), smaller)
      current <- smaller
    }
  }
  warn_of_held_terms(current$design)
  origin <- fit_origin(
    "pl", "select_mrfi", match.call(),
    candidates = candidates, C = C, verbose = verbose
  )
  fit <- fit_design_by_pl(current$design, origin, numeric(length(current$par)))
  fit$path <- path
  fit
}

#' The subset with the highest pseudo-likelihood among some of one size
#' `subsets` list of integer vectors; `search` list with `sample`, `candidates`, `family` and
#' `verbose`; `near` an earlier result, whose estimate is the start, or NULL. Gives a list with
#' `subset`, `design`, `par`, `log_pl`, `information`, `penalty`, `criterion`.
#' @noRd
best_subset <- function(subsets, search, near = NULL) {
  design_with <- function(subset) {
    design <- new_design(search$sample, search$candidates[subset], search$family)
    check_parameter_count(design$space$size)
    hold_inseparable(design)
  }
  fit_subset <- function(subset) {
    design <- design_with(subset)
    estimate_by_newton(design, start = carried_over(near, design))
  }
  fits <- map_jobs(
    subsets, fit_subset,
    label = "Trying positions", verbose = search$verbose, random = FALSE
  )
  best <- which.max(vapply(fits, `[[`, 0, "value"))
  subset <- subsets[[best]]
  design <- design_with(subset)
  par <- fits[[best]]$par

  information <- pl_derivatives(design, par)$information
  root <- inverse_root(information)$root
  inflation <- max(1, sum(root * (score_covariance(design, par) %*% root)) / max(1L, ncol(root)))
  n_parameters <- length(par) - (length(subset) == 0L && !is_restrained(design)) * design$n_pairs
  search_cost <- 2 * length(subset) * log(max(1L, length(search$candidates)))
  n_pixels <- count_free(search$sample$labels, search$sample$fixed)
  penalty <- inflation * (n_parameters * log(n_pixels) + search_cost)
  log_pl <- fits[[best]]$value
  list(
    subset = subset, design = design, par = par, log_pl = log_pl, information = information,
    penalty = penalty, criterion = penalty - 2 * log_pl
  )
}

#' The estimate of one model as parameters of another, with 0 for the terms that it lacks
#' `model` list with `design` and `par`, or NULL; `design` a design.
#' @noRd
carried_over <- function(model, design) {
  if (is.null(model)) {
    return(numeric(design$space$size))
  }
  at <- match(terms_of(design)$term, terms_of(model$design)$term, 0L)
  as.vector(parameters_at(design, c(0, coefficients_at(model$design, model$par))[at + 1L]))
}
