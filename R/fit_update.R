#' Refit with some arguments changed
#'
#' A fit holds its data and settings, so `update()` needs no workspace. The exception is a layer
#' that the fit did not use: that is looked up in the `data` of the original call.
#'
#' @param object,x An [mrfout].
#' @param ... Named arguments of the function that made the fit. In `alpha` and `interaction`, a
#'   dot stands for the old terms, as in `~ . + slope`. An unnamed formula is taken for `alpha`.
#' @param evaluate `TRUE` or `FALSE`: whether to refit, or just to give the call.
#' @return A new fit. `getCall()` gives the call that made `x`.
#' @importFrom stats update
#' @export
#' @examples
#' fit <- fit_pl(Z_potts, mrfi(1))
#' update(fit, family = "oneeach")
#' update(fit, alpha = ~1)
update.mrfout <- function(object, ..., evaluate = TRUE) {
  if (is_formula_text(...)) {
    return(update_by_text(object, ..1, evaluate, parent.frame()))
  }
  kept <- kept_with(object)
  fitter <- get(as.character(kept$call[[1L]]), topenv())
  changes <- list(...)
  written <- as.list(substitute(list(...)))[-1L]
  names <- rlang::names2(changes)
  names[names %in% c("", "formula.") & vapply(changes, inherits, NA, "formula")] <- "alpha"
  is_known <- names %in% names(formals(fitter))
  if (!all(is_known)) {
    shown <- ifelse(nzchar(names), names, vapply(written, rlang::as_label, ""))[!is_known]
    caution(
      "`update()` does not use ", list_values(paste0("`", shown, "`"), 10L),
      ". Name arguments of `", kept$call[[1L]], "()`."
    )
  }
  names <- names[is_known]
  if (anyDuplicated(names)) {
    fail("`...` has `", names[duplicated(names)][1L], "` twice. Give it once.")
  }
  changes <- stats::setNames(changes[is_known], names)
  written <- stats::setNames(written[is_known], names)
  arguments <- kept_arguments(object, kept)
  arguments <- arguments[names(arguments) %in% names(formals(fitter))]
  for (name in intersect(names, names(term_kinds))) {
    if (!inherits(changes[[name]], "formula")) next
    changes[[name]] <- written[[name]] <- updated_formula(arguments[[name]], changes[[name]])
  }
  call <- as.call(replace(as.list(kept$call), names, written))
  call <- fit_origin(kept$estimator, as.character(call[[1L]]), call)$call
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  arguments[names] <- changes
  if (!"data" %in% names) {
    arguments$data <- kept_data(kept, arguments[names(term_kinds)], parent.frame())
  }
  fit <- do.call(fitter, arguments, quote = TRUE)
  attr(fit, "design")$call <- call
  fit
}

#' @rdname update.mrfout
#' @importFrom stats getCall
#' @export
getCall.mrfout <- function(x, ...) {
  report_unused(...)
  kept_with(x, "x")$call
}

#' The arguments that would make a fit again, but for `data`
#' `fit` an mrfout; `kept` from `kept_with()`.
#' @noRd
kept_arguments <- function(fit, kept) {
  c(
    unclass(fit)[c("Z", "mrfi", "family")], kept$settings,
    lapply(kept$sample$parts, function(part) stats::formula(part$recipe$terms)),
    list(
      fixed_region = named_by_field(kept$sample$fixed_region, kept$sample),
      boundary = kept$sample$boundary
    )
  )
}

#' `values` list with an element per field, or NULL; `sample` from `check_sample()`.
#' @noRd
named_by_field <- function(values, sample) {
  if (is.list(values)) stats::setNames(values, sample$names) else values
}

#' `old` a formula or NULL; `new` a formula, in which a dot stands for `old`.
#' @noRd
updated_formula <- function(old, new) {
  if (length(new) == 3L && identical(new[[2L]], quote(.))) new <- new[-2L]
  if (!"." %in% all.names(new)) {
    return(new)
  }
  home <- list2env(as.list(environment(old) %||% list()), parent = environment(new))
  `environment<-`(stats::update.formula(old %||% ~1, new), home)
}

#' The layers that a fit has used, with any others that new formulas need
#' `kept` from `kept_with()`; `formulas` list of formulas and NULLs; `caller` an environment, in
#' which the original `data` may be found.
#' @noRd
kept_data <- function(kept, formulas, caller) {
  if (all(lengths(formulas) == 0L)) {
    return(NULL)
  }
  sample <- kept$sample
  layers <- lapply(seq_along(sample$fixed), function(i) {
    do.call(c, unname(lapply(sample$parts, function(part) part$layers[[i]])))
  })
  layers <- if (length(layers) == 0L) list(NULL) else named_by_field(layers, sample)
  lacking <- setdiff(unlist(lapply(formulas, all.vars)), names(layers[[1L]]))
  original <- if (length(lacking) > 0L) tryCatch(eval(kept$call$data, caller), error = identity)
  if (!is.null(original) && !inherits(original, "error") && !is.function(original)) {
    original <- check_data(original, "data", list(labels = layers, is_list = sample$is_list))
    layers <- Map(c, layers, Map(used_layers, original, list(NULL), list(lacking), "data"))
  }
  if (isTRUE(sample$is_list)) layers else layers[[1L]]
}
