# The one way from a segmenter and a scene to labels: for a fit itself, `predict()`, a tile, or one
# image of many.

#' `segmenter` a segmenter; `scene` a scene; `wanted` character, which of `probabilities` and
#' `log_pl` to work out; `report` function(fraction) or NULL. `ready` is a list of what a learner
#' has worked out on this very scene, which is then not done twice: any of `fixed`, `shading`,
#' `weights`, the `labels` to start from, and all that was `found` by the last step of EM.
#' Gives a list with `labels` (classes from 0), `probabilities`, `log_pl`, `iterations`,
#' `converged`, and the scene's `fixed` effect and `shading`.
#' @noRd
label_image <- function(segmenter, scene, ready = list(), wanted = c("probabilities", "log_pl"),
                        report = NULL) {
  is_sieved <- isTRUE(segmenter$min_size > 1)
  if (is_sieved) wanted <- c(wanted, "probabilities")
  fixed <- ready$fixed %||% effect_layers(segmenter$effect, scene$image, scene$covariates)
  shading <- ready$shading %||% scene$shading %||% separate_shading(segmenter, scene$image)
  label_less <- function(offsets) {
    graph <- scene_graph(segmenter, scene, offsets, shading, ready$weights)
    if (!is_gaussian(segmenter$emission)) {
      return(label_by_evidence(segmenter, graph, wanted, report))
    }
    scale <- if (is.null(shading)) segmenter$transform$bias
    label_by_gaussians(segmenter, graph, scale, ready$labels, wanted, report)
  }
  found <- ready$found %||% label_less(fixed)
  # A trend lies under the drift, so it can be taken out only once that is known.
  if (!is.null(found$shading) && !is.null(fixed)) {
    found <- label_less(lapply(fixed, `*`, found$shading))
  }
  found[c("fixed", "shading")] <- list(fixed, shading %||% found$shading)
  if (is_sieved) {
    found$labels <- sieved_labels(
      found$labels, nearest_structure(scene$image), segmenter$min_size, found$probabilities,
      scene$cut_edges
    )
  }
  found
}

#' Gaussian classes find a drift as they label. For others it is found first, by classes of its own.
#' `segmenter` a segmenter; `image` an image.
#' @noRd
separate_shading <- function(segmenter, image) {
  scale <- segmenter$transform$bias
  if (!is.null(scale) && !is_gaussian(segmenter$emission)) {
    find_shading(image, scale, length(segmenter$classes$labels))
  }
}

#' The graph of a scene, on the values that the emission takes
#' `segmenter` a segmenter; `scene` a scene; `offsets` list of arrays, `shading` array and `weights`
#' array, each perhaps NULL.
#' @noRd
scene_graph <- function(segmenter, scene, offsets, shading, weights) {
  transform <- segmenter$transform
  prior <- segmenter$prior
  lit <- divided_by(scene$image, shading)
  image <- transformed(rooted_image(less_layers(lit, offsets), transform$root), transform)
  if (is.null(weights) && !is.null(prior$edges)) {
    guide <- if (!is.null(prior$guide)) {
      transformed(scene$guide, prior$guide)
    } else if (!is.null(offsets)) {
      transformed(lit, transform)
    }
    weights <- edge_weights(guide %||% image, prior$mrfi, prior$edges)
  }
  image <- blurred_image(averaged_image(image, prior$mrfi, transform$averaged), transform$blur)
  new_graph(image, prior$mrfi, weights, marked_classes(scene$marks, segmenter$classes))
}
