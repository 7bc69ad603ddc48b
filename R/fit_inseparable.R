# Directions in which the data cannot tell a model's coefficients apart.

least_move <- 1e-10 # of a coefficient, squared; anything less is rounding
rank_sample <- c(1e4, 50) # pixels, and more per parameter; with fewer, all must often be seen

#' The directions of pair parameters that act only through the edge of the region
#'
#' They are the null space of the information in uniform noise on a torus. That is the sum of the
#' slices' squared interactions and of the squared main effect of all slices together.
#' `model` list with a family's table. Gives a matrix with a column per direction.
#' @noRd
edge_directions <- function(model) {
  n <- model$n_parameters
  k <- model$n_labels
  slices <- matrix(model$table, k^2)
  if (ncol(slices) == 0L) {
    return(matrix(0, n, 0L))
  }
  information <- diag(tabulate(slices, n), n)
  main_effect <- matrix(0, n, k)
  for (r in seq_len(ncol(slices))) {
    used <- setdiff(slices[, r], 0L)
    slice <- matrix(match(slices[, r], used, 0L), k)
    by_row <- matrix(apply(slice, 1L, tabulate, length(used)), length(used))
    by_column <- matrix(apply(slice, 2L, tabulate, length(used)), length(used))
    additive <- (tcrossprod(by_row) + tcrossprod(by_column) - tcrossprod(rowSums(by_row)) / k) / k
    information[used, used] <- information[used, used] - additive
    main_effect[used, ] <- main_effect[used, ] + (by_row + by_column) / k
  }
  null_directions(information + tcrossprod(main_effect - rowMeans(main_effect)))
}

#' `design` a design.
#' @noRd
warn_of_edge_directions <- function(design) {
  count <- if (is_restrained(design)) 0L else ncol(edge_directions(design$fields[[1L]]$model))
  if (count > 0L) {
    caution(
      "This `family` has ", count, " combinations of parameters that are barely identified: they ",
      "act only through the edge of the region. Intervals of single parameters are wide; compare ",
      "contrasts, or use \"absdif\" or \"oneeach\". See `vignette(\"families\")`."
    )
  }
}

#' Whether inseparable directions are held. A fit of pairs alone on free edges leaves them free, as
#' in mrf2d 1.0
#' `design` a design.
#' @noRd
is_restrained <- function(design) {
  sample <- design$sample
  length(design$space$origin) > design$n_pairs || sample$boundary != "free" ||
    !is.null(sample$fixed_region)
}

#' `design` a design. Gives it, with a smaller `space`, and with `terms` that say which are held.
#' @noRd
hold_inseparable <- function(design) {
  if (!is_restrained(design)) {
    return(design)
  }
  check_parameter_count(design$space$size)
  design$terms <- terms_of(design)
  design$to_coef <- design$to_coef %||% diag(design$n_pairs)
  design <- hold_edge_directions(design)
  repeat {
    held <- last_moved(coefficient_moves(uninformed_directions(design), coefficient_slopes(design)))
    if (length(held) == 0L) break
    design$terms$held[held] <- TRUE
    design$space <- constrain_space(design$space, t(design$to_coef[held, , drop = FALSE]))
  }
  design
}

#' The coefficients that must be held, from the last one back, until no direction moves any
#' `moves` numeric matrix, from `coefficient_moves()`.
#' @noRd
last_moved <- function(moves) {
  held <- integer()
  for (row in rev(seq_len(nrow(moves)))) {
    move <- moves[row, ]
    if (sum(move^2) <= least_move) next
    held <- c(held, row)
    moves <- moves[seq_len(row - 1L), , drop = FALSE]
    moves <- moves - outer(c(moves %*% move), move / sum(move^2))
  }
  held
}

#' Of the potentials that give one law away from the edge, keep those that vary least in each slice
#' `design` a design.
#' @noRd
hold_edge_directions <- function(design) {
  model <- design$fields[[1L]]$model
  directions <- edge_directions(model)
  if (ncol(directions) == 0L) {
    return(design)
  }
  rules <- apply(directions, 2L, function(direction) {
    slices <- matrix(c(0, direction)[model$table + 1L], model$n_labels^2)
    centred <- slices - rep(colMeans(slices), each = nrow(slices))
    others <- numeric(length(design$space$origin) - design$n_pairs)
    c(rowsum(as.vector(centred), model$table)[-1L], others)
  })
  design$space <- constrain_space(design$space, rules)
  design
}

#' `space` from `parameter_space()`; `rules` numeric matrix, each column's product with the working
#' coefficients is to be 0.
#' @noRd
constrain_space <- function(space, rules) {
  rules <- as.matrix(rules)[space$active, , drop = FALSE]
  parts <- qr(if (is.null(space$basis)) rules else crossprod(space$basis, rules))
  turned <- qr.qty(parts, t(space$basis %||% diag(space$size)))
  left <- turned[seq_len(space$size) > parts$rank, , drop = FALSE]
  parameter_space(space$origin, space$active, t(left))
}

#' The directions of the parameters that change no pixel's conditional law
#' `design` a design.
#' @noRd
uninformed_directions <- function(design) {
  design <- without_harmless(design)
  null_space <- function(design) {
    design$space$origin[] <- 0 # a large offset would hide information
    null_directions(pl_derivatives(design, numeric(design$space$size))$information)
  }
  # A sample of the pixels settles it, unless the sample leaves some.
  thinned <- design
  step <- floor(count_pixels(design) / sum(rank_sample * c(1, design$space$size)))
  for (i in seq_along(design$fields)[step > 3]) {
    fixed <- array(TRUE, design$fields[[i]]$model$dim)
    sampled <- seq(1, length(fixed), by = step)
    fixed[sampled] <- design$fields[[i]]$fixed[sampled] %||% FALSE
    thinned$fields[[i]]$fixed <- fixed
  }
  found <- null_space(thinned)
  if (ncol(found) > 0L && step > 3) null_space(design) else found
}

#' How far each coefficient moves, in its own scale, along some directions of the parameters
#' `directions` numeric matrix with orthonormal columns; `slopes` from `coefficient_slopes()`.
#' @noRd
coefficient_moves <- function(directions, slopes) {
  if (is.null(slopes)) {
    return(directions)
  }
  slopes %*% directions / pmax(apply(abs(slopes), 1L, max, 0), .Machine$double.xmin)
}

#' Which coefficients take part in some directions
#' `directions` numeric matrix with orthonormal columns; `slopes` from `coefficient_slopes()`.
#' @noRd
moved_by <- function(directions, slopes) {
  rowSums(coefficient_moves(directions, slopes)^2) > least_move
}

#' `design` a design.
#' @noRd
warn_of_held_terms <- function(design) {
  held <- design[["terms"]]$term[design[["terms"]]$held]
  if (length(held) > 0L) {
    caution(
      "The data cannot separate ", list_values(held, 10L), " from the other terms, so ",
      if (length(held) > 1L) "they are" else "it is", " held at 0. The other estimates stand.",
      " To be rid of this, drop the term, or use a `family` or `mrfi` that lacks its effect.",
      class = "mrf2d_held_terms"
    )
  }
}
