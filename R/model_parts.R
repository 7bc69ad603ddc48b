# What a sample keeps of each formula: its white columns, and where they are known.

#' The rows of a formula's columns that inform the fit
#' `read` from `read_covariates()`; `sample` list with `labels` and `fixed`.
#' @noRd
counted_rows <- function(read, sample) {
  if (is.null(read$rows) || all(lengths(sample$fixed) == 0L)) {
    return(seq_len(nrow(read$columns)))
  }
  which(unlist(Map(free_pixels, sample$labels, sample$fixed))[read$rows])
}

#' What a sample keeps of one formula
#' `read` from `read_covariates()`; `counted`, `needed` integer, as for `find_whitening()`; `labels`
#' list of checked fields.
#' @noRd
new_part <- function(read, counted, needed, labels) {
  has_intercept <- attr(read$recipe$terms, "intercept") == 1L
  whitening <- find_whitening(read$columns, counted, has_intercept, needed)
  list(
    recipe = read$recipe, layers = read$layers, known = known_pixels(read, labels),
    whitening = whitening, values = working_values(read, whitening, lengths(labels))
  )
}

#' Where a formula has its covariates
#' `read` from `model_rows()`; `labels` list of checked fields. Gives a list with a logical array
#' per field, or NULL if it has them everywhere.
#' @noRd
known_pixels <- function(read, labels) {
  if (!is.null(read$rows) && length(read$rows) < sum(lengths(labels))) {
    pixel_masks(read$rows, labels)
  }
}

#' `pixels` integer, counted through all fields; `labels` list of fields. Gives a mask per field.
#' @noRd
pixel_masks <- function(pixels, labels) {
  sizes <- lengths(labels)
  marked <- replace(logical(sum(sizes)), pixels, TRUE)
  unname(Map(function(Z, before) {
    array(marked[before + seq_along(Z)], dim(Z))
  }, labels, cumsum(sizes) - sizes))
}

#' `fixed_region` list of masks, or NULL; `known` list with a result of `known_pixels()` per
#' formula; `n_fields` integer(1).
#' @noRd
uncounted_pixels <- function(fixed_region, known, n_fields) {
  lapply(seq_len(n_fields), function(i) {
    gaps <- lapply(Filter(Negate(is.null), known), function(masks) !masks[[i]])
    Reduce(`|`, Filter(Negate(is.null), c(fixed_region[i], gaps)))
  })
}
