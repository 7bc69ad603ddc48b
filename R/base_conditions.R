#' Signal an error or a warning of the package's own class
#'
#' A message names the argument, what is wrong with it, and the remedy.
#' `...` character or numeric, pieces of the message, pasted together; `class` character, further
#' classes for the condition.
#' @noRd
fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "mrf2d_error")))
}

caution <- function(..., class = NULL) {
  warning(warningCondition(paste0(...), class = c(class, "mrf2d_warning")))
}

#' Refuse an argument, and show its value
#' `x` the user's value; `name`, `fault` character(1); `...` pieces of the remedy.
#' @noRd
fail_with <- function(x, name, fault, ...) {
  fail("`", name, "` ", fault, ": it is ", describe_value(x), ". ", ...)
}

#' The first few values, for a message
#' `values` an atomic vector; `most` integer(1), how many to show.
#' @noRd
list_values <- function(values, most = 5L) {
  shown <- toString(utils::head(values, most))
  if (length(values) > most) paste0(shown, ", ...") else shown
}

#' A count written out with thousands marks, for a message
#' `n` numeric(1).
#' @noRd
format_count <- function(n) {
  mark <- if (getOption("OutDec") == ",") " " else ","
  format(n, big.mark = mark, scientific = n >= 1e15, trim = TRUE)
}

#' Stop unless a suggested package is installed
#' `package`, `purpose` character(1), its name, and what it is needed for.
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
#' `dim` numeric.
#' @noRd
format_sides <- function(dim) {
  paste(format(dim, scientific = FALSE, trim = TRUE), collapse = " x ")
}

#' Evaluate work on many parts, and let each warning through only once
#' `code` an expression.
#' @noRd
warning_once <- function(code) {
  seen <- character()
  withCallingHandlers(code, mrf2d_warning = function(warning) {
    if (conditionMessage(warning) %in% seen) tryInvokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(warning))
  })
}

#' The user's value in a few words, for a message
#' `x` any object.
#' @noRd
describe_value <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (inherits(x, "formula")) {
    return(paste0("`", cli::ansi_strtrim(deparse1(x), 60L, "..."), "`"))
  }
  if (!is.null(dim(x))) {
    kind <- if (is.object(x)) class(x)[1L] else paste(mode(x), "array")
    return(paste(with_article(kind), "of", format_sides(dim(x))))
  }
  if (!is.atomic(x) || is.object(x)) {
    return(paste0(with_article(class(x)[1L]), if (is.list(x)) paste(" of length", length(x))))
  }
  if (length(x) == 0L) {
    return(paste("an empty", mode(x), "vector"))
  }
  shown <- utils::head(x, 6L)
  if (is.character(x)) {
    shown <- sub('^(.{61}).+"$', '\\1..."', encodeString(shown, quote = '"'))
  } else {
    shown <- chartr(",", ".", paste(shown)) # as it would be typed, under any `OutDec`
  }
  if (length(x) == 1L) shown else paste0("c(", list_values(shown), ")")
}

#' `noun` character(1).
#' @noRd
with_article <- function(noun) {
  paste(if (grepl("^([aeiou]|mrf|hmrf|sf)", noun)) "an" else "a", noun)
}

#' Put the user's elements in the order of those that they belong to, where both have names
#' `x` list or vector; `wanted` character or NULL, the names on the other side; `name`, `other`
#' character(1), the argument, and the other side, for the message.
#' @noRd
match_by_name <- function(x, wanted, name, other) {
  given <- names(x)
  are_names <- function(names) length(names) > 0L && all(nzchar(names)) && !anyDuplicated(names)
  if (!are_names(given) || !are_names(wanted) || identical(given, wanted)) {
    return(x)
  }
  if (all(wanted %in% given) && length(given) == length(wanted)) {
    return(x[wanted])
  }
  told <- paste0(
    "`", name, "` has the names ", list_values(given, 8L), ", but ", other, " has ",
    list_values(wanted, 8L), ". "
  )
  if (length(given) != length(wanted)) fail(told, "Give one element for each of those.")
  caution(told, "They are matched by position. Give the same names, or `unname()` it.")
  x
}
