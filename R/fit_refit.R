# Fits with other site terms, and their log-likelihoods on one scale.

#' The nearest calling frame that is not a package's: `step()` stands between us and the user
#' @noRd
user_frame <- function() {
  for (n in seq_len(sys.nframe())) {
    frame <- parent.frame(n)
    if (identical(frame, emptyenv()) || !isNamespace(parent.env(frame))) break
  }
  frame
}

#' A fit with other site terms, but the same pixels, positions and method. The seed does not move
#' `fit` an mrfout; `formula` a formula for `update()`, whose environment is the user's.
#' @noRd
refit_sites <- function(fit, formula) {
  kept <- kept_with(fit)
  if (identical(kept$call[[1L]], quote(select_mrfi))) {
    call <- kept$call[names(kept$call) %in% c("", names(formals(fit_pl)))]
    attr(fit, "design")$call <- as.call(c(quote(fit_pl), as.list(call)[-1L], mrfi = quote(mrfi)))
  }
  if (!is.null(attr(fit, "step_layers"))) {
    attr(fit, "design")$sample$parts$alpha$layers <- attr(fit, "step_layers")
  }
  changes <- list(alpha = formula)
  if (!is.null(kept$sample$parts$alpha$known)) changes$fixed_region <- kept$sample$fixed
  other <- repeatably(do.call(stats::update, c(list(fit), changes), envir = environment(formula)))
  if (nobs(other) != nobs(fit)) {
    fail(
      "With `", deparse1(formula), "`, ", format_count(nobs(fit) - nobs(other)), " more pixels ",
      "lack a covariate, so the fits cannot be compared. Put them in `fixed_region` first."
    )
  }
  other
}

#' How much higher the log-likelihood of `other` is than that of `fit`
#' `fit`, `other` nested mrfouts; `likelihood` that of `fit`. Gives c(gain, se, df).
#' @noRd
likelihood_gain <- function(fit, other, likelihood) {
  designs <- list(design_of_fit(fit), design_of_fit(other))
  df <- designs[[2L]]$space$size - designs[[1L]]$space$size
  if (is.null(attr(likelihood, "se"))) {
    return(c(gain = as.vector(logLik(other)) - as.vector(likelihood), se = 0, df = df))
  }
  if (df == 0) {
    return(c(gain = 0, se = 0, df = 0))
  }
  if (df < 0) designs <- rev(designs)
  ratio <- repeatably(likelihood_ratio(designs[[2L]], nest_designs(designs[[1L]], designs[[2L]])))
  c(gain = sign(df) * as.vector(ratio) / 2, se = attr(ratio, "se") / 2, df = df)
}

#' Whether the arguments of `update()` are one string such as "~ . - x", as `step()` gives
#' @noRd
is_formula_text <- function(...) {
  ...length() == 1L && !any(nzchar(...names())) && rlang::is_string(..1) &&
    grepl("~", ..1, fixed = TRUE)
}

#' The fit, or a call for it that holds its data, since `step()` evaluates that in the workspace
#' `fit` an mrfout; `text` character(1); `evaluate` as given; `home` the user's environment.
#' @noRd
update_by_text <- function(fit, text, evaluate, home) {
  if (!check_flag(evaluate, "evaluate")) {
    return(as.call(list(take_step, fit, text)))
  }
  formula <- evaluating("...", stats::as.formula(text, home))
  do.call(stats::update, list(fit, formula), envir = home)
}

#' The next fit. It carries the layers of terms that may come back, and its log-likelihood as the
#' table that chose it had it
#' `fit` an mrfout; `text` character(1).
#' @noRd
take_step <- function(fit, text) {
  other <- refit_sites(fit, stats::as.formula(text, user_frame()))
  layers_of <- function(x) attr(x, "step_layers") %||% kept_with(x)$sample$parts$alpha$layers
  attr(other, "step_layers") <- Map(utils::modifyList, layers_of(fit), layers_of(other))
  likelihood <- suppressWarnings(step_likelihood(fit))
  if (is.null(attr(likelihood, "se"))) {
    return(other)
  }
  gain <- likelihood_gain(fit, other, likelihood)
  likelihood <- structure(likelihood + gain[["gain"]], df = attr(likelihood, "df") + gain[["df"]])
  `attr<-`(other, "stepped", list(key = likelihood_key(other), likelihood = likelihood))
}

#' `fit` an mrfout. Gives a string that changes if the fit is edited.
#' @noRd
likelihood_key <- function(fit) {
  rlang::hash(list(unclass(fit)[c("theta", "mrfi", "Z")], attr(fit, "design")))
}

# `step()` asks five times for the log-likelihood of its first fit, which may take seconds.
last_likelihood <- new.env(parent = emptyenv())

#' `fit` an mrfout. Gives a logLik.
#' @noRd
step_likelihood <- function(fit) {
  key <- likelihood_key(fit)
  if (identical(attr(fit, "stepped")$key, key)) {
    return(attr(fit, "stepped")$likelihood)
  }
  if (!identical(last_likelihood$key, key)) {
    warnings <- list()
    value <- withCallingHandlers(logLik(fit), mrf2d_warning = function(warning) {
      warnings <<- c(warnings, list(warning))
      invokeRestart("muffleWarning")
    })
    list2env(list(key = key, value = value, warnings = warnings), last_likelihood)
  }
  for (condition in last_likelihood$warnings) warning(condition)
  last_likelihood$value
}
