#' Make a classifier's probabilities spatial, or clean a map of labels
#'
#' Turns the class probabilities of any classifier, such as a forest or a network, into a map in
#' which neighbours tend to agree. A pixel's evidence for a class is `log(p + 0.01)`, so a zero does
#' not rule the class out. Each pair of unequal neighbours costs `strength`, divided by their
#' distance, and less across an edge in `Y`. Minimum cuts find the best labels. Neighbours are the
#' eight nearest, or the six in a volume or on a hexagonal grid.
#'
#' @section The strength:
#' If the probabilities are calibrated, they say how many of the likeliest classes are wrong. The
#' strength chosen is the highest that overrules no more than that, and whose changes lie no more
#' together than the classifier's noise does. Where that noise is smooth, as a network's is, each
#' class that the classifier is sure of must also keep its own pixels, so thin lines stay. It goes
#' higher only if the labels then explain `Y` better than the likeliest classes do, as they will for
#' a classifier that is too sure. In a large image it is chosen on nine patches. For a map with only
#' large regions, try a `strength` of 4.
#'
#' A classifier's errors often come in patches, which no strength mends. If they do, and `strength`
#' is left out, pixels also lean to the class whose `train` pixels are nearest, as far as half of
#' those predict the other half. See [trained_classes].
#'
#' @section A map of labels:
#' `prob` may be a map of classes: the result of [as_field()], an array of factors, text or whole
#' numbers, or a raster of those. Its labels, names, codes and colours are kept. The strength chosen
#' removes lone pixels and pairs but keeps straight lines; it rises with the share of labels that
#' look like noise. Errors in patches need a `strength` near 2, or a `min_size`. With `min_size` and
#' no `strength`, only the smaller patches change: each joins the class that borders it most.
#'
#' @param prob A map of labels, or the probabilities: an array whose last side has a layer per
#'   class, a list of layers, or anything that [read_field()] takes, such as the raster from
#'   `terra::predict()`. Votes and percentages serve too. A single layer is the probability of class
#'   1 against class 0; give a volume of that as a file, or in a list. Pixels with `NA` get no
#'   label.
#' @param Y The image whose edges the outlines should follow, in any form that [segment_image()]
#'   takes; or `NULL`.
#' @param strength A number, with 0 for no smoothing. `NULL` chooses it.
#' @param train Labels that are known and kept, with `NA` elsewhere: an array, a file or a raster of
#'   the classes' names or labels. Or `NULL`.
#' @param method A string: the labeller, as in [fit_ghm()]. `"meanfield"` and `"mcmc"` give softer
#'   probabilities.
#' @param verbose `TRUE` or `FALSE`: whether to show progress.
#' @inheritParams segment_image
#' @return An [hmrfout] with the labels in `Z_pred`, and the `strength`. Layers are labelled from 0
#'   in their order, and their names are the `levels()` of `Z_pred`; but names that are all whole
#'   numbers are the labels themselves. `par` describes `Y` within each class or, without `Y`, each
#'   pixel's highest probability. `predict(fit, newdata, covariates = )` smooths other probabilities
#'   alike, with their image in `covariates`.
#' @export
#' @examples
#' set.seed(1)
#' noisy <- Z_potts + rnorm(length(Z_potts), sd = 0.5)
#' prob <- lapply(c(low = 0, middle = 1, high = 2), function(mean) dnorm(noisy, mean, 0.5))
#' fit <- smooth_labels(prob)
#' c(before = mean(pmin(pmax(round(noisy), 0), 2) == Z_potts), after = mean(fit$Z_pred == Z_potts))
#' autoplot(fit)
#' dplot(smooth_labels(Z_potts, min_size = 20)$Z_pred)
smooth_labels <- function(prob, Y = NULL, strength = NULL, train = NULL, method = "cut",
                          verbose = interactive(), filename = NULL, overwrite = FALSE,
                          min_size = NULL) {
  options <- smoothing_options(strength, method, verbose, min_size)
  output <- check_output(filename, overwrite, verbose, list(prob = prob, Y = Y, train = train))
  raster <- if (!is.null(output)) as_map_raster(open_raster(prob, "prob"), verbose)
  guide <- if (!is.null(raster)) open_beside(Y, raster, "Y")
  fit <- if (needs_tiles(raster, smoothing_layers(raster, guide), output)) {
    warning_once(smooth_in_tiles(raster, guide, train, options, output))
  } else {
    written_fit(smooth_scene(with_memory(probability_scene(prob, Y, train)), options), output)
  }
  with_hidden_call(fit, match.call(), "smooth_labels")
}
