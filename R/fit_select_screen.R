# Which steps of a search for positions are worth a fit.

fitted_steps <- c(count = 3, within = 0.1) # of the best score; more miss less, and take longer
scored_together <- 32 # parameters; more share the passes over the field, but square the Hessian
drop_margin <- 3 # times the penalty saved; a Wald statistic can overstate the loss that much

#' The subsets with one more position that score tests favour
#' `current` from `best_subset()`; `search` from that.
#' @noRd
likely_additions <- function(current, search) {
  unused <- setdiff(seq_along(search$candidates), current$subset)
  if (!isTRUE(family_rules(search$family)$shared)) {
    each <- new_design(search$sample, search$candidates[1L], search$family)$n_pairs
    group_size <- max(1, max(scored_together, length(current$par)) %/% each)
    group <- (seq_along(unused) - 1L) %/% group_size
    gains <- unlist(map_jobs(
      unname(split(unused, group)), score_gains, current, search,
      label = "Scoring positions", verbose = search$verbose, random = FALSE
    ))
    unused <- unused[leading(gains)]
  }
  lapply(unused, function(r) sort(c(current$subset, r)))
}

#' The few values that are nearly the largest
#' `values` numeric. Gives their places, in order.
#' @noRd
leading <- function(values) {
  first <- utils::head(order(-values), fitted_steps[["count"]])
  sort(first[values[first] >= max(values) - abs(max(values)) * fitted_steps[["within"]]])
}

#' What each of some positions would add to twice the log pseudo-likelihood, by one Newton step
#' `added` integer; `current`, `search` as for `likely_additions()`.
#' @noRd
score_gains <- function(added, current, search) {
  design <- new_design(search$sample, search$candidates[c(current$subset, added)], search$family)
  check_parameter_count(design$space$size)
  found <- pl_derivatives(design, carried_over(current, design))
  positions <- position_labels(positions_of(search$candidates[added]))
  owner <- match(parameter_positions(design), positions, 0L)
  root <- inverse_root(found$information[owner == 0L, owner == 0L, drop = FALSE])$root
  explained <- found$information[, owner == 0L, drop = FALSE] %*% root
  vapply(seq_along(added), function(r) {
    own <- owner == r
    left <- found$information[own, own, drop = FALSE] - tcrossprod(explained[own, , drop = FALSE])
    sum(crossprod(inverse_root(left, floor = 1e-6)$root, found$gradient[own])^2)
  }, 0)
}

#' The position of each parameter, where no direction is held
#' `design` a design.
#' @noRd
parameter_positions <- function(design) {
  positions <- terms_of(design)$position
  slopes <- coefficient_slopes(design)
  if (is.null(slopes)) positions else positions[apply(slopes != 0, 2L, which.max)]
}

#' The subsets with one position less that Wald tests favour, if any may lower the criterion
#' `current`, `search` as for `likely_additions()`.
#' @noRd
likely_drops <- function(current, search) {
  dropped <- current$subset
  if (!isTRUE(family_rules(search$family)$shared) && is.null(current$design$space$basis)) {
    inverse <- inverse_root(current$information)
    owner <- match(parameter_positions(current$design), position_labels(current$design$mrfi@Rmat))
    losses <- vapply(seq_along(dropped), function(r) {
      own <- owner %in% r
      spread <- tcrossprod(inverse$root[own, , drop = FALSE])
      sum(crossprod(inverse_root(spread, floor = 0)$root, current$par[own])^2)
    }, 0)
    saving <- current$penalty / length(dropped)
    likely <- intersect(leading(-losses), which(losses < drop_margin * saving))
    if (ncol(inverse$null) == 0L) dropped <- dropped[likely]
  }
  lapply(dropped, setdiff, x = current$subset)
}
