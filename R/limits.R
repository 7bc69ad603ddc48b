# Input past these is refused before anything is allocated. ?mrf2d states them.
max_labels <- 255L # a label is a byte, and one value means "outside"
max_pixels <- 2^30
max_cells <- 2^31 - 1 # pixels with their padding; sites have 32-bit indices
max_positions <- 10000L
max_potentials <- 2^24 # entries of theta
max_values <- 2^30 # entries of any one result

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
