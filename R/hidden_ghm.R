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
#' @param covariates A list of images of the size of `Y`: further terms of the fixed effect.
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
  image <- standardise_image(check_image(Y))
  model <- law_model(image$sides, mrfi, theta)
  inputs <- list(
    Y = Y, mrfi = mrfi, theta = theta, covs = check_basis(fixed_fn),
    covariates = check_covariates(covariates, image),
    method = check_choice(method, "method", cpp_labeller_names())
  )
  given <- list(
    init_mus = init_mus, init_sigmas = init_sigmas, hold_mus = hold_mus, hold_sigmas = hold_sigmas
  )
  given <- Map(check_class_values, given, names(given), list(image), model$n_labels)
  control <- list(
    method = if (inputs$method == "icm") "icm" else "meanfield",
    probabilities = inputs$method == "meanfield",
    equal_vars = check_flag(equal_vars, "equal_vars"),
    maxiter = check_count(maxiter, "maxiter", 0, 1e9),
    tolerance = check_number(max_dist, "max_dist") / max(1, image$scales),
    sweeps = check_count(icm_cycles, "icm_cycles", 0, 1e9),
    independent_iterations = if (is.null(init_mus)) 100 else 0,
    held_means = as.integer(!is.na(given$hold_mus[1L, ])),
    held_sigmas = as.integer(!is.na(given$hold_sigmas[1L, ]))
  )
  ready <- !is.null(qr) && length(inputs$covs) > 0L
  terms <- effect_terms(if (!ready) inputs$covs, inputs$covariates, image$pixels, image$sides)
  if (ready) terms <- cbind(decomposed_terms(qr, length(image$pixels)), terms)
  image$design <- orthogonal_design(terms)

  check_links(image, mrfi)
  # From each pixel's likeliest class, ICM would keep more noise and push the means apart.
  noise <- if (inputs$method == "icm" && control$sweeps > 0) {
    repeatably(cpp_sample(chain_run(NULL, "blocks", randomise = TRUE), model, 0))
  }
  found <- with_progress(verbose, "Fitting", function(report) {
    fit_from <- function(start) {
      run_em(image, model, c(start, list(labels = noise)), control, report)
    }
    found <- fit_apart(image, given, fit_from)
    if (inputs$method == control$method) {
      return(found)
    }
    # Cuts and Gibbs sweeps are slow to leave a poor start, so they go on from the mean field's fit.
    control[c("method", "independent_iterations")] <- list(inputs$method, 0)
    control$probabilities <- inputs$method == "mcmc"
    run_em(image, model, found, control, report)
  })
  warn_of_poor_mixture(found, "Raise `maxiter` or `max_dist`.")
  fit <- new_hmrfout(found, image, inputs)
  if (inputs$method == "mcmc") fit$draws <- fit$draws[, -ncol(fit$draws)] # theta was given
  with_hidden_call(fit, match.call(), "fit_ghm")
}

#' Starting or held values, in standard units
#' @param x The user's value.
#' @param name `character(1)`. Its argument, which tells what it may hold.
#' @param image `list`, from `standardise_image()`.
#' @param n_classes `integer(1)`.
#' @return A matrix of the used channels x classes, with `NA` where nothing is given.
#' @noRd
check_class_values <- function(x, name, image, n_classes) {
  n_channels <- length(image$offsets)
  if (is.null(x)) {
    return(matrix(NA_real_, length(image$channels), n_classes))
  }
  shaped <- length(x) == n_classes * n_channels && (n_channels == 1L || NROW(x) == n_classes)
  if (!shaped || !(is.numeric(x) || (is.logical(x) && all(is.na(x))))) {
    fail(
      "`", name, "` has the wrong size or type. Give ", n_classes, " numbers, one per class",
      if (n_channels > 1L) paste0(", in each of ", n_channels, " columns"), "."
    )
  }
  is_sigma <- endsWith(name, "sigmas")
  values <- t(matrix(x, n_classes))
  if (is.null(image$projection)) {
    values <- values[image$used, , drop = FALSE]
  } else if (startsWith(name, "hold")) {
    fail("`", name, "` cannot be held in over ", most_whole_channels, " channels. Give fewer.")
  } else {
    power <- 1 + is_sigma # variances add
    values <- crossprod(image$projection^power, values^power)^(1 / power)
  }
  values <- (values - if (is_sigma) 0 else image$centres) / image$scales
  missing <- if (startsWith(name, "hold")) c(0L, nrow(values)) else 0L
  wrong <- abs(values) > 1e50 | (is_sigma & values < 1e-50)
  if (!all(colSums(is.na(values)) %in% missing) || any(wrong, na.rm = TRUE)) {
    fail(
      "`", name, "` has values that are missing or out of range. Give ",
      if (is_sigma) "positive" else "finite", " ones, in the units of `Y`."
    )
  }
  values
}
