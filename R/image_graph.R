# A graph is an image's pixels as a labeller sees them: their pairs, and the labels that are held.

coarse_size <- 2^14 # pixels; more keep finer detail, and make each trial cut slower

#' `image` an image, for its region; `mrfi` an mrfi; `weights` from `edge_weights()`; `known`
#' integer array of the classes that are held, from 0, or NULL.
#' @noRd
new_graph <- function(image, mrfi, weights = NULL, known = NULL) {
  list(image = image, mrfi = mrfi, weights = weights, known = known)
}

#' `graph` a graph; `known` as for `new_graph()`.
#' @noRd
with_known <- function(graph, known) {
  new_graph(graph$image, graph$mrfi, graph$weights, known)
}

#' The graph of every few pixels. Its `stride` says how many.
#' `graph` a graph; `longest` numeric(1), the stride past which detail would be lost.
#' @noRd
coarse_graph <- function(graph, longest) {
  image <- graph$image
  stride <- max(1, floor(min(stride_for(image, coarse_size), longest)))
  coarse <- image_part(image, stride_indices(image$sides, stride))
  if (length(coarse$pixels) < length(image$pixels) / (2 * stride^length(image$sides))) {
    return(coarse_graph(graph, stride - 1)) # the region fell between the pixels taken
  }
  known <- graph$known
  if (stride > 1 && !is.null(known)) {
    # Thin scribbles would fall between them too.
    marked <- which(!is.na(known))
    cells <- (arrayInd(marked, image$sides) - 1) %/% stride + 1
    known <- replace(array(NA_integer_, coarse$sides), cells, known[marked])
  }
  weights <- graph$weights
  if (stride > 1 && !is.null(weights)) weights <- least_weights(graph, coarse$origin$places, stride)
  c(new_graph(coarse, graph$mrfi, weights, known), stride = stride)
}

#' The least weight on the way from each of some pixels to its partners, `stride` steps away
#' `graph` a graph with weights; `places` numeric array of pixels; `stride` numeric(1).
#' @noRd
least_weights <- function(graph, places, stride) {
  sides <- graph$image$sides
  rows <- positions_of(graph$mrfi)
  offsets <- rows %*% cumprod(c(1, sides))[seq_len(ncol(rows))]
  vapply(seq_along(offsets), function(r) {
    # A way that leaves the image belongs to no pair, so any weight will do for it.
    along <- lapply(seq_len(stride) - 1, function(step) {
      pixels <- pmin(pmax(c(places) + step * offsets[r], 1), prod(sides))
      graph$weights[pixels + (r - 1) * prod(sides)]
    })
    array(do.call(pmin, c(along, 1, na.rm = TRUE)), dim(places))
  }, places)
}
