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
#' then drops the position that it misses least, as long as either lowers the criterion.
#'
#' @section Where it fails:
#' The search is greedy, and may miss positions that matter only together. Intervals for the
#' chosen model ignore the search. Families other than `"symmetric"` and `"free"` cannot make one
#' label commoner than another, and may take extra positions to mimic that; so may any family for
#' a trend across the field.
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
select_mrfi <- function(Z, candidates, family = "oneeach", C = NULL, verbose = interactive()) {
  labels <- position_labels(positions_of(candidates, "candidates"))
  whole <- fitting_model(Z, candidates, family, C)
  verbose <- check_flag(verbose, "verbose")
  best_of <- function(subsets) keeping_seed(best_subset(subsets, Z, whole, family, verbose))
  path <- NULL
  record <- function(action, changed, model) {
    path <<- rbind(path, data.frame(
      step = NROW(path), action = action, position = c(labels[changed], "")[1L],
      size = length(model$subset), log_pl = model$log_pl, criterion = model$criterion
    ))
  }

  current <- best_of(list(integer()))
  record("start", NULL, current)
  while (length(current$subset) < length(labels)) {
    unused <- setdiff(seq_along(labels), current$subset)
    larger <- best_of(lapply(unused, function(r) sort(c(current$subset, r))))
    accepted <- larger$criterion < current$criterion
    record(if (accepted) "add" else "rejected", setdiff(larger$subset, current$subset), larger)
    if (!accepted) break
    current <- larger
    while (length(current$subset) > 2L) {
      smaller <- best_of(lapply(current$subset, setdiff, x = current$subset))
      if (smaller$criterion >= current$criterion) break
      record("drop", setdiff(current$subset, smaller$subset), smaller)
      current <- smaller
    }
  }
  fit <- fit_pl(Z, candidates[current$subset], family, C = C)
  fit$path <- path
  fit
}

#' The subset with the highest pseudo-likelihood among some of one size, with its criterion
#' @param subsets `list` of `integer` vectors.
#' @param Z A checked field.
#' @param whole `list`. The model with all candidates.
#' @param family `character(1)`.
#' @param verbose `logical(1)`.
#' @noRd
best_subset <- function(subsets, Z, whole, family, verbose) {
  model_with <- function(subset) {
    rows <- whole$positions[subset, , drop = FALSE]
    model <- with_family(lattice_model(whole$dim, rows, whole$n_labels), family)
    check_parameter_count(model$n_parameters)
    model
  }
  fit_subset <- function(subset) estimate_by_newton(Z, model_with(subset))
  fits <- map_jobs(subsets, fit_subset, label = "Trying positions", verbose = verbose)
  best <- which.max(vapply(fits, `[[`, 0, "value"))
  subset <- subsets[[best]]

  penalty <- 0
  if (length(subset) > 0L) {
    model <- model_with(subset)
    model$theta <- expand_parameters(fits[[best]]$par, model)
    parts <- sandwich_parts(Z, model)
    root <- inverse_root(parts$information)$root
    inflation <- max(1, sum(root * (parts$scores %*% root)) / max(1L, ncol(root)))
    search_cost <- 2 * length(subset) * log(nrow(whole$positions))
    penalty <- inflation * (model$n_parameters * log(whole$n_pixels) + search_cost)
  }
  list(subset = subset, log_pl = fits[[best]]$value, criterion = penalty - 2 * fits[[best]]$value)
}
