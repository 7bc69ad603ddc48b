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
  key <- list("cohist", mrfi, C, boundary)
  counts <- .Call(`_mrf2d_cpp_count_pairs_again`, key, Z)
  if (!is.null(counts)) {
    return(counts)
  }
  model <- counting_model(Z, mrfi, C, boundary)
  model$shape <- pair_attributes(model$n_labels, model$positions)
  remember_model(key, model, Z)
  `attributes<-`(with_memory(cpp_count_pairs(Z, model), model$size), model$shape)
}

#' @rdname cohist
#' @export
smr_stat <- function(Z, mrfi, family, C = NULL, boundary = "free") {
  key <- list("smr_stat", mrfi, family, C, boundary)
  statistics <- .Call(`_mrf2d_cpp_statistics_again`, key, Z)
  if (!is.null(statistics)) {
    return(statistics)
  }
  model <- remember_model(key, with_family(counting_model(Z, mrfi, C, boundary), family), Z)
  with_memory(cpp_statistics(Z, model), model$size)
}

#' `Z`, `mrfi`, `C`, `boundary` as given.
#' @noRd
counting_model <- function(Z, mrfi, C, boundary) {
  n_labels <- count_labels(Z, C)
  lattice_model(dim(Z), positions_of(mrfi), n_labels, boundary)
}
