#' Fit a Gaussian mixture driven by a hidden field
#'
#' Given its hidden label \eqn{k}, a pixel is normal with mean \eqn{\mu_k + x^\top \beta} and
#' standard deviation \eqn{\sigma_k}. The labels form a Markov random field with known potentials.
#' The EM algorithm estimates \eqn{\mu}, \eqn{\sigma} and \eqn{\beta}. To have the potentials and
#' the number of classes chosen too, use [segment_image()].
#'
#' With `method = "icm"`, an iteration sets each label in turn to its likeliest value, for up to
#' `icm_cycles` sweeps, and weighs each pixel by its probabilities given its value and its
#' neighbours' labels. With `"meanfield"`, neighbours contribute their probabilities in place of
#' one label, which usually recovers more labels from a noisy image. The iteration then updates the
#' means, the variances and, by weighted least squares, the fixed effect. ICM starts from uniform
#' noise of a fixed seed.
#'
#' The other two methods go on from the mean field's fit. `"cut"` is like ICM, but takes the
#' likeliest field as a whole, as [map_mrf2d()] does. `"mcmc"` samples the labels and the parameters
#' from their posterior, and is the one method whose probabilities are calibrated. After 200 sweeps
#' it keeps at least 1,000, and goes on until 400 are effective, or warns. Estimates are posterior
#' means, each pixel gets its most probable class, and `posterior::as_draws_df()` gives the draws.
#' The priors are weak: a mean is normal about its start, with the image's range as its standard
#' deviation; a covariance is inverse Wishart, and counts as one pixel. Only this method depends on
#' [set.seed()].
#'
#' Without `init_mus`, a mixture that ignores the neighbours is fitted first. Its means start evenly
#' over the range of the image less its trend, without any pixels that lie far from all others or,
#' with several channels, at the centres that k-means finds. Those also serve for a second try, if
#' the even start merges two classes.
#'
#' The terms of the fixed effect are centred, so it has mean 0. Constant and collinear terms are
#' dropped. Each class of a multichannel image has a full covariance matrix. Channels that are
#' constant, or linear in others, are left out of the fit and still get their means. More than 100
#' channels are reduced to principal components, as in [segment_image()].
#'
#' A warning names any class that ends up empty or with no variance, and any two that overlap more
#' than normal laws half a standard deviation apart. Another says if the fit stopped at `maxiter`.
#'
#' @inheritParams rmrf2d
#' @param Y The image: a numeric matrix, a three-dimensional array (a volume), a list of them of one
#'   size (channels), or anything that [read_field()] takes. `NA` marks pixels outside the region.
#' @param fixed_fn A list of vectorised basis functions for the fixed effect, as from
#'   [polynomial_2d()]. Each is `f(x, y, N, M)` or `f(x, y)`, of the row, the column and the image's
#'   size; for volumes also `f(x, y, z, N, M, L)` or `f(x, y, z)`.
#' @param equal_vars `TRUE` or `FALSE`: whether all classes share one variance.
#' @param init_mus,init_sigmas Starting values: a numeric vector with one per class, or a matrix
#'   with a row per class and a column per channel. `NULL` finds them.
#' @param maxiter A whole number: the most iterations.
#' @param max_dist A number. The fit stops when no mean or standard deviation moves by this much.
#'   For an image whose spread is below 1, it is multiplied by that spread.
#' @param icm_cycles A whole number: the most sweeps in one iteration.
#' @param qr A [qr()] decomposition of the design that `fixed_fn` gives, with a row per pixel that
#'   is not `NA`; or `NULL` to build it.
#' @param method A string: `"icm"`, `"meanfield"`, `"cut"` or `"mcmc"`.
#' @param covariates A list of images of the size of `Y`: further terms of the fixed effect. One
#'   that holds classes, as a factor, text or a categorical raster, has a term for each but the
#'   first.
#' @param hold_mus,hold_sigmas Values to hold fixed, shaped like `init_mus`, with `NA` for the
#'   classes that are to be estimated. A class with held sigmas has uncorrelated channels.
#' @return An [hmrfout].
#' @export
#' @examples
#' structure <- mrfi(1) + c(4, 4)
#' theta <- expand_array(c(-1, -1, 0.2), "oneeach", structure, C = 1)
#' fit <- fit_ghm(hfield1, structure, theta,
#'   fixed_fn = polynomial_2d(c(1, 1), dim(hfield1)), method = "meanfield"
#' )
#' summary(fit)
#' mean(fit$Z_pred == field1)
#' plot(fit)
#'
#' # Hold the mean of the background
#' potts <- expand_array(-1, "onepar", mrfi(1), C = 3)
#' fit_ghm(brain_phantom, mrfi(1), potts, hold_mus = c(10, NA, NA, NA))$par
fit_ghm <- function(Y, mrfi, theta, fixed_fn = list(), equal_vars = FALSE, init_mus = NULL,
                    init_sigmas = NULL, maxiter = 100, max_dist = 10^-3, icm_cycles = 6,
                    verbose = interactive(), qr = NULL, method = "icm", covariates = NULL,
                    hold_mus = NULL, hold_sigmas = NULL) {
  Y <- import_image(Y, "Y")
  image <- with_memory(check_image(Y))
  n_classes <- law_model(image$sides, mrfi, theta)$n_labels
  scene <- new_scene(image, Y, covariates = check_covariates(covariates, image))
  transform <- learn_transform(image)
  given <- list(
    init_mus = init_mus, init_sigmas = init_sigmas, hold_mus = hold_mus, hold_sigmas = hold_sigmas
  )
  given <- Map(check_class_values, given, names(given), list(transform), n_classes)
  options <- list(
    transform = transform, prior = new_prior(mrfi, theta), basis = check_basis(fixed_fn), qr = qr,
    given = given, method = check_method(method), verbose = verbose,
    control = list(
      equal_vars = check_flag(equal_vars, "equal_vars"),
      maxiter = check_count(maxiter, "maxiter", 0, 1e9),
      tolerance = check_number(max_dist, "max_dist") / max(1, transform$scales),
      sweeps = check_count(icm_cycles, "icm_cycles", 0, 1e9),
      held_means = as.integer(!is.na(given$hold_mus[1L, ])),
      held_sigmas = as.integer(!is.na(given$hold_sigmas[1L, ]))
    )
  )
  with_hidden_call(fit_scene(scene, learn_under_prior, options, "Fitting"), match.call(), "fit_ghm")
}

