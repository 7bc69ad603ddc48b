# A fixed effect is added to every class's mean. Its terms are basis functions and covariates.

#' `basis` list of functions; `covariates` list of arrays, of which only names and levels are kept;
#' `coefficients` matrix, (1 + terms) x channels, or NULL if they are yet to be found; `image` the
#' image that it was fitted on, to whose place a basis belongs. Gives NULL without terms.
#' @noRd
new_effect <- function(basis, covariates, coefficients, image) {
  if (length(basis) + length(covariates) > 0L) {
    list(
      basis = basis, levels = lapply(covariates, covariate_levels), coefficients = coefficients,
      sides = image$origin$sides %||% image$sides,
      geometry = image$origin$geometry %||% image$geometry
    )
  }
}

#' `fixed_fn` as given.
#' @noRd
check_basis <- function(fixed_fn) {
  basis <- if (is.function(fixed_fn)) list(fixed_fn) else fixed_fn %||% list()
  if (!is.list(basis) || !all(vapply(basis, is.function, NA))) {
    fail_with(fixed_fn, "fixed_fn", "is not a list of functions", "Use `polynomial_2d()`.")
  }
  basis
}

#' `covariates` as given; `image` an image. Gives a list of double arrays and factor arrays.
#' @noRd
check_covariates <- function(covariates, image) {
  if (is.null(covariates) || identical(covariates, list())) {
    return(list())
  }
  covariates <- aligned_to(import_image(covariates, "covariates"), image, "covariates")
  layers <- if (is_channel_list(covariates)) spread_geometry(covariates) else list(covariates)
  lapply(layers, function(layer) {
    if (is.character(layer)) layer <- `dim<-`(factor(layer, covariate_levels(layer)), dim(layer))
    if (!is.factor(layer)) layer <- check_channels(list(layer), "covariates")[[1L]]
    check_same_sides(layer, image$sides, "covariates")
    if (anyNA(layer[image$pixels])) {
      fail("`covariates` has NA where the image has a value. Set the image to NA there too.")
    }
    layer
  })
}

#' The classes that a covariate holds, or NULL if it holds numbers
#' `layer` an array.
#' @noRd
covariate_levels <- function(layer) {
  if (is.factor(layer)) {
    levels(layer)[tabulate(layer, nlevels(layer)) > 0L]
  } else if (is.character(layer)) {
    sorted_values(layer)
  }
}

#' A name for each term of some covariates: one for numbers, and one for each class but the first
#' `levels` list, as an effect holds it.
#' @noRd
covariate_terms <- function(levels) {
  terms <- Map(function(name, own) {
    if (is.null(own)) name else sprintf("%s%s", name, own[-1L])
  }, fill_names(levels, "covariate_"), levels)
  as.character(unlist(terms))
}

#' `values` a covariate at some pixels; `levels` character or NULL, those of the fit.
#' @noRd
covariate_columns <- function(values, levels) {
  if (is.null(levels) == is.factor(values)) {
    fail(
      "`covariates` has ", if (is.null(levels)) "classes" else "numbers", " where the fit had ",
      if (is.null(levels)) "numbers" else list_values(levels), ". Give it in the form of the fit's."
    )
  }
  if (is.null(levels)) {
    return(values)
  }
  classes <- match(levels(values), levels)[values]
  if (anyNA(classes)) {
    fail(
      "`covariates` has ", list_values(unique(values[is.na(classes)])), ", which the fit has not ",
      "seen. Merge them with one of ", list_values(levels), ", or set the image to NA there."
    )
  }
  outer(classes, seq_along(levels)[-1L], `==`)
}

