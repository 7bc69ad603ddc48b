#' Co-occurrence counts and sufficient statistics
#'
#' `cohist()` counts, for each position, the pairs of pixels with each pair of labels. Pairs with
#' an `NA` are left out. `smr_stat()` adds up the counts that share a parameter, so that
#' `sum(smr_stat(Z, mrfi, family) * smr_array(theta, family))` is the energy of `Z`.
#'
#' @inheritParams expand_array
#' @param Z A matrix, or a three-dimensional array, of labels from 0 up, with `NA` outside the
#'   region. [as_field()] converts other codings.
#' @param C A whole number: the largest label. `NULL` takes the largest in `Z`.
#' @param boundary A string. With `"free"`, pixels at an edge have fewer neighbours; with
#'   `"periodic"`, opposite edges are joined.
#' @return `cohist()` gives an array shaped like `theta`. `smr_stat()` gives a vector in the order
#'   of [vec_description()].
#' @export
#' @examples
#' cohist(Z_potts, mrfi(1))
#' smr_stat(Z_potts, mrfi(1), "oneeach")
#' smr_stat(Z_potts, mrfi(1), "oneeach", boundary = "periodic")
cohist <- function(Z, mrfi, C = NULL, boundary = "free") {
  n_labels <- count_labels(Z, C)
  model <- lattice_model(dim(Z), positions_of(mrfi), n_labels, boundary)
  pair_array(with_memory(cpp_count_pairs(Z, model)), n_labels, model$positions)
}

#' @rdname cohist
#' @export
smr_stat <- function(Z, mrfi, family, C = NULL, boundary = "free") {
  n_labels <- count_labels(Z, C)
  model <- lattice_model(dim(Z), positions_of(mrfi), n_labels, boundary)
  with_memory(cpp_statistics(Z, with_family(model, family)))
}
