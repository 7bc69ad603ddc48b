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

#' Refuse a lattice with too many pixels
#' @param dim `numeric`. Its sides.
#' @param name `character(1)`. The argument that it came from.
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
#' @param n `numeric(1)`. The number of entries.
#' @param remedy `character(1)`. What the user can change.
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
#' @param n_labels,n_positions `numeric(1)`.
#' @noRd
check_potential_count <- function(n_labels, n_positions) {
  if (n_labels^2 * n_positions > max_potentials) {
    fail(
      "`mrfi` with ", n_labels, " labels makes ", format_count(n_labels^2 * n_positions),
      " potentials, past the limit of ", format_count(max_potentials), ". Use fewer positions."
    )
  }
}

#' Refuse a model whose Hessian would be too large
#' @param n `numeric(1)`. The number of parameters.
#' @noRd
check_parameter_count <- function(n) {
  if (n > max_parameters) {
    fail(
      "`family` and `mrfi` make ", format_count(n), " parameters, past this method's limit of ",
      format_count(max_parameters), ". Use a smaller family, or fewer positions."
    )
  }
}
