# Which steps of a search for positions are worth a fit.

#' The subsets with one more position that score tests favour
#' @param current `list`, from `best_subset()`.
#' @param search `list`, as for that.
#' @noRd
likely_additions <- function(current, search) {
  unused <- setdiff(seq_along(search$candidates), current$subset)
  if (!isTRUE(family_rules(search$family)$shared)) {
    # The Hessian costs the square of the parameters, so wide families go a few at a time.
    each <- new_design(search$sample, search$candidates[1L], search$family)$n_pairs
    group <- (seq_along(unused) - 1L) %/% max(1, max(32, length(current$par)) %/% each)
    gains <- unlist(map_jobs(
      unname(split(unused, group)), score_gains, current, search,
      label = "Scoring positions", verbose = search$verbose, random = FALSE
    ))
    unused <- unused[leading(gains)]
  }
  lapply(unused, function(r) sort(c(current$subset, r)))
}

#' Up to three values that are within a tenth of the largest
#' @param values `numeric`.
#' @return Their places, in order.
#' @noRd
leading <- function(values) {
  first <- utils::head(order(-values), 3L)
  sort(first[values[first] >= max(values) - abs(max(values)) / 10])
}

#' What each of some positions would add to twice the log pseudo-likelihood, by one Newton step
#' @param added `integer`.
#' @param current,search As for `likely_additions()`.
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
#' @param design A design.
#' @noRd
parameter_positions <- function(design) {
  positions <- terms_of(design)$position
  slopes <- coefficient_slopes(design)
  if (is.null(slopes)) positions else positions[apply(slopes != 0, 2L, which.max)]
}

#' The subsets with one position less that Wald tests favour, if any may lower the criterion
#' @param current,search As for `likely_additions()`.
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
    likely <- intersect(leading(-losses), which(losses < 3 * saving))
    if (ncol(inverse$null) == 0L) dropped <- dropped[likely]
  }
  lapply(dropped, setdiff, x = current$subset)
}
