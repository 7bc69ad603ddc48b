# The result of a fit of a hidden field.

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
    image$loadings %*% s %*% t(image$loadings) + (image$left_over %||% 0)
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
  predicted <- class_means(found$labels, means, fixed, image$shading)
  fit <- list(
    par = par, fixed = shaped_like(fixed, Y), Z_pred = found$labels, mrfi = inputs$mrfi,
    theta = inputs$theta, predicted = shaped_like(predicted, Y),
    iterations = as.double(found$iterations), Y = Y, C = n_classes - 1, covs = inputs$covs,
    method = inputs$method, converged = found$converged, log_pl = found$log_pl,
    covariances = covariances, channels = image$used,
    covariates = inputs$covariates, geometry = image$geometry,
    probabilities = found$probabilities
  )
  fit$projection <- image$projection
  fit$bias <- image$shading
  if (!is.null(image$bias)) fit$site_terms <- found$site_terms
  fit$averaged <- image$averaged
  if (!is.null(found$draws)) fit$draws <- named_draws(found$draws, image, fit)
  structure(fit, class = "hmrfout")
}

#' Each pixel's class mean plus its fixed effect, times any drift
#' @param labels `integer` array.
#' @param means `numeric` matrix, classes x channels.
#' @param fixed `list` of arrays.
#' @param shading An array, or `NULL`.
#' @noRd
class_means <- function(labels, means, fixed, shading = NULL) {
  rows <- labels + 1L
  lapply(seq_along(fixed), function(j) {
    values <- means[, j][rows] + fixed[[j]]
    if (is.null(shading)) values else values * shading
  })
}
