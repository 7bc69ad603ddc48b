# Exact answers by the transfer recursion. It splits the free pixels into groups that do not
# interact, orders each so that neighbours are close, and remembers the labels of as many pixels as
# a pair reaches back. `model`, `labels`, `fixed` and `report` are as for `field_query()`.

seconds_per_value <- 1e-6 # what any method spends on a pixel and label, or on a pixel of a draw

#' A law over the free pixels of a field, as `Query` in src/query.h reads it
#' `model` list with potentials; `labels` a checked field, or NULL for a whole lattice, only its
#' `NA` and its fixed pixels matter; `fixed` logical array or NULL; `report` function(fraction) or
#' NULL.
#' @noRd
field_query <- function(model, labels = NULL, fixed = NULL, report = NULL) {
  check_energy(model$theta, "theta", 1, max_potential)
  check_energy(model$alpha, "alpha", 1, max_potential)
  list(model = model, labels = labels, fixed = fixed, progress = report)
}

#' The most states that the recursion would hold
#' Gives numeric(1), which is `Inf` past `max_states`. Its attribute `seconds` is a rough time for
#' the constant, which depends on the input alone.
#' @noRd
transfer_states <- function(model, labels = NULL, fixed = NULL) {
  cost <- with_memory(cpp_transfer_cost(field_query(model, labels, fixed), max_states))
  structure(cost[1L], seconds = cost[2L] / 1e9)
}

#' Whether the recursion is quick enough to be taken unasked
#' `seconds` numeric(1), the time allowed for one pass, beyond what any method would take.
#' @noRd
transfer_is_quick <- function(model, labels = NULL, fixed = NULL, seconds = 1) {
  allowed <- seconds + seconds_per_value * prod(model$dim) * model$n_labels
  attr(transfer_states(model, labels, fixed), "seconds") <= allowed
}

#' Refuse a lattice that is too wide for the recursion
#' `remedy` character(1), another value of `method`.
#' @noRd
check_transfer <- function(model, labels, fixed, remedy) {
  if (transfer_states(model, labels, fixed) > max_states) {
    fail(
      "`method = \"exact\"` would need more states than the limit of 2^", log2(max_states),
      ". Use `method = \"", remedy, "\"`, or a narrower lattice."
    )
  }
}

#' Refuse a list of the free pixels' pairs that would be too long
#' `each` numeric(1), the values held at each end of a pair; `name` character(1), the argument that
#' chose the method.
#' @noRd
check_graph_size <- function(model, labels, fixed, each, name) {
  per_pixel <- 2 * nrow(model$positions) * each
  fits <- function(n_pixels) n_pixels * per_pixel <= max_values
  if (!fits(prod(model$dim)) && (is.null(labels) || !fits(sum(free_pixels(labels, fixed))))) {
    fail(
      "This `", name, "` would hold more values than the limit of ", format_count(max_values),
      ". Use another, fewer positions, or smaller tiles."
    )
  }
}

# The rest need `transfer_states()` to be finite.

#' The log of the sum, over the labels of the free pixels, of exp(the whole energy)
#' @noRd
exact_log_constant <- function(model, labels = NULL, fixed = NULL, report = NULL) {
  cpp_transfer_constant(field_query(model, labels, fixed, report), max_states)
}

#' Each pixel's law, as an array with a layer per label
#' @noRd
exact_marginals <- function(model, labels = NULL, fixed = NULL, report = NULL) {
  cpp_transfer_marginals(field_query(model, labels, fixed, report), max_states)
}

#' The likeliest field, as an integer array
#' @noRd
exact_mode <- function(model, labels = NULL, fixed = NULL, report = NULL) {
  cpp_transfer_mode(field_query(model, labels, fixed, report), max_states)
}

#' Independent draws, as the columns of an integer matrix
#' `n` integer(1).
#' @noRd
backward_draws <- function(model, labels = NULL, fixed = NULL, n = 1L, report = NULL) {
  cpp_transfer_draws(field_query(model, labels, fixed, report), max_states, n, draw_seed())
}
