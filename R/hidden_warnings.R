# What makes a fitted mixture untrustworthy.

# A class is lost if it was likeliest at one share of the pixels, and keeps another of those.
lost_class <- c(had = 0.05, keeps = 0.05)

#' `found` from `run_em()`; `remedy` character(1), what to do about a fit that has not converged.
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
  alike <- alike_classes(found)
  if (length(alike) > 0L) {
    caution(
      "The fit cannot tell apart ", list_values(alike), ": their values are all but the same. ",
      "Ask for fewer classes, or give `fit_ghm()` other `init_mus`."
    )
  }
  if (!found$converged && !is.null(found$draws)) {
    caution(
      "After ", format_count(found$iterations), " draws, fewer than ", wanted_draws,
      " are effective, so the probabilities and intervals are rough. Ask for fewer classes, or ",
      "use `method = \"meanfield\"`."
    )
  } else if (!found$converged) {
    caution("The fit did not converge in ", found$iterations, " iterations. ", remedy)
  }
}

#' The pairs of classes that overlap more than normal laws half a standard deviation apart
#' `found` from `run_em()`. Gives character, as in "class 0 and class 1".
#' @noRd
alike_classes <- function(found) {
  classes <- which(found$sizes >= 1 & found$iterations > 0L)
  covariance <- function(k) matrix(found$covariances[, , k], nrow(found$means))
  log_volume <- function(s) determinant(s)$modulus[[1L]] / 2
  volumes <- vapply(seq_len(ncol(found$means)), function(k) log_volume(covariance(k)), 0)
  limit <- 0.5^2 / 8 # on the Bhattacharyya distance
  is_alike <- function(a, b) {
    between <- (covariance(a) + covariance(b)) / 2
    gap <- found$means[, a] - found$means[, b]
    # One channel that sets them apart is enough, and spares most pairs the rest.
    max(gap^2 / diag(between)) / 8 < limit && limit >
      sum(gap * solve(between, gap, tol = 0)) / 8 + log_volume(between) - mean(volumes[c(a, b)])
  }
  unlist(lapply(classes, function(a) {
    twins <- Filter(function(b) is_alike(a, b), classes[classes > a])
    sprintf("class %d and class %d", a - 1L, twins - 1L)
  }))
}

#' Say so if a search for the number of classes ended at its upper limit
#' `n_classes` integer(1), the number chosen; `candidates` integer.
#' @noRd
tell_of_upper_limit <- function(n_classes, candidates) {
  if (length(candidates) > 1L && n_classes == max(candidates)) {
    rlang::inform(class = "mrf2d_message", paste0(
      "The number of classes ended at its upper limit of ", n_classes, ". Shading and texture ",
      "call for ever more classes: give `classes` as the number that you want, or a wider range."
    ))
  }
}

warn_of_correlation <- function() {
  caution(
    "Noise is correlated between neighbours. Classes with free variances may then split a common ",
    "class, and their probabilities are too sure. Leave `equal_vars` out."
  )
}

#' `fit` from `best_mixture()`, on an image that is shaded but has no true zero.
#' @noRd
warn_of_offset <- function(fit) {
  if (nrow(fit$means) == 1L && fit$gap < distinct_gap) {
    caution(
      "Brightness drifts within classes, but `Y` has negative values, so no `bias` was fitted. ",
      "Give the raw intensities, or a `trend` such as 3."
    )
  }
}

#' `fit` from `best_mixture()`.
#' @noRd
warn_of_overlap <- function(fit) {
  if (fit$gap < faint_gap) {
    caution(
      "Two classes lie only ", signif(fit$gap, 2L), " standard deviations apart, under correlated ",
      "noise, so they may be halves of one. Ask for fewer classes, or mark some pixels in `train`."
    )
  }
}

#' `found` from `run_em()` on `data`, which has a drift.
#' @noRd
warn_of_taken_class <- function(found, data) {
  if (class_separation(found)$gap < faint_gap) {
    caution(
      "Some classes differ by less than ", faint_gap, " standard deviations of the noise, so the ",
      "bias field may have taken up one of them. Look at `$bias`; if it shows patches, give ",
      "`bias` a wider scale than ", signif(data$drift$spacing, 3L), ", or use `trend`."
    )
  }
}

#' `fit` an hmrfout, from `scene`, which holds probabilities.
#' @noRd
warn_of_lost_class <- function(fit, scene) {
  pixels <- sample_pixels(scene$image, range_sample)
  labels <- scene$coding$labels
  had <- tabulate(max.col(channel_values(scene$image$channels, pixels), "first"), length(labels))
  has <- tabulate(match(fit$Z_pred[pixels], labels), length(labels))
  lost <- had > max(lost_class[["had"]] * length(pixels), least_judged_pairs) &
    has < lost_class[["keeps"]] * had
  if (any(lost)) {
    caution(
      "Smoothing has all but removed class ", list_values(coding_names(scene$coding)[lost]),
      ". If it is real, give a `strength` below ", signif(fit$strength, 2L), ", or divide each ",
      "layer of `prob` by its class's share of the classifier's training data."
    )
  }
}
