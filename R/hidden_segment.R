#' Segment an image in one call
#'
#' Finds classes of pixels that are alike in value and lie together. The model is that of
#' [fit_ghm()] with a Potts prior, fitted by mean field. What `fit_ghm()` needs to be told is
#' chosen from the data. Only `method = "mcmc"` depends on the random seed.
#'
#' * **Start.** K-means, once on the pixels' values without their tails and once on local medians;
#'   the better fit is kept. Pixels far from every class have no say in the estimates, and no class
#'   may be much narrower than the rest. So wild pixels take no class, and a flat background one.
#' * **Strength.** The one at which the prior has the same expected share of equal neighbours as
#'   the posterior.
#' * **Classes.** The number with the highest cross-validated PLIC (after Stanford and Raftery
#'   2002): twice the sum of the pixels' log-densities given their neighbours' classes, less the
#'   number of parameters times the log of the number of pixels. The neighbours' classes are found
#'   without the pixel's own value, in five folds. The search goes upwards, and stops after two
#'   numbers that bring no gain. Classes are numbered from 0 by their mean, summed over channels.
#'
#' In an image of more than 131,072 pixels, the start and the number of classes are chosen on
#' evenly spaced tiles of that many, and the fit is then refined on the whole. From 32,768
#' pixels up, the search runs on about 16,384 for as long as those show every class and each further
#' class is a clear gain; `plic` is then scaled up.
#'
#' @section Uneven brightness:
#' With `bias`, all channels are multiplied by one smooth positive field, as under uneven light, on
#' stained paper or in an MRI scanner. At each place it is the ratio of the pixels to their classes'
#' means, within a Gaussian window. `TRUE` takes a fourteenth of the region's width for the window's
#' standard deviation; give a smaller scale for stains, but one well above the width of a stroke.
#' The values must have their true zero. So that a rare class stays rare, each class that stands
#' apart also gets a site term: 0.4 times the log of its share, or 1.2 times with `equal_vars`. The
#' field has a mean near 1 and is returned as `bias`; `par` describes the image divided by it.
#' Where classes overlap much and the drift is larger than the gaps between them, the field can take
#' up whole patches, so look at it.
#'
#' `trend` adds a polynomial, with its own coefficients for each channel. Prefer it where the drift
#' is an offset. Either drift is started both flat and fitted to the image, and the better is kept.
#'
#' @section Many channels:
#' Up to 100 channels are fitted as they are. More, up to 1,000, are each divided by their noise and
#' reduced to at most 12 principal components. The result still describes every channel, and
#' [predict.hmrfout()] takes them all.
#'
#' @section Hexagonal grids:
#' If every other cell is `NA`, as when [as_layers()] lays out Visium spots, `mrfi = NULL` takes the
#' six nearest spots. Such data are often noisy, with classes that are not uniform, and the
#' likelihood then prefers classes that sort the noise. So if three or more channels correlate by
#' less than 0.7 on average between neighbours, and a first fit leaves residuals that correlate by
#' more than 0.2, each spot is averaged with its neighbours three times, and that image is fitted.
#' The result's `averaged` says so. To prevent it, give `mrfi`.
#'
#' @section Where it fails:
#' Classes are Gaussian with independent noise. Shading, blurred edges and texture in a photograph
#' or a scan do not fit that, and PLIC answers them with extra classes. A message says if the count
#' ends at its upper limit. If you know how many you want, give `classes`;
#' if brightness drifts, give `bias` or `trend`.
#'
#' @inheritParams fit_ghm
#' @param classes A whole number: how many classes. Several numbers are candidates to choose from,
#'   and `NULL` stands for 2 to 8.
#' @param mask The pixels to segment: a logical or 0/1 array of the image's size, or anything that
#'   [read_field()] takes, in which case pixels that are not 0 count. `NULL` for all.
#' @param trend A whole number up to 10: the total degree of a polynomial drift in brightness.
#' @param strength A number: how much each pair of unequal neighbours lowers the energy, so 0 for
#'   no smoothing. `NULL` estimates it.
#' @param mrfi An [mrfi] object: the neighbours. `NULL` takes the nearest ones.
#' @param equal_vars `TRUE` or `FALSE`: whether all classes share one variance.
#' @param slice A whole number: the slice to take from a volume. `NULL` takes it all.
#' @param method A string: the labeller, as in [fit_ghm()]. `NULL` chooses one.
#' @param train Known labels, with `NA` elsewhere: an array of whole numbers or names, a factor with
#'   `dim`, or anything that [read_field()] takes. In a colour picture each colour is a class, and
#'   transparent pixels are unknown. See [trained_classes].
#' @param contrast `TRUE` or `FALSE`: whether ties are weaker across edges in the image. `NULL` is
#'   `TRUE` with `train`, and `FALSE` without.
#' @param bias `TRUE` or `FALSE`: whether to estimate a smooth multiplicative drift. Or its scale: a
#'   number of pixels from 2 up, the standard deviation of a Gaussian window.
#' @param filename A string: a file to write the result to, or `NULL`. A large raster is then
#'   labelled tile by tile, and need not fit in memory: see [large_rasters].
#' @param overwrite `TRUE` or `FALSE`: whether `filename` may be replaced if it exists.
#' @return An [hmrfout], with the further elements `strength` and `search`, a data frame of the
#'   `classes` tried with their `strength` and `plic`.
#' @references Stanford, D. C. and Raftery, A. E. (2002). Approximate Bayes factors for image
#'   segmentation: the pseudolikelihood information criterion (PLIC). *IEEE Transactions on Pattern
#'   Analysis and Machine Intelligence*, 24(11), 1517-1520.
#' @export
#' @examples
#' fit <- segment_image(brain_phantom[1:88, 1:128])
#' fit$search
#' tidy(fit)
#' autoplot(fit)
segment_image <- function(Y, classes = NULL, mask = NULL, trend = 0, strength = NULL, mrfi = NULL,
                          equal_vars = FALSE, slice = NULL, verbose = interactive(), method = NULL,
                          train = NULL, contrast = NULL, bias = FALSE, filename = NULL,
                          overwrite = FALSE) {
  if (!is.null(filename)) {
    fit <- warning_once(segment_to_file(as.list(environment())))
    return(with_hidden_call(fit, match.call(), "segment_image"))
  }
  Y <- segmentation_input(Y, slice, mrfi)
  image <- standardise_image(check_image(Y, mask = read_mask(mask, Y, slice)))
  task <- check_segment_options(classes, strength, equal_vars, verbose, method, contrast, bias)
  task[c("Y", "image", "mrfi", "slice", "bias")] <-
    list(Y, image, mrfi, slice, check_bias(task$bias, image))
  task$basis <- total_degree_basis(check_count(trend, "trend", 0, 10), length(image$sides))
  task$basis <- placed_basis(task$basis, Y)
  fit <- if (is.null(train)) segment_untrained(task) else segment_trained(task, train)
  with_hidden_call(fit, match.call(), "segment_image")
}

