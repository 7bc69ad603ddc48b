#' Count the directions that act only through the edge of the region
#'
#' They are the null space of the information in uniform noise on a torus. That is the sum of the
#' slices' squared interactions and of the squared main effect of all slices together.
#' @param model `list` with a family's table.
#' @noRd
count_edge_directions <- function(model) {
  n <- model$n_parameters
  k <- model$n_labels
  slices <- matrix(model$table, k^2)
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
  information <- information + tcrossprod(main_effect - rowMeans(main_effect))
  if (ncol(slices) == 0L) 0L else n - ncol(inverse_root(information)$root)
}

#' @param model `list` with a family's table.
#' @noRd
warn_of_edge_directions <- function(model) {
  count <- count_edge_directions(model)
  if (count > 0L) {
    caution(
      "This `family` has ", count, " combinations of parameters that are barely identified: they ",
      "act only through the edge of the region. Intervals of single parameters are wide; compare ",
      "contrasts, or use \"absdif\" or \"oneeach\". See `vignette(\"families\")`."
    )
  }
}
