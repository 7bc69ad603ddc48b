# What fits from known labels and from probabilities share. Learning gives a small list, which a fit
# keeps as `trained`: its `coding`, `mrfi`, `strength`, `method` and `edges`, and any `mixtures`.
# Labelling with that list estimates nothing, so a tile is labelled as the whole image would be.

#' @param evidence `numeric` matrix with a row per pixel, `NA` outside the region.
#' @param sides `integer`.
#' @param ties `list` with the `mrfi`, and perhaps pair `weights` and `known` classes.
#' @param strength `numeric(1)`.
#' @noRd
outline_model <- function(evidence, sides, ties, strength) {
  model <- law_model(sides, ties$mrfi, outline_potentials(ties$mrfi, ncol(evidence), strength))
  model$weights <- ties$weights
  model
}

#' The likeliest classes by cuts, and nothing else
#' @param evidence,sides,ties,strength As above.
#' @param start The classes to start from, or `NULL`.
#' @param rounds `numeric(1)`. Of expansions.
#' @noRd
cut_outlines <- function(evidence, sides, ties, strength, start = NULL, rounds = 100) {
  method <- if (strength > 0) "cut" else "icm"
  how <- labelling(method, evidence, start, ties$known, sweeps = rounds, probabilities = FALSE)
  model <- outline_model(evidence, sides, ties, strength)
  run_hidden(given_emission(evidence), model, how, em_schedule(maxiter = 0))$labels
}

#' Label some evidence by what was learnt
#' @param trained `list`, as above.
#' @param evidence,sides,ties As above.
#' @param report `function(fraction)` or `NULL`.
#' @return As `label_evidence()`, with classes from 0.
#' @noRd
label_outlines <- function(trained, evidence, sides, ties, report = NULL) {
  ties$known <- anchored_classes(evidence, sides, ties, trained$strength)
  # Under strong ties these two would stay in the first poor mode that they met.
  start <- if (trained$method %in% c("meanfield", "mcmc")) {
    cut_outlines(evidence, sides, ties, trained$strength)
  }
  model <- outline_model(evidence, sides, ties, trained$strength)
  label_evidence(evidence, model, trained$method, ties$known, start, report)
}

#' A fit whose classes were given: its `par` describes them as they were found
#' @param found `list`, from `label_outlines()`.
#' @param trained `list`, as above.
#' @param Y The image that `par` describes.
#' @param image `list`, from `check_image()`, for the region, geometry and any `shading`.
#' @param fixed `list` with an array per channel, or `NULL`.
#' @noRd
trained_hmrfout <- function(found, trained, Y, image, fixed = NULL) {
  channels <- as_channels(Y)
  classes <- found$labels
  fixed <- fixed %||% rep(list(classes * 0), length(channels))
  members <- split(image$pixels, class_factor(classes[image$pixels], trained))
  moments <- lapply(members, function(at) {
    at <- at[spread_sample(length(at), 2^22 %/% length(channels))]
    values <- channel_values(channels, at) / (image$shading[at] %||% 1) - channel_values(fixed, at)
    if (anyNA(values)) values <- values[stats::complete.cases(values), , drop = FALSE]
    if (nrow(values) == 0L) values <- matrix(NA_real_, 1L, length(channels))
    list(mean = colMeans(values), covariance = scatter(values) / nrow(values))
  })
  stacked <- function(part) do.call(rbind, unname(lapply(moments, part)))
  means <- stacked(function(class) class$mean)
  sigmas <- stacked(function(class) sqrt(diag(class$covariance)))
  par <- data.frame(row.names = trained$coding$labels)
  par$mu <- if (is.list(Y)) `colnames<-`(means, names(Y)) else as.vector(means)
  par$sigma <- if (is.list(Y)) `colnames<-`(sigmas, names(Y)) else as.vector(sigmas)
  covariances <- unlist(lapply(moments, `[[`, "covariance"), use.names = FALSE)

  found <- recoded(found, trained$coding)
  fit <- list(
    par = par, fixed = shaped_like(fixed, Y), Z_pred = found$labels, mrfi = trained$mrfi,
    theta = outline_potentials(trained$mrfi, nrow(par), trained$strength),
    predicted = shaped_like(class_means(classes, means, fixed, image$shading), Y),
    iterations = as.double(found$iterations), Y = Y, C = as.double(max(trained$coding$labels)),
    covs = list(), method = trained$method, converged = found$converged, log_pl = found$log_pl,
    covariances = array(covariances, c(ncol(means), ncol(means), nrow(par))),
    channels = trained$channels, covariates = list(), geometry = image$geometry,
    probabilities = found$probabilities, strength = trained$strength, trained = trained
  )
  fit$bias <- image$shading
  if (!is.null(found$draws)) fit$draws <- cbind(strength = found$draws[, 1L])
  if (!found$converged) {
    caution(
      "The labels did not settle in ", format_count(found$iterations), " iterations, so their ",
      "probabilities are rough. Use `method = \"cut\"`, or a lower `strength`."
    )
  }
  structure(fit, class = "hmrfout")
}

#' @param classes `integer`, from 0.
#' @param trained `list`, as above.
#' @noRd
class_factor <- function(classes, trained) {
  structure(classes + 1L, levels = as.character(trained$coding$labels), class = "factor")
}

#' `predict()` of new data, for a fit that has `trained`
#' @param fit An `hmrfout`.
#' @param newdata,type,covariates As for `predict.hmrfout()`.
#' @param known `integer` array of classes from 0 to hold, or `NULL`.
#' @noRd
predict_trained <- function(fit, newdata, type, covariates, known = NULL) {
  trained <- fit$trained
  if (is.null(trained$mixtures)) {
    input <- new_smoothing_input(trained, newdata, covariates)
    image <- input$image
    found <- with_progress(interactive(), "Labelling", function(report) {
      apply_smoothing(trained, input, known, report)
    })
    fixed <- rep(list(0), NCOL(fit$par$mu))
  } else {
    image <- new_image(fit, newdata)
    if (!is.null(fit[["bias_scale"]])) {
      shading <- unshaded_image(standardise_image(image), fit$bias_scale, nrow(fit$par))$shading
      image <- c(divided_by(image, shading), list(shading = shading))
    }
    fixed <- new_fixed_effect(fit, image, check_covariates(covariates, image))
    found <- with_progress(interactive(), "Labelling", function(report) {
      apply_training(trained, image, if (length(fit$covs) > 0L) fixed, known, report)
    })
  }
  means <- cbind(fit$par$mu)
  with_geometry(geometry = image$geometry, switch(type,
    class = recoded(found, trained$coding)$labels,
    response = shaped_like(class_means(found$labels, means, fixed, image$shading), fit$Y),
    prob = recoded(found, trained$coding)$probabilities
  ))
}

#' @param fit An `hmrfout` that has `trained`.
#' @return `character(2)`.
#' @noRd
trained_heading <- function(fit) {
  source <- if (is.null(fit$trained$mixtures)) "smoothed probabilities" else "known labels"
  classes <- list_values(class_names(fit))
  c(
    paste0("Hidden MRF with ", nrow(fit$par), " classes from ", source, ": ", classes),
    paste0("Labelled by \"", fit$method, "\" at a strength of ", signif(fit$strength, 3L), ".")
  )
}
