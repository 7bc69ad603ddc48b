# A formula's environment is the user's workspace. A fit keeps only what the formula needs of it,
# so that it can be saved, and used in another session.

#' The names that code reads and has not itself defined
#' `code` a language object; `bound` character, the names defined so far; `functions` logical(1),
#' whether the names of called functions count. Gives character.
#' @noRd
free_names <- function(code, bound = character(), functions = TRUE) {
  if (is.name(code)) {
    return(setdiff(as.character(code), c(bound, "")))
  }
  if (!is.call(code) || rlang::is_call(code, c("::", ":::"))) {
    return(character())
  }
  parts <- as.list(code)[-1L]
  if (rlang::is_call(code, c("$", "@"))) parts <- parts[1L]
  if (is_assignment(code)) parts <- parts[2L]
  if (rlang::is_call(code, "for")) bound <- c(bound, as.character(code[[2L]]))
  if (rlang::is_call(code, "function")) {
    bound <- c(bound, names(code[[2L]]))
    parts <- c(as.list(code[[2L]]), list(code[[3L]]))
  }
  found <- if (functions || is.call(code[[1L]])) free_names(code[[1L]], bound, functions)
  for (i in seq_along(parts)) {
    found <- c(found, free_names(parts[[i]], bound, functions))
    if (is_assignment(parts[[i]])) bound <- c(bound, as.character(parts[[i]][[2L]]))
  }
  unique(as.character(found))
}

#' Whether `code`, a language object, assigns to a plain name
#' @noRd
is_assignment <- function(code) {
  is.call(code) && rlang::is_call(code, c("<-", "=")) && is.name(code[[2L]])
}

#' The values of some names, but for those that have none or that `parent` gives anyway
#' `names` character; `home`, `parent` environments; `mode` as for `get0()`. Gives a named list.
#' @noRd
own_values <- function(names, home, parent, mode = "any") {
  names <- Filter(function(name) exists(name, home), setdiff(names, "..."))
  values <- lapply(stats::setNames(nm = names), function(name) {
    # An argument of the function that made a closure may have been left out.
    tryCatch(list(get(name, home, mode = mode)), error = function(error) NULL)
  })
  is_own <- vapply(names, function(name) {
    !is.null(values[[name]]) &&
      !(exists(name, parent) && identical(values[[name]][[1L]], get0(name, parent, mode = mode)))
  }, NA)
  lapply(values[is_own], `[[`, 1L)
}

#' A value in which each closure has an environment of its own, with just what it reads
#' `value` any object; `seen` an environment that lists the closures so far, which may recurse.
#' @noRd
self_contained <- function(value, seen = new.env()) {
  if (is.list(value) && !is.object(value)) {
    return(replace(value, seq_along(value), lapply(value, self_contained, seen)))
  }
  if (typeof(value) != "closure" || isS4(value) || isNamespace(environment(value))) {
    return(value)
  }
  for (pair in seen$pairs) {
    if (identical(pair$original, value)) {
      return(pair$copy)
    }
  }
  top <- topenv(environment(value))
  in_package <- isNamespace(top)
  names <- free_names(call("function", formals(value), body(value)))
  values <- own_values(names, environment(value), if (in_package) top else baseenv())
  copy <- utils::removeSource(value)
  environment(copy) <- new.env(parent = if (in_package) top else globalenv())
  seen$pairs <- c(seen$pairs, list(list(original = value, copy = copy)))
  list2env(self_contained(values, seen), environment(copy))
  copy
}

#' The environment that a fit keeps for a formula
#'
#' Code can reach values by `get()` or `...`, where no reading of it finds them. If a trial shows
#' that, the closures keep their whole environments.
#' `terms` a terms object, whose environment holds its constants; `trial` data.frame of some pixels.
#' @noRd
lasting_environment <- function(terms, trial) {
  whole <- environment(terms)
  constants <- as.list(whole, all.names = TRUE)
  contained <- self_contained(constants)
  if (identical(contained, constants)) {
    return(whole)
  }
  small <- list2env(contained, parent = globalenv())
  agree <- identical(try_variables(terms, trial, small), try_variables(terms, trial, whole))
  if (agree) small else whole
}

#' The variables of a formula on some pixels, with `NULL` for those that fail there
#' `terms` a terms object; `trial` data.frame; `home` an environment.
#' @noRd
try_variables <- function(terms, trial, home = environment(terms)) {
  lapply(as.list(attr(terms, "variables"))[-1L], try_code, trial, home)
}

#' `code` a language object; `trial`, `home` as for `try_variables()`.
#' @noRd
try_code <- function(code, trial, home) {
  repeatably(tryCatch(suppressWarnings(eval(code, trial, home)), error = function(error) NULL))
}
