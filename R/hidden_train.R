#' Classes from known labels
#'
#' With `train`, [segment_image()] learns its classes from pixels whose labels are known: scribbles
#' on a photograph, or field samples on a map. Those pixels keep their labels.
#'
#' * **Classes.** Each is a mixture of up to five Gaussians, as its pixels allow, with covariances
#'   shrunk towards the pooled one. With `equal_vars` it is one Gaussian. The classes are fitted
#'   again to the labels found, twice.
#' * **Ties.** Pixels are tied to their eight neighbours, or six in a volume or on a hexagonal grid.
#'   With `contrast`, a tie is multiplied by `exp(-d^2 / 2)`, where `d` is the jump between its
#'   pixels in units of the image's usual one. Labels are found by cuts, unless `method` is given.
#' * **Strength.** Under independent noise it is chosen as in [smooth_labels()]. Where neighbours
#'   vary together within a class, as in a photograph, their evidence is counted many times over.
#'   So the strength grows with the distance over which they do, unless it then shrinks a class to
#'   its known pixels.
#' * **Nearness.** In such an image a pixel also leans to the class whose known pixels are nearest,
#'   along paths that pay for crossing edges. So mark each object that looks like its background.
#'   Given 16 or more separate marks, nearness counts only as far as half of them predict the rest.
#'   [predict.hmrfout()] has no known pixels in a new image, and goes by values and edges alone.
#'
#' A `trend` is fitted along with the classes. A `bias` is found first, without the known labels,
#' and divided out.
#'
#' Whole numbers in `train` are the labels in `Z_pred`. Names are numbered from 0, and
#' `levels(fit$Z_pred)` gives them back. `par` has a row for each class, with the mean and the
#' standard deviation of the pixels that it was given. The element `trained` holds what was learnt.
#'
#' After cuts, each pixel's probabilities are those given its neighbours' labels. They show where an
#' outline is in doubt, but not whether a whole region is.
#' @name trained_classes
#' @examples
#' train <- matrix(NA, nrow(brain_phantom), ncol(brain_phantom))
#' marked <- seq(1, length(train), by = 97)
#' train[marked] <- ifelse(brain_phantom[marked] > median(brain_phantom, TRUE), "bright", "dark")
#' fit <- segment_image(brain_phantom, train = train)
#' tidy(fit)
#' autoplot(fit)
NULL

#' @param task `list` of the checked arguments of `segment_image()`.
#' @param train The user's value.
#' @noRd
segment_trained <- function(task, train) {
  image <- task$image
  known <- read_known(train, image, task$slice)
  coding <- known_coding(known, task$classes)
  check_result_size(prod(image$sides, length(coding$labels)), "Use smaller tiles.")
  mrfi <- task$mrfi %||% outline_structure(image)
  lattice_model(image$sides, positions_of(mrfi), 1L)
  if (!check_links(image, mrfi)) task$strength <- 0
  if (!is.null(task$bias)) image <- unshaded_image(image, task$bias, length(coding$labels))
  image$design <- orthogonal_design(effect_terms(task$basis, list(), image$pixels, image$sides))
  trained <- list(
    coding = coding, mrfi = mrfi, method = task$method %||% "cut",
    edges = if (!isFALSE(task$contrast)) learn_edges(image, mrfi),
    channels = image$used, projection = image$projection, centres = image$centres,
    scales = image$scales
  )
  ties <- list(
    mrfi = mrfi, weights = edge_weights(image, mrfi, trained$edges),
    known = class_indices(known, coding$labels)
  )
  with_progress(task$verbose, "Segmenting", function(report) {
    learnt <- learn_classes(image, ties, task, report)
    trained[c("mixtures", "strength")] <- learnt[c("mixtures", "strength")]
    trained$used_nearness <- learnt$used_nearness
    found <- label_outlines(trained, learnt$evidence, image$sides, ties)
    found$log_pl <- found$log_pl - length(image$pixels) * sum(log(image$scales))
    if (trained$method != "mcmc") found$iterations <- n_refits + 1
    fit <- trained_hmrfout(found, trained, task$Y, image, trend_layers(image, learnt$trend))
    fit$covs <- task$basis
    fit$bias_scale <- task$bias
    fit
  })
}

#' The trend in the units of the data, as an array per channel; `NULL` if there is none
#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param trend `numeric` matrix, terms x channels.
#' @noRd
trend_layers <- function(image, trend) {
  if (nrow(trend) == 0L) {
    return(NULL)
  }
  effects <- trend %*% t(image$loadings)
  blank <- array(NA_real_, image$sides)
  lapply(seq_len(ncol(effects)), function(j) {
    replace(blank, image$pixels, image$design %*% effects[, j])
  })
}

#' Label an image by trained classes
#' @param trained `list`, as for `label_outlines()`.
#' @param image `list`, from `check_image()`, with all the channels that were given in training.
#' @param fixed `list` with an array per channel, or `NULL`.
#' @param known `integer` array of classes from 0 to hold, or `NULL`.
#' @param report `function(fraction)` or `NULL`.
#' @return As `label_outlines()`.
#' @noRd
apply_training <- function(trained, image, fixed = NULL, known = NULL, report = NULL) {
  weights <- learnt_weights(trained, image)
  if (!is.null(fixed)) image$channels <- Map(`-`, image$channels, fixed)
  image$channels <- fitted_channels(trained, image$channels)
  image <- c(image, trained[c("centres", "scales")])
  evidence <- mixture_evidence(trained$mixtures, t(standard_values(image, image$pixels)))
  ties <- list(mrfi = trained$mrfi, weights = weights, known = known)
  label_outlines(trained, spread_rows(evidence, image), image$sides, ties, report)
}