#' Call a basis function with as many coordinates and sides as it takes
#' `f` a function; `at` list of three numeric coordinates; `sides` integer(3).
#' @noRd
evaluate_basis <- function(f, at, sides) {
  formal <- names(formals(args(f)))
  arguments <- if (length(formal) >= 6L) {
    c(at, sides)
  } else if (length(formal) >= 4L || "..." %in% formal) {
    c(at[1:2], sides[1:2])
  } else {
    at[seq_len(max(2L, length(formal)))]
  }
  remedy <- "Each must be a vectorised `function(x, y, N, M)` or `function(x, y)`."
  values <- tryCatch(do.call(f, arguments), error = function(error) {
    fail("A function in `fixed_fn` failed (", conditionMessage(error), "). ", remedy)
  })
  n <- length(at[[1L]])
  is_numbers <- is.numeric(values) || is.logical(values)
  if (!is_numbers || !length(values) %in% c(1L, n) || !isTRUE(all(abs(values) < 1e150))) {
    fail(
      "A function in `fixed_fn` did not give one finite number per pixel: it gave ",
      describe_value(values), ". ", remedy
    )
  }
  rep_len(as.double(values), n)
}

#' The terms as they are given, with a row per pixel of the region
#' `image` an image; `basis` list of functions; `covariates` list of arrays; `levels` their classes.
#' @noRd
effect_terms <- function(image, basis, covariates = list(),
                         levels = lapply(covariates, covariate_levels)) {
  widths <- c(rep(1L, length(basis)), ifelse(lengths(levels) > 0L, lengths(levels) - 1L, 1L))
  if (sum(widths) > max_terms) {
    fail(
      "`fixed_fn` and `covariates` make ", format_count(sum(widths)), " terms, past the limit of ",
      max_terms, " terms. Use fewer."
    )
  }
  pixels <- image$pixels
  check_result_size(sum(widths) * as.double(length(pixels)), "Use fewer terms in the fixed effect.")
  sides <- c(image$origin$sides %||% image$sides, 1L)[1:3]
  if (length(basis) > 0L) {
    at <- arrayInd(places_of(image) %||% pixels, sides) + 0
    at <- list(at[, 1L], at[, 2L], at[, 3L])
  }
  terms <- matrix(0, length(pixels), sum(widths))
  for (j in seq_along(basis)) terms[, j] <- evaluate_basis(basis[[j]], at, sides)
  for (j in seq_along(covariates)) {
    before <- sum(widths[seq_len(length(basis) + j - 1L)])
    own <- before + seq_len(widths[length(basis) + j])
    terms[, own] <- covariate_columns(covariates[[j]][pixels], levels[[j]])
  }
  terms
}

#' An effect on any image, as an array per channel; or NULL without an effect
#' `effect` an effect or NULL; `image` an image; `covariates` from `check_covariates()`.
#' @noRd
effect_layers <- function(effect, image, covariates) {
  if (length(covariates) != length(effect$levels)) {
    fail(
      "`covariates` has ", length(covariates), " images, which does not match the fit. Give ",
      length(effect$levels), " images for `newdata`."
    )
  }
  if (is.null(effect)) {
    return(NULL)
  }
  covariates <- match_by_name(covariates, names(effect$levels), "covariates", "the fit")
  sides <- image$origin$sides %||% image$sides
  if (length(effect$basis) > 0L && !identical(sides, effect$sides)) {
    fail(
      "`newdata` is ", format_sides(sides), ", another size than the image on which the trend was ",
      "fitted. Give one of ", format_sides(effect$sides), ", or fit it on its own."
    )
  }
  terms <- effect_terms(image, effect$basis, covariates, effect$levels)
  spread_layers(cbind(1, terms) %*% effect$coefficients, image)
}

#' The effect that a fitted trend stands for
#' `trend` matrix, terms x channels, in the standard units of `transform`, on `design`, from
#' `orthogonal_design()`; `basis` list of functions; `scene` a scene.
#' @noRd
learnt_effect <- function(trend, design, transform, basis, scene) {
  weights <- attr(design, "weights")
  coefficients <- if (!is.null(weights)) weights %*% trend %*% t(transform$loadings)
  new_effect(basis, scene$covariates, coefficients, scene$image)
}