#' @param classes,strength,equal_vars,verbose,method,contrast,bias The user's values.
#' @noRd
check_segment_options <- function(classes, strength, equal_vars, verbose, method, contrast, bias) {
  list(
    classes = if (!is.null(classes)) check_classes(classes),
    strength = if (!is.null(strength)) check_number(strength, "strength", 0, max_strength),
    method = if (!is.null(method)) check_choice(method, "method", cpp_labeller_names()),
    equal_vars = check_flag(equal_vars, "equal_vars"), bias = check_bias_option(bias),
    contrast = if (!is.null(contrast)) check_flag(contrast, "contrast"),
    verbose = check_flag(verbose, "verbose")
  )
}

#' @param task `list` of the checked arguments of `segment_image()`.
#' @noRd
segment_untrained <- function(task) {
  image <- task$image
  method <- task$method %||% "meanfield"
  mrfi <- task$mrfi %||% nearest_structure(image)
  strength <- if (!is.null(task$strength)) check_number(task$strength, "strength", 0, 20)
  lattice_model(image$sides, positions_of(mrfi), 1L)
  if (!check_links(image, mrfi)) strength <- 0
  image$design <- orthogonal_design(effect_terms(task$basis, list(), image$pixels, image$sides))
  image$bias <- drift_layout(image, task$bias)
  edges <- if (isTRUE(task$contrast)) learn_edges(image, mrfi)
  image$weights <- edge_weights(image, mrfi, edges)
  if (!is.null(image$weights)) image$mean_weight <- mean_weight(image, mrfi)

  found <- with_progress(task$verbose, "Segmenting", function(report) {
    fit_from <- function(start, part, ...) {
      control <- list(equal_vars = task$equal_vars, ...)
      fit_potts_mixture(part, mrfi, start, strength, control, report)
    }
    best <- search_classes(image, task$classes %||% 2:8, task$equal_vars, fit_from)
    if (!is.null(image$bias)) best$start$site_terms <- share_terms(best$start, task$equal_vars)
    found <- fit_from(best$start, image)
    hexagonal <- task$hexagonal %||% (is.null(task$mrfi) && is_hexagonal_image(image))
    if (hexagonal && needs_averaging(image, mrfi, found)) {
      image <<- averaged_image(image, mrfi)
      again <- search_classes(image, ncol(found$means), task$equal_vars, fit_from)
      found <- fit_from(again$start, image)
    }
    found <- order_classes(found, image)
    if (method == "mcmc") found <- fit_from(found, image, method = method, drift_every = 0)
    if (!method %in% c("meanfield", "mcmc")) {
      # Estimates from one labelling would push the means apart and the strength up.
      labelled <- fit_from(found, image, method = method, maxiter = 0, sweeps = 100)
      found[c("labels", "log_pl")] <- labelled[c("labels", "log_pl")]
      found$probabilities <- NULL
    }
    c(found, best["search"])
  })
  warn_of_poor_mixture(found, "Give `classes` or `strength`, or use `fit_ghm()`.")
  tell_of_upper_limit(ncol(found$means), task$classes %||% 2:8)

  n_classes <- ncol(found$means)
  theta <- expand_array(-found$strength, "onepar", mrfi, n_classes - 1L)
  inputs <- list(
    Y = task$Y, mrfi = mrfi, theta = theta, covs = task$basis, covariates = list(),
    method = method
  )
  image$shading <- drift_field(image, found$drift_values)
  fit <- new_hmrfout(found, image, inputs)
  fit$bias_scale <- task$bias
  fit[c("strength", "search")] <- found[c("strength", "search")]
  fit$edges <- edges
  fit
}

