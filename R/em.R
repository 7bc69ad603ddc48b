# The EM algorithm for a Gaussian mixture over a hidden field. It works in the units of
# `standardise_image()`, on a `mixture`: `means` (channels x classes), `covariances` (channels x
# channels x classes), `trend` (terms x channels) and `strength`, a factor on theta.

#' @param image `list`, from `standardise_image()`, with a `design`.
#' @param model `list` with potentials.
#' @param mixture `list`. The start; it may hold `labels` too.
#' @param control `list` of the settings that differ from those below.
#' @param report `function(fraction)` or `NULL`.
#' @return The fitted mixture, with `labels`, `probabilities`, `sizes`, `collapsed`, `iterations`,
#'   `converged` and `log_pl`, which is in the units of the data.
#' @noRd
run_em <- function(image, model, mixture, control, report = NULL) {
  n_classes <- model$n_labels
  check_result_size(prod(model$dim, n_classes), "Use fewer classes, or smaller tiles.")
  n_variables <- length(image$channels) * (1 + ncol(image$design))
  if (n_variables^2 * n_classes > max_potentials) {
    fail("The channels, classes and terms of the fixed effect are too many together. Use fewer.")
  }
  settings <- list(
    mean_field = FALSE, sweeps = 6, maxiter = 100, tolerance = 1e-3,
    independent_iterations = 0, # of a mixture that ignores the neighbours, run first
    held_means = integer(n_classes), held_sigmas = integer(n_classes), equal_vars = FALSE,
    least_share = 0, # of the pooled variance, for any class in any direction
    wild_distance = Inf, # squared Mahalanobis distance past which a pixel has no say
    curve = matrix(0, 0L, 2L), # from agreement_curve(), to estimate the strength
    cross_validate = FALSE, # whether `log_pl` is that of held-out pixels
    probabilities = FALSE, progress = report
  )
  settings[names(control)] <- control
  start <- list(strength = 1, labels = NULL)
  start[names(mixture)] <- mixture
  model$dim <- image$sides
  found <- cpp_em(image, model, start, settings)
  found$log_pl <- found$log_pl - length(image$pixels) * sum(log(image$scales))
  found
}

#' The least-squares trend, and a sample of the pixels with it taken out
#' @param image `list`, as for `run_em()`.
#' @param size `numeric(1)`.
#' @return A `list` with `trend`, `pixels` and their `values`.
#' @noRd
detrended_sample <- function(image, size) {
  rows <- spread_sample(length(image$pixels), size)
  values <- standard_values(image, image$pixels[rows])
  design <- image$design[rows, , drop = FALSE]
  # Clipping keeps a wild pixel from bending the trend.
  trend <- crossprod(design, pmin(pmax(values, -8), 8)) / length(rows)
  list(trend = trend, pixels = image$pixels[rows], values = values - design %*% trend)
}

#' Covariances with no correlation
#' @param sigmas `numeric` matrix, channels x classes.
#' @noRd
diagonal_covariances <- function(sigmas) {
  n <- nrow(sigmas)
  array(apply(sigmas^2, 2L, diag, nrow = n), c(n, n, ncol(sigmas)))
}

#' @param x An array, or a `list` of them.
#' @noRd
as_channels <- function(x) {
  if (is.list(x)) x else list(x)
}

#' @param channels `list` of arrays.
#' @param Y The data, whose form the result takes: one array, or a named list.
#' @noRd
shaped_like <- function(channels, Y) {
  if (is.list(Y)) stats::setNames(channels, names(Y)) else channels[[1L]]
}

#' A fit in the units of the data
#' @param found `list`, from `run_em()`.
#' @param image `list`, as for `run_em()`.
#' @param inputs `list` with the user's `Y`, `mrfi`, `theta`, `covs` and `covariates`, and `method`.
#' @noRd
new_hmrfout <- function(found, image, inputs) {
  Y <- inputs$Y
  n_classes <- ncol(found$means)
  n_channels <- length(image$offsets)
  means <- t(image$offsets + image$loadings %*% found$means)
  covariances <- apply(found$covariances, 3L, function(s) {
    image$loadings %*% s %*% t(image$loadings)
  })
  dim(covariances) <- c(n_channels, n_channels, n_classes)
  sigmas <- t(matrix(sqrt(pmax(apply(covariances, 3L, diag), 0)), n_channels))
  par <- data.frame(row.names = seq_len(n_classes) - 1L)
  par$mu <- if (is.list(Y)) `colnames<-`(means, names(Y)) else as.vector(means)
  par$sigma <- if (is.list(Y)) `colnames<-`(sigmas, names(Y)) else as.vector(sigmas)

  zeros <- found$labels * 0
  effects <- found$trend %*% t(image$loadings)
  fixed <- lapply(seq_len(n_channels), function(j) {
    if (nrow(effects) == 0L) zeros else replace(zeros, image$pixels, image$design %*% effects[, j])
  })
  fit <- list(
    par = par, fixed = shaped_like(fixed, Y), Z_pred = found$labels, mrfi = inputs$mrfi,
    theta = inputs$theta, predicted = shaped_like(class_means(found$labels, means, fixed), Y),
    iterations = as.double(found$iterations), Y = Y, C = n_classes - 1, covs = inputs$covs,
    method = inputs$method, converged = found$converged, log_pl = found$log_pl,
    covariances = covariances, channels = image$used,
    covariates = inputs$covariates, geometry = image$geometry,
    probabilities = found$probabilities
  )
  structure(fit, class = "hmrfout")
}

#' Each pixel's class mean plus its fixed effect
#' @param labels `integer` array.
#' @param means `numeric` matrix, classes x channels.
#' @param fixed `list` of arrays.
#' @noRd
class_means <- function(labels, means, fixed) {
  lapply(seq_along(fixed), function(j) means[, j][labels + 1L] + fixed[[j]])
}

#' @param found `list`, from `run_em()`.
#' @param remedy `character(1)`. What to do about a fit that has not converged.
#' @noRd
warn_of_poor_mixture <- function(found, remedy) {
  empty <- which(found$sizes < 1 & found$iterations > 0L)
  flat <- setdiff(which(found$collapsed > 0), empty)
  name_classes <- function(k) list_values(paste("class", k - 1L))
  if (length(empty) > 0L) {
    caution("The fit leaves ", name_classes(empty), " empty. Ask for fewer classes.")
  }
  if (length(flat) > 0L) {
    caution(
      "The pixels do not vary within ", name_classes(flat), ", so the variance is held at a ",
      "small floor. If they are background, set them to NA."
    )
  }
  if (!found$converged) {
    caution("The fit did not converge in ", found$iterations, " iterations. ", remedy)
  }
}
