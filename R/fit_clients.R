#' Fits in car, emmeans and lmtest
#'
#' These packages take an [mrfout] as they take a [glm()], once they are loaded. All standard errors
#' are those of [vcov.mrfout()].
#'
#' * `car::Anova()` gives a Wald test of each site term, over all labels.
#' * `lmtest::coeftest()` gives a z test of each coefficient.
#' * `lmtest::lrtest()` gives the tests of [anova.mrfout()], so a ratio of pseudo-likelihoods is
#'   adjusted. After the first fit come other fits, formulas for [update()], or the names or numbers
#'   of terms to drop. One fit alone is tested against `~1`.
#' * `emmeans::emmeans()` gives the site terms' part of the log-odds of a label against label 0.
#'   With more than two labels, `label` is a further factor, as in `emmeans(fit, ~ soil | label)`.
#'   Contrasts compare pixels that have the same neighbours. With `type = "response"`, a probability
#'   is that of a pixel whose neighbours pull neither way. It is not the share of the label: for
#'   that, see `vignette("covariates")`. Where the pairs can favour a label, as in the family
#'   `"free"`, only contrasts can be estimated.
#'
#' The tests refuse Bayesian fits. `emmeans()` takes their posterior mean and covariance.
#'
#' @param mod,object,x An [mrfout].
#' @param type `"II"` tests a term without regard to those that contain it, and `"III"` given all
#'   others. 2 and 3 will do.
#' @param test.statistic A string: `"Wald"` or `"Chisq"`, which are the same. For likelihood ratios
#'   see [drop1.mrfout()].
#' @param vcov. A covariance matrix of all coefficients, a function that gives one, or `NULL`.
#' @param df A number: the degrees of freedom of a t test. `NULL` gives a z test.
#' @param ... For `lrtest()`, the further models. Otherwise not used.
#' @return Tables of class `anova` or `coeftest`.
#' @name mrfout-clients
#' @examplesIf rlang::is_installed(c("car", "emmeans", "lmtest"))
#' set.seed(1)
#' soil <- matrix(c("clay", "sand"), 40, 40)
#' theta <- expand_array(-0.4, "onepar", mrfi(1), C = 1)
#' Z <- rmrf2d(dim(soil), mrfi(1), theta, alpha = outer(soil == "sand", c(0, 0.5)))
#'
#' fit <- fit_pl(Z, mrfi(1), alpha = ~soil)
#' car::Anova(fit)
#' lmtest::lrtest(fit, "soil")
#' pairs(emmeans::emmeans(fit, ~soil))
NULL

# The generics of other packages fix the names below.
# nolint start: object_name_linter.

#' @rdname mrfout-clients
#' @exportS3Method car::Anova
Anova.mrfout <- function(mod, type = "II", test.statistic = "Wald", vcov. = NULL, ...) {
  report_unused(...)
  if (is.numeric(type)) type <- as.character(type)
  is_third <- check_choice(type, "type", c("II", "III", "2", "3")) %in% c("III", "3")
  check_choice(test.statistic, "test.statistic", c("Wald", "Chisq"))
  terms <- check_steppable(mod, name = "mod")
  mod <- check_converged(mod)
  covariance <- given_covariance(mod, vcov.)
  described <- terms_of(design_of_fit(mod))
  wald <- function(sources) {
    own <- described$position == "site" & described$source %in% sources
    wald_test(coef(mod)[own], covariance[own, own, drop = FALSE])
  }
  labels <- c(if (is_third && attr(terms, "intercept") == 1L) "(Intercept)", labels(terms))
  has <- attr(terms, "factors") > 0L
  tests <- vapply(labels, function(label) {
    wider <- if (!is_third) setdiff(labels[colSums(has[, label] & !has) == 0], label)
    wald(c(label, wider)) - wald(wider)
  }, numeric(2L))
  table <- `rownames<-`(test_columns(tests[1L, ], tests[2L, ]), labels)
  as_anova(table, paste("Type", if (is_third) "III" else "II", "Wald tests of the site terms\n"))
}

#' @rdname mrfout-clients
#' @exportS3Method lmtest::coeftest
coeftest.mrfout <- function(x, vcov. = NULL, df = NULL, ...) {
  report_unused(...)
  check_likelihood_fit(x, "x")
  x <- check_converged(x)
  # The default method would also spend seconds on the log-likelihood.
  estimates <- list(coefficients = coef(x), nobs = nobs(x))
  lmtest::coeftest(estimates, given_covariance(x, vcov.), df %||% Inf)
}