#' Read the image if need be, and take its slice
#' @param Y,slice,mrfi The user's values.
#' @noRd
segmentation_input <- function(Y, slice, mrfi) {
  if (is_image_source(Y)) {
    return(import_image(Y, "Y", slice))
  }
  Y <- import_image(Y, "Y")
  channels <- check_channels(Y, "Y")
  if (!is.null(slice)) {
    return(shaped_like(lapply(channels, take_slice, slice), Y))
  }
  if (!is.list(Y) && is.null(mrfi) && dim(Y)[3L] %in% 3:4) {
    caution(
      "`Y` is taken for a volume of ", dim(Y)[3L], " slices. If they are colour channels, pass ",
      "`asplit(Y, 3)`; if not, `mrfi = mrfi(1, dims = 3)` says so."
    )
  }
  Y
}

#' @param classes The user's value.
#' @noRd
check_classes <- function(classes) {
  if (length(classes) == 0L || !is_whole(classes) || any(classes < 1 | classes > max_labels)) {
    fail("`classes` is not a number of classes. Give whole numbers from 1 to ", max_labels, ".")
  }
  sort(unique(as.integer(classes)))
}

#' @param image `list`, as for `run_em()`.
#' @param mrfi An `mrfi`.
#' @param start `list`. A mixture.
#' @param strength `numeric(1)`, or `NULL` to estimate it.
#' @param control `list` of further settings.
#' @param report `function(fraction)` or `NULL`.
#' @noRd
fit_potts_mixture <- function(image, mrfi, start, strength, control, report) {
  n_classes <- ncol(start$means)
  model <- law_model(image$sides, mrfi, expand_array(-1, "onepar", mrfi, n_classes - 1L))
  settings <- list(
    method = "meanfield", sweeps = 1, maxiter = 300, least_share = 0.05,
    tolerance = 5e-3 * sqrt(mean(apply(start$covariances, 3L, diag))),
    wild_distance = stats::qchisq(1e-12, length(image$channels), lower.tail = FALSE)
  )
  if (is.null(strength) && n_classes > 1L) {
    settings$curve <- strength_curve(image$sides, mrfi, n_classes, image$mean_weight %||% 1)
  }
  start$strength <- strength %||% start$strength %||% ((n_classes > 1L) / length(mrfi))
  run_em(image, model, start, utils::modifyList(settings, control), report)
}

#' Number the classes by their means
#' @param found `list`, from `run_em()`.
#' @param image `list`, as for `run_em()`.
#' @noRd
order_classes <- function(found, image) {
  ranks <- order(colSums(image$loadings %*% found$means))
  if (!is.unsorted(ranks)) {
    return(found)
  }
  found$means <- found$means[, ranks, drop = FALSE]
  found$covariances <- found$covariances[, , ranks, drop = FALSE]
  found$sizes <- found$sizes[ranks]
  found$site_terms <- found$site_terms[ranks]
  found$collapsed <- found$collapsed[ranks]
  found$labels[] <- (order(ranks) - 1L)[found$labels + 1L]
  layers <- c(lapply(image$sides, function(side) TRUE), list(ranks))
  found$probabilities[] <- take_pixels(found$probabilities, layers)
  found
}
