# The emission of one Gaussian per class. The core works out its evidence, and can refit it.

final_sweeps <- 100 # of a labeller that goes on from mean field; it settles far sooner

#' Classes in the units of the data
#' `means`, `sigmas` matrices, classes x channels; `covariances` array, or NULL for one channel;
#' `site_terms` numeric or NULL; `outlier_distance` as for `gaussian_emission()`; `weight`
#' numeric(1) or NULL, a factor on the evidence of classes that were learnt without neighbours.
#' @noRd
gaussian_classes <- function(means, sigmas, covariances, site_terms = NULL,
                             outlier_distance = Inf, weight = NULL) {
  structure(class = "gaussian_classes", list(
    means = means, sigmas = sigmas, covariances = covariances, site_terms = site_terms,
    outlier_distance = outlier_distance, weight = weight
  ))
}

#' `emission` an emission.
#' @noRd
is_gaussian <- function(emission) {
  inherits(emission, "gaussian_classes")
}

#' Classes of square roots as classes of the values, by their exact moments; or back again
#' `classes` from `gaussian_classes()`; `back` logical(1).
#' @noRd
squared_classes <- function(classes, back = FALSE) {
  means <- classes$means
  sigmas <- classes$sigmas
  if (back) {
    squares <- sqrt(pmax(means^2 - sigmas^2 / 2, 0))
    classes[c("means", "sigmas")] <- list(sqrt(squares), sigmas / sqrt(2 * (means + squares)))
  } else {
    classes$means <- means^2 + sigmas^2
    classes$sigmas <- sigmas * sqrt(4 * means^2 + 2 * sigmas^2)
  }
  factors <- ifelse(sigmas > 0, classes$sigmas / sigmas, 0)
  classes$covariances <- classes$covariances * c(apply(factors, 1L, tcrossprod))
  classes
}

#' What a learner gives after EM
#' `found` from `run_em()` on `data`, from `mixture_data()`; `scene` a scene; `parts` list of the
#' segmenter's `transform`, `prior` and `labeller`, and any `basis`, `outlier_distance`, `weight`
#' and `search`.
#' @noRd
learnt_gaussians <- function(found, data, scene, parts) {
  transform <- parts$transform
  loadings <- transform$loadings
  covariances <- apply(found$covariances, 3L, function(s) {
    loadings %*% s %*% t(loadings) + transform$left_over
  })
  dim(covariances) <- c(nrow(loadings), nrow(loadings), ncol(found$means))
  emission <- gaussian_classes(
    t(transform$offsets + loadings %*% found$means), class_sigmas(covariances), covariances,
    if (!is.null(c(transform$bias, parts$weight))) found$site_terms,
    parts$outlier_distance %||% Inf, parts$weight
  )
  if (isTRUE(transform$root)) emission <- squared_classes(emission)
  record <- list(
    iterations = found$iterations, converged = found$converged, search = parts$search,
    draws = if (!is.null(found$draws)) named_draws(found$draws, transform, scene$Y, parts$prior)
  )
  effect <- learnt_effect(found$trend, data$design, transform, parts$basis, scene)
  effects <- if (!is.null(effect)) data$design %*% (found$trend %*% t(loadings))
  classes <- numbered_classes(ncol(found$means))
  list(
    segmenter = new_segmenter(
      transform, emission, parts$prior, parts$labeller, classes, effect, record
    ),
    ready = list(
      found = found[c("labels", "probabilities", "log_pl")],
      fixed = if (!is.null(effect)) spread_layers(effects, data$image),
      shading = shading_of(data$image, data$drift, found$drift_values)
    )
  )
}

#' The classes as a mixture on the transformed channels, in units of their widest, with those units
#' `emission` from `gaussian_classes()`; `transform` a transform; `n_classes` integer(1).
#' @noRd
standard_mixture <- function(emission, transform, n_classes) {
  if (isTRUE(transform$root)) emission <- squared_classes(emission, back = TRUE)
  used <- transform$used
  sigmas <- emission$sigmas[, used, drop = FALSE]
  if (nrow(sigmas) != n_classes || !all(is.finite(c(emission$means, sigmas)), sigmas > 0)) {
    fail("`object$par` lacks a finite mean and a positive sigma for each class. Fit it again.")
  }
  projection <- transform$projection
  if (is.null(projection)) {
    means <- t(emission$means[, used, drop = FALSE])
    covariances <- if (length(used) == 1L) sigmas^2 else emission$covariances[used, used, ]
  } else {
    means <- t(emission$means %*% projection)
    covariances <- apply(emission$covariances, 3L, function(s) {
      crossprod(projection, s %*% projection)
    })
  }
  variances <- matrix(covariances, nrow(means)^2)[diag(nrow(means)) == 1, , drop = FALSE]
  centres <- rowMeans(means)
  scales <- sqrt(apply(variances, 1L, max))
  list(
    means = (means - centres) / scales, covariances = c(covariances) / c(tcrossprod(scales)),
    trend = matrix(0, 0L, nrow(means)), site_terms = emission$site_terms, centres = centres,
    scales = scales
  )
}

#' The E-step, with the classes held
#' `segmenter` a segmenter; `graph` a graph; `scale` numeric(1) or NULL, of a drift to find;
#' `labels` to start from, or NULL; `wanted`, `report` as for `label_image()`.
#' @noRd
label_by_gaussians <- function(segmenter, graph, scale, labels, wanted, report) {
  probabilities <- "probabilities" %in% wanted
  theta <- segmenter$prior$theta
  labeller <- segmenter$labeller
  n_classes <- graph_model(graph, theta)$n_labels
  mixture <- standard_mixture(segmenter$emission, segmenter$transform, n_classes)
  mixture$labels <- labels
  image <- with_channels(graph$image, graph$image$channels, mixture$centres, mixture$scales)
  data <- with_image(mixture_data(graph, drift = new_drift(image, scale)), image)
  weight <- segmenter$emission$weight
  first <- labeller$start %||% labeller$method
  control <- c(labeller$control, list(
    method = first, probabilities = probabilities && first == labeller$method,
    held_means = rep(1L, n_classes), held_sigmas = rep(1L, n_classes),
    outlier_distance = segmenter$emission$outlier_distance, evidence_weight = weight %||% 1,
    learns = !is.null(scale), scored = "log_pl" %in% wanted || !is.null(scale)
  ))
  if (!is.null(weight)) control$drift_every <- 0
  fit_from <- function(start, data, ...) {
    run_em(data, theta, start, utils::modifyList(control, list(...)), report)
  }
  go_on <- function(start, data) {
    found <- fit_from(start, data)
    if (first == labeller$method) {
      return(found)
    }
    start[c("labels", "drift_values")] <- found[c("labels", "drift_values")]
    fit_from(start, data,
      method = labeller$method, maxiter = 0, sweeps = final_sweeps, probabilities = probabilities
    )
  }
  if (is.null(scale)) {
    return(go_on(mixture, data))
  }
  # A drift is found as the classes were: tempered evidence would let it take them up.
  try_from <- function(start, data, ...) {
    if (!is.null(weight)) start$strength <- 0
    fit_from(start, data, evidence_weight = 1, probabilities = FALSE, ...)
  }
  found <- label_under_drift(data, mixture, try_from, go_on)
  if (isTRUE(segmenter$transform$root)) found$shading <- found$shading^2
  found
}
