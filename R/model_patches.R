# A patch is a largest set of pixels that have one label and are connected by `mrfi`. With the
# nearest neighbours, pixels that touch only at a corner are not connected.

#' Each pixel's patch, counted from 1 in the order of their first pixels
#' `labels` array of 0 to 254, NA outside the region; `mrfi` an mrfi. Gives an integer array.
#' @noRd
patch_numbers <- function(labels, mrfi) {
  cpp_patch_numbers(labels, patch_lattice(labels, mrfi))
}

#' Labels in which each patch of fewer than `min_size` pixels has joined a neighbour
#'
#' It takes the label that is likeliest for its pixels or, failing that, has the longest border with
#' it. A patch stays if it has no neighbour, or holds a `fixed` pixel.
#' `labels` array; `mrfi` an mrfi; `min_size` numeric(1); `probabilities` double array with a layer
#' per label, or NULL; `fixed` logical array or NULL. Gives an integer array.
#' @noRd
sieved_labels <- function(labels, mrfi, min_size, probabilities = NULL, fixed = NULL) {
  cpp_sieve(labels, patch_lattice(labels, mrfi), min_size, probabilities, fixed)
}

#' `labels` array; `mrfi` an mrfi. Gives a list, as `lattice_model()`.
#' @noRd
patch_lattice <- function(labels, mrfi) {
  lattice_model(dim(labels), positions_of(mrfi), cpp_highest_label(labels) + 1L)
}
