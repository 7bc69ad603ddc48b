#' Make a classifier's probabilities spatial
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
#' together than the classifier's noise does. So thin lines and small patches stay where the
#' classifier is sure of them. It goes higher only if the labels then explain `Y` better than the
#' likeliest classes do, as they will for a classifier that is too sure. In a large image it is
#' chosen on nine patches. For a map with only large regions, try a `strength` of 4.
#'
#' A classifier's errors often come in patches, which no strength mends. If they do, and `strength`
#' is left out, pixels also lean to the class whose `train` pixels are nearest, as far as half of
#' those predict the other half. See [trained_classes].
#'
#' @param prob The probabilities: an array whose last side has a layer per class, a list of layers,
#'   or anything that [read_field()] takes, such as the raster from `terra::predict()`. Votes and
#'   percentages serve too. A single layer is the probability of class 1 against class 0. Pixels
#'   with `NA` get no label.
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
smooth_labels <- function(prob, Y = NULL, strength = NULL, train = NULL, method = "cut",
                          verbose = interactive(), filename = NULL, overwrite = FALSE) {
  if (!is.null(filename)) {
    fit <- warning_once(smooth_to_file(as.list(environment())))
    return(with_hidden_call(fit, match.call(), "smooth_labels"))
  }
  if (!is.null(strength)) strength <- check_number(strength, "strength", 0, max_strength)
  method <- check_choice(method, "method", cpp_labeller_names())
  input <- smoothing_input(prob, Y)
  known <- if (!is.null(train)) known_layers(read_known(train, input$image), input$coding)
  fit <- with_progress(verbose, "Smoothing", function(report) {
    trained <- learn_smoothing(input, known, strength, method)
    found <- apply_smoothing(trained, input, known, report, trained[["nearness"]] %||% 0)
    trained_hmrfout(found, trained, input$Y %||% highest_shares(input), input$image)
  })
  with_hidden_call(fit, match.call(), "smooth_labels")
}

max_strength <- 1e6

#' @param shares `numeric` matrix of probabilities.
#' @noRd
share_evidence <- function(shares) {
  log(shares + 0.01)
}

#' @param input `list`, from `smoothing_input()`.
#' @noRd
highest_shares <- function(input) {
  shares <- input$shares
  array(shares[cbind(seq_len(nrow(shares)), max.col(shares, "first"))], input$image$sides)
}

#' All that smoothing takes from the image as a whole
#' @param input `list`, from `smoothing_input()`.
#' @param known `integer` array of classes from 0, or `NULL`.
#' @param strength `numeric(1)` or `NULL`.
#' @param method `character(1)`.
#' @return A `list`, as for `label_outlines()`.
#' @noRd
learn_smoothing <- function(input, known = NULL, strength = NULL, method = "cut") {
  image <- input$image
  mrfi <- outline_structure(image)
  if (!check_links(image, mrfi)) strength <- 0
  trained <- list(coding = input$coding, mrfi = mrfi, method = method, strength = strength)
  guide <- if (!is.null(input$guide)) standardise_image(input$guide)
  if (!is.null(guide)) {
    trained <- c(trained, list(
      edges = learn_edges(guide, mrfi), n_channels = length(input$guide$channels),
      channels = guide$used, projection = guide$projection
    ))
  }
  if (!is.null(strength)) {
    return(trained)
  }
  shares_at <- function(pixels) input$shares[pixels, , drop = FALSE]
  evidence_at <- function(pixels) share_evidence(shares_at(pixels))
  noise <- noise_correlation(evidence_at, function(at) max.col(shares_at(at), "first"), image)
  ties <- list(mrfi = mrfi, weights = edge_weights(guide, mrfi, trained$edges), known = known)
  witness_at <- if (!is.null(guide)) function(at) clipped(standard_values(guide, at))
  trained$strength <- choose_strength(evidence_at, shares_at, image, ties, noise, witness_at)
  # Errors that come in patches are past the reach of ties, but not of the known pixels.
  if (!is.null(known) && noise$step > 0.2) {
    weight <- noise$step * (tested_nearness(image, ties, ncol(input$shares)) %||% 0)
    trained[c("nearness", "used_nearness")] <- list(weight, weight > 0)
  }
  trained
}

#' @param trained `list`, from `learn_smoothing()`.
#' @param input,known As above.
#' @param report `function(fraction)` or `NULL`.
#' @param nearness `numeric(1)`. Its weight, which suits only the whole image that it was learnt on.
#' @return As `label_outlines()`.
#' @noRd
apply_smoothing <- function(trained, input, known = NULL, report = NULL, nearness = 0) {
  ties <- list(mrfi = trained$mrfi, weights = learnt_weights(trained, input$guide), known = known)
  evidence <- share_evidence(input$shares) +
    (nearness_evidence(input$image, ties, ncol(input$shares), nearness) %||% 0)
  label_outlines(trained, evidence, input$image$sides, ties, report)
}
