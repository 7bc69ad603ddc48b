# The learner from the image alone: Gaussian classes under a Potts prior, by EM. Its
# residuals say whether that model holds; if not, `learn_from_values()` takes over.

default_classes <- 2:8
# A hexagonal grid is averaged if neighbours correlate by less than the first on average, and a
# fit's residuals by more than the second in some channel. Wider bounds blur more images.
noisy_correlation <- 0.7
structured_correlation <- 0.2
# Of residuals one and three steps apart. Lower bounds give up the Potts model where it still wins.
correlated_noise <- c(0.28, 0.15)
uneven_spread <- 1.8 # a ratio of sds that halves them, since a wide class may be another's tail
# Shading leaves residuals that correlate three steps apart by this much, and by this share of what
# they do at one step. Lower bounds fit a drift to more images.
faint_shading <- c(least = 0.05, share = 0.7)
spent_correlation <- 0.02 # of residuals under a wide window; higher leaves more shading in
settled_gap <- 2.5 # pooled sds between its classes; lower keeps more of them with no new search
least_mean_ratio <- 0.1 # of variances; classes below it differ in spread, which only Potts can see

#' `scene` a scene; `options` from `segment_options()`; `report` function(fraction) or NULL. Gives
#' what `fit_scene()` takes from a learner.
#' @noRd
learn_from_image <- function(scene, options, report) {
  if (isTRUE(options$features)) {
    caution("`features` is not used without `train`. Mark some pixels of each class.")
  }
  if (isTRUE(options$bias)) options$window <- options$window %||% bias_scale(TRUE, scene$image)
  scale <- if (isTRUE(options$bias)) options$window else bias_scale(options$bias, scene$image)
  transform <- learn_transform(scene$image, scale)
  image <- transformed(divided_by(scene$image, scene$shading), transform)
  if (!is.null(scale)) check_true_zero(image)
  mrfi <- options$mrfi %||% nearest_structure(image)
  if (!check_links(image, mrfi)) options$strength <- 0
  options$lengths <- if (is.null(options$mrfi)) pair_lengths(mrfi, image) else rep(1, length(mrfi))
  if (isTRUE(options$correlated)) {
    return(learn_from_values(scene, options, mrfi, report))
  }
  basis <- total_degree_basis(options$trend, length(image$sides))
  edges <- if (isTRUE(options$contrast)) learn_edges(image, mrfi)
  weights <- spaced_weights(edge_weights(image, mrfi, edges), image, options$lengths)
  graph <- new_graph(image, mrfi, weights)
  design <- orthogonal_design(effect_terms(image, basis))
  data <- mixture_data(graph, design, NULL, mean_weight(graph))

  candidates <- options$classes %||% default_classes
  equal_vars <- isTRUE(options$equal_vars)
  fit_from <- potts_fitter(options$strength, equal_vars, report)
  fit_for <- function(scale, wider = NULL) {
    if (is.null(scene$shading)) data["drift"] <- list(new_drift(image, scale))
    if (is.null(wider)) {
      best <- search_classes(data, candidates, equal_vars, fit_from)
      if (!is.null(scale)) best$start$site_terms <- share_terms(best$start)
    } else {
      best <- list(start = on_drift(wider$found, wider$data, data$drift), search = wider$search)
    }
    list(found = fit_from(best$start, data), data = data, search = best$search, scale = scale)
  }
  fit <- if (isTRUE(options$bias)) fit_with_window(fit_for, scale) else fit_for(scale)
  found <- fit$found
  data <- fit$data
  transform["bias"] <- list(fit$scale)
  may_average <- options$hexagonal %||% (is.null(options$mrfi) && is_hexagonal(image))
  if (may_average && needs_averaging(data, found)) {
    image <- averaged_image(image, mrfi, averaging_passes)
    transform <- with_averaging(transform, image)
    data <- with_image(data, with_channels(image, image$channels, scales = transform$scales))
    found <- fit_from(search_classes(data, ncol(found$means), equal_vars, fit_from)$start, data)
  } else if (breaks_potts_model(data, found, options, is_brightness(scene$image))) {
    if (!isFALSE(options$equal_vars)) {
      return(learn_from_values(scene, options, mrfi, report))
    }
    warn_of_correlation()
  }
  labeller <- potts_labeller(options$method)
  found <- relabelled(order_classes(found, transform), data, labeller$method, fit_from)
  warn_of_poor_mixture(found, "Give `classes` or `strength`, or use `fit_ghm()`.")
  if (!is.null(data$drift)) warn_of_taken_class(found, data)
  tell_of_upper_limit(ncol(found$means), candidates)
  learnt <- learnt_gaussians(found, data, scene, list(
    transform = transform,
    prior = potts_prior(mrfi, found$strength, ncol(found$means), edges, options$lengths),
    labeller = labeller, basis = basis, search = fit$search,
    outlier_distance = outlier_distance(length(image$channels))
  ))
  learnt$segmenter$record$chosen <- describe_potts_choices(found, transform, options)
  if (isTRUE(options$bias)) learnt$segmenter$record$window_factor <- fit$scale / scale
  learnt
}