#' @rdname mrfout-clients
#' @exportS3Method lmtest::lrtest
lrtest.mrfout <- function(object, ...) {
  check_likelihood_fit(object, "object")
  models <- list(...)
  is_named <- nzchar(rlang::names2(models)) & !vapply(models, inherits, NA, "mrfout")
  if (any(is_named)) {
    caution(
      "`lrtest()` does not use ", list_values(paste0("`", names(models)[is_named], "`")),
      ". Give it fits, formulas or terms, without names."
    )
  }
  models <- if (all(is_named)) list(~1) else unname(models[!is_named])
  home <- parent.frame()
  do.call(stats::anova, Reduce(function(fit, model) next_model(fit, model, home), models, object,
    accumulate = TRUE
  ))
}

#' @exportS3Method emmeans::recover_data
recover_data.mrfout <- function(object, data = NULL, ...) {
  # Here and below, emmeans hands on all its own arguments in `...`.
  terms <- check_site_terms(object)
  sample <- design_of_fit(object)$sample
  layers <- joined_layers(sample$parts$alpha$layers)
  counted <- counted_pixels(sample)
  if (is.null(data)) data <- droplevels(list2DF(lapply(layers, `[`, counted), length(counted)))
  constants <- setdiff(all.vars(terms), names(layers))
  emmeans::recover_data(call("fit"), terms, NULL, data = data, params = constants)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.mrfout <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  object <- check_converged(object)
  design <- design_of_fit(object)
  recipe <- design$sample$parts$alpha$recipe
  frame <- stats::model.frame(trms, grid, na.action = NULL, xlev = recipe$levels)
  columns <- stats::model.matrix(trms, frame, recipe$contrasts)
  n_others <- design$sample$n_labels - 1L
  is_site <- design$terms$position == "site"
  is_free <- is_site & !design$terms$held
  misc <- list(tran = "logit", inv.lbl = "prob")
  if (n_others > 1L) {
    classes <- as.character(levels(design$sample$labels[[1L]]))
    if (length(classes) != n_others + 1L) classes <- as.character(0:n_others)
    misc <- list(tran = "log", inv.lbl = "odds", ylevs = list(label = classes[-1L]))
  }
  list(
    X = kronecker(diag(n_others), columns), bhat = replace(coef(object), !is_free, NA)[is_site],
    V = given_covariance(object, vcov.)[is_free, is_free, drop = FALSE],
    nbasis = inestimable_directions(object, matrix(!is_free[is_site], ncol = n_others)),
    dffun = function(k, dfargs) Inf, dfargs = list(), misc = misc
  )
}

#' @exportS3Method MASS::dropterm
dropterm.mrfout <- function(object, ...) {
  drop1(object, ...)
}

#' @exportS3Method MASS::addterm
addterm.mrfout <- function(object, ...) {
  add1(object, ...)
}

# nolint end

#' `fit` an mrfout; `given` the user's `vcov.`. Gives a matrix.
#' @noRd
given_covariance <- function(fit, given) {
  covariance <- if (is.function(given)) given(fit) else given %||% vcov(fit)
  names <- names(coef(fit))
  if (!is.numeric(covariance) || !identical(dim(covariance), rep(length(names), 2L))) {
    fail_with(covariance, "vcov.", "has the wrong size", "Give a matrix shaped as from `vcov()`.")
  }
  order <- order_by_name(rownames(covariance), names, "vcov.", "the fit") %||% TRUE
  `dimnames<-`(covariance[order, order, drop = FALSE], list(names, names))
}

#' The fit that follows another in `lrtest()`
#' `fit` an mrfout; `model` as given; `home` the user's environment.
#' @noRd
next_model <- function(fit, model, home) {
  if (inherits(model, "mrfout")) {
    return(model)
  }
  if (!inherits(model, "formula")) {
    present <- labels(check_site_terms(fit))
    dropped <- if (is.numeric(model)) present[match(model, seq_along(present))] else model
    if (!is.character(dropped) || length(dropped) == 0L || !all(dropped %in% present)) {
      fail_with(model, "...", "is no fit, formula or term", "Use ", toString(present), ".")
    }
    model <- stats::as.formula(paste(c("~ .", dropped), collapse = " - "), home)
  }
  refit_sites(fit, model)
}

#' The directions of the site coefficients that the data do not determine, for emmeans
#'
#' A column is held at 0 where the others, with a constant that the pairs supply, can stand for it.
#' `fit` an mrfout; `held` a logical matrix of columns by labels. Gives an orthonormal matrix.
#' @noRd
inestimable_directions <- function(fit, held) {
  if (!any(held)) {
    return(matrix(NA))
  }
  columns <- model.matrix(fit)
  directions <- vapply(which(held), function(cell) {
    at <- arrayInd(cell, dim(held))
    others <- which(!held[, at[2L]])
    slopes <- qr.coef(qr(cbind(columns[, others, drop = FALSE], 1)), columns[, at[1L]])
    direction <- replace(array(0, dim(held)), cell, 1)
    direction[others, at[2L]] <- -slopes[seq_along(others)]
    replace(as.vector(direction), is.na(direction), 0)
  }, numeric(length(held)))
  qr.Q(qr(directions))
}
