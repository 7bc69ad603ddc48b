#' Signal an error or a warning of the package's own class
#'
#' A message names the argument, what is wrong with it, and the remedy.
#' @param ... `character` or `numeric`. Pieces of the message, pasted together.
#' @param class `character`. Further classes for the condition.
#' @noRd
fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "mrf2d_error")))
}

caution <- function(..., class = NULL) {
  warning(warningCondition(paste0(...), class = c(class, "mrf2d_warning")))
}

#' The first few values, for a message
#' @param values An atomic vector.
#' @param most `integer(1)`. How many to show.
#' @noRd
list_values <- function(values, most = 5L) {
  shown <- toString(utils::head(values, most))
  if (length(values) > most) paste0(shown, ", ...") else shown
}

#' A count written out with thousands marks, for a message
#' @param n `numeric(1)`.
#' @noRd
format_count <- function(n) {
  format(n, big.mark = ",", scientific = n >= 1e15, trim = TRUE)
}

#' Stop unless a suggested package is installed
#' @param package,purpose `character(1)`. Its name, and what it is needed for.
#' @noRd
need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(
      "The package ", package, " is needed ", purpose,
      ". Install it with `install.packages(\"", package, "\")`."
    )
  }
}

#' The sides of an image, for a message
#' @param dim `numeric`.
#' @noRd
format_sides <- function(dim) {
  paste(format(dim, scientific = FALSE, trim = TRUE), collapse = " x ")
}

#' Evaluate work on many parts, and let each warning through only once
#' @param code An expression.
#' @noRd
warning_once <- function(code) {
  seen <- character()
  withCallingHandlers(code, mrf2d_warning = function(warning) {
    if (conditionMessage(warning) %in% seen) tryInvokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(warning))
  })
}
