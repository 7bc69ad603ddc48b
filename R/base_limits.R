# Input past these is refused before anything is allocated. ?mrf2d states them.
max_labels <- 255L # a label is a byte, and one value means "outside"
max_pixels <- 2^30
max_cells <- 2^31 - 1 # pixels with their padding; sites have 32-bit indices
max_positions <- 10000L
max_potentials <- 2^24 # entries of theta
max_values <- 2^30 # entries of any one result
max_count <- 2^53 # cycles and steps; doubles count exactly up to here
max_parameters <- 2000L # wherever their covariance or Hessian is formed
max_states <- 2^22 # of the exact recursion for the normalising constant
max_terms <- 1000L # of a fixed effect
max_channels <- 1000L
max_jobs <- 1e6 # replicates of one simulation
max_energy <- 1e150 # of a field, so that its square is finite
max_potential <- 1e200 # where energies are only summed

#' Refuse a lattice with too many pixels
#' `dim` numeric, its sides; `name` character(1), the argument that it came from.
#' @noRd
check_pixel_count <- function(dim, name) {
  if (prod(dim) > max_pixels) {
    fail(
      "`", name, "` has ", format_count(prod(dim)), " pixels, past the limit of ",
      format_count(max_pixels), ". Work on smaller tiles."
    )
  }
}

#' Refuse a result with too many entries
#' `n` numeric(1), the number of entries; `remedy` character(1), what the user can change.
#' @noRd
check_result_size <- function(n, remedy) {
  if (n > max_values) {
    fail(
      "The result would hold ", format_count(n), " values, past the limit of ",
      format_count(max_values), ". ", remedy
    )
  }
}

#' Refuse a model with too many potentials
#' `n_labels`, `n_positions` numeric(1).
#' @noRd
check_potential_count <- function(n_labels, n_positions) {
  if (n_labels^2 * n_positions > max_potentials) {
    fail(
      "`mrfi` with ", n_labels, " labels makes ", format_count(n_labels^2 * n_positions),
      " potentials, past the limit of ", format_count(max_potentials), ". Use fewer positions."
    )
  }
}

#' Refuse potentials or weights whose energy would overflow
#' `values` numeric or NULL; `name` character(1); `factor`, `most` numeric(1), the most by which
#' they are multiplied, and the limit.
#' @noRd
check_energy <- function(values, name, factor, most = max_energy) {
  if (isTRUE(largest_abs(values) * factor > most)) {
    fail(
      "`", name, "` is so large that the energy is out of range: it reaches ",
      signif(largest_abs(values), 3), ". Use smaller values."
    )
  }
}

#' Like `max(abs(values), 0)`, with no copy of `values`, numeric or NULL
#' @noRd
largest_abs <- function(values) {
  max(abs(if (is.double(values)) cpp_extremes(values) else range(values, 0L, na.rm = TRUE)))
}

#' Refuse a model whose Hessian would be too large
#' `n` numeric(1), the number of parameters.
#' @noRd
check_parameter_count <- function(n) {
  if (n > max_parameters) {
    fail(
      "`family` and `mrfi` make ", format_count(n), " parameters, past this method's limit of ",
      format_count(max_parameters), ". Use a smaller family, or fewer positions."
    )
  }
}