independent_iterations <- 100 # the most, of the mixture that gives the start

#' The learner from the image alone, where the prior is given
#' `scene` a scene; `options` list, from `fit_ghm()`; `report` function(fraction) or NULL.
#' @noRd
learn_under_prior <- function(scene, options, report) {
  image <- transformed(scene$image, options$transform)
  prior <- options$prior
  method <- options$method
  check_links(image, prior$mrfi)
  data <- mixture_data(new_graph(image, prior$mrfi), given_design(scene, options$basis, options$qr))
  fit_by <- function(method, start, ...) {
    settings <- list(method = method, probabilities = labeller_traits(method)$soft, ...)
    run_em(data, prior$theta, start, c(options$control, settings), report)
  }
  # Other labellers are slow to leave a poor start, so they go on from the mean field's fit.
  first <- if (method == local_labeller) method else em_labeller
  # From each pixel's likeliest class, ICM would keep more noise and push the means apart.
  noise <- if (first == local_labeller && options$control$sweeps > 0) {
    model <- graph_model(data, prior$theta)
    repeatably(cpp_sample(chain_run(NULL, "blocks", randomise = TRUE), model, 0))
  }
  iterations <- if (anyNA(options$given$init_mus)) independent_iterations else 0
  found <- fit_apart(data, options$given, function(start) {
    fit_by(first, c(start, list(labels = noise)), independent_iterations = iterations)
  })
  if (method != first) found <- fit_by(method, found)
  warn_of_poor_mixture(found, "Raise `maxiter` or `max_dist`.")
  parts <- c(options[c("transform", "prior", "basis")], list(labeller = new_labeller(method)))
  learnt_gaussians(found, data, scene, parts)
}

#' `scene` a scene; `basis` list of functions; `qr` as given. Gives a design.
#' @noRd
given_design <- function(scene, basis, qr) {
  image <- scene$image
  if (is.null(qr) || length(basis) == 0L) {
    if (!is.null(qr)) caution("`qr` is not used without `fixed_fn`. Give its functions too.")
    return(orthogonal_design(effect_terms(image, basis, scene$covariates)))
  }
  others <- effect_terms(image, list(), scene$covariates)
  # These are not the basis's own terms, so their weights are of no use to an effect.
  design <- orthogonal_design(cbind(decomposed_terms(qr, length(image$pixels)), others))
  structure(design, weights = NULL)
}

#' Starting or held values, in standard units
#' `x` as given; `name` character(1), its argument, which tells what it may hold; `transform` a
#' transform; `n_classes` integer(1). Gives a matrix of the used channels x classes, with `NA` where
#' nothing is given.
#' @noRd
check_class_values <- function(x, name, transform, n_classes) {
  n_channels <- transform$n_channels
  if (is.null(x)) {
    return(matrix(NA_real_, length(transform$scales), n_classes))
  }
  shaped <- length(x) == n_classes * n_channels && (n_channels == 1L || NROW(x) == n_classes)
  if (!shaped || !(is.numeric(x) || (is.logical(x) && all(is.na(x))))) {
    fail_with(
      x, name, "has the wrong size or type", "Give ", n_classes, " numbers, one per class",
      if (n_channels > 1L) paste0(", in each of ", n_channels, " columns"), "."
    )
  }
  is_sigma <- endsWith(name, "sigmas")
  values <- t(matrix(x, n_classes))
  channels <- stats::setNames(seq_len(n_channels), if (is.matrix(x)) colnames(x))
  values <- values[match_by_name(channels, transform$names, name, "`Y`"), , drop = FALSE]
  if (is.null(transform$projection)) {
    values <- values[transform$used, , drop = FALSE]
  } else if (startsWith(name, "hold")) {
    fail("`", name, "` cannot be held in over ", most_whole_channels, " channels. Give fewer.")
  } else {
    power <- 1 + is_sigma # variances add
    values <- crossprod(transform$projection^power, values^power)^(1 / power)
  }
  values <- (values - if (is_sigma) 0 else transform$centres) / transform$scales
  missing <- if (startsWith(name, "hold")) c(0L, nrow(values)) else 0L
  wrong <- abs(values) > 1e50 | (is_sigma & values < 1e-50)
  if (!all(colSums(is.na(values)) %in% missing) || any(wrong, na.rm = TRUE)) {
    fail_with(
      x, name, "has values that are missing or out of range", "Give ",
      if (is_sigma) "positive" else "finite", " ones, in the units of `Y`."
    )
  }
  values
}