#' The fit under a wide window if that leaves nothing to explain, since it cannot take up classes;
#' and else under the default one
#' `fit_for` function(scale, wider), which searches for classes unless it is given a `wider` fit;
#' `window` numeric(1), the default scale.
#' @noRd
fit_with_window <- function(fit_for, window) {
  wide <- fit_for(window_factors[["wide"]] * window)
  seen <- colMeans(residual_correlations(wide$data, wide$found, c(1, 3)))
  if (seen[1L] <= spent_correlation) {
    return(wide)
  }
  # Classes that were found under shading may be bands of it. Those that overlap hide it.
  is_sound <- !shows_shading(seen) && class_separation(wide$found)$gap > settled_gap
  fit_for(window, if (is_sound) wide)
}

#' `seen` numeric(2), the correlations of residuals one and three steps apart; `chance` numeric(1).
#' @noRd
shows_shading <- function(seen, chance = 0) {
  seen[2L] > max(faint_shading * c(1, seen[1L])) + chance
}

#' `found` from `run_em()`; `transform` a transform; `options` from `segment_options()`. Gives
#' character(1), or NULL if all was given.
#' @noRd
describe_potts_choices <- function(found, transform, options) {
  choices <- c(
    if (length(options$classes) != 1L) paste(ncol(found$means), "classes"),
    if (is.null(options$strength)) paste("a strength of", signif(found$strength, 2L)),
    if (!is.null(transform$averaged)) "averaged spots",
    if (!is.null(transform$bias)) paste("a bias field of", signif(transform$bias, 3L), "px")
  )
  if (length(choices) > 0L) paste0("Chosen for independent noise: ", toString(choices), ".")
}

#' Go on from the mean field's fit with another labeller
#' `found` from `run_em()` on `data`; `method` character(1); `fit_from` from `potts_fitter()`.
#' @noRd
relabelled <- function(found, data, method, fit_from) {
  if (method == em_labeller) {
    return(found)
  }
  if (labeller_traits(method)$soft) {
    return(fit_from(found, data, method = method, drift_every = 0))
  }
  # Estimates from one labelling would push the means apart and the strength up.
  labelled <- fit_from(found, data,
    method = method, maxiter = 0, sweeps = final_sweeps, probabilities = FALSE
  )
  kept <- c("labels", "probabilities", "log_pl")
  replace(found, kept, labelled[kept])
}

#' Whether an image is mostly noise, and a fit leaves structure in its residuals
#' `data` from `mixture_data()`; `found` from `run_em()` on it.
#' @noRd
needs_averaging <- function(data, found) {
  image <- data$image
  if (length(image$channels) < 3L || ncol(found$means) < 2L) {
    return(FALSE)
  }
  pairs <- pairs_from(image, sample_pixels(image, residual_sample), positions_of(data$mrfi))
  max(residual_correlations(data, found, 1)) > structured_correlation &&
    mean(pair_correlations(detrended_values(data, c(pairs), found$trend))) < noisy_correlation
}

#' Whether a fit leaves correlated noise. Where it leaves only shading, this asks for a drift.
#' `data` from `mixture_data()`; `found` from `run_em()` on it; `options` from `segment_options()`;
#' `is_positive` logical(1), from `is_brightness()`.
#' @noRd
breaks_potts_model <- function(data, found, options, is_positive) {
  if (class_separation(found)$ratio < least_mean_ratio) {
    return(FALSE)
  }
  chance <- 2 / sqrt(length(data$image$pixels))
  seen <- colMeans(residual_correlations(data, found, c(1, 3)))
  if (shows_shading(seen, chance) && may_choose_drift(options) && is_positive) ask_for_drift()
  spreads <- apply(found$covariances, 3L, function(s) determinant(s)$modulus / (2 * nrow(s)))
  is_uneven <- diff(range(spreads)) > log(uneven_spread)
  any(seen > correlated_noise / (1 + is_uneven) + chance)
}
