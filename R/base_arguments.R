# Checks of plain arguments. Each returns the value in the form that the code works with.
# Users call the package inside their own loops, so these keep to R's primitives where they can.

#' @param x The user's value.
#' @param name `character(1)`. The argument's name.
#' @noRd
check_flag <- function(x, name) {
  if (!(is.logical(x) || is.numeric(x)) || length(x) != 1L || is.na(x) || (x != 0 && x != 1)) {
    fail("`", name, "` is not TRUE or FALSE. Give one of the two.")
  }
  x == 1
}

#' @param x Any object.
#' @noRd
is_whole <- function(x) {
  is.numeric(x) && all(is.finite(x)) && all(x == trunc(x))
}

#' @param x,name As above.
#' @param least,most `numeric(1)`. The bounds, included.
#' @noRd
check_count <- function(x, name, least = 0, most = max_count) {
  is_number <- is.numeric(x) && length(x) == 1L && !is.na(x)
  if (!is_number || x != trunc(x) || x < least || x > most) {
    fail(
      "`", name, "` is out of range or not a count. Give one whole number from ", least, " to ",
      format_count(most), "."
    )
  }
  as.double(x)
}

#' @param x,name,least,most As above.
#' @noRd
check_number <- function(x, name, least = 0, most = Inf) {
  if (!is.numeric(x) || length(x) != 1L || !isTRUE(x >= least && x <= most)) {
    fail("`", name, "` is out of range or not a number. Give one from ", least, " to ", most, ".")
  }
  as.double(x)
}

#' Like `all(is.finite(x))`, which would allocate half as much again as `x` holds
#' @param x `numeric`.
#' @noRd
all_finite <- function(x) {
  !anyNA(x) && (is.integer(x) || is.finite(sum(x)) || all(is.finite(x)))
}

#' @param x,name As above.
#' @noRd
check_finite <- function(x, name) {
  if (!is.numeric(x) || !all_finite(x)) {
    fail("`", name, "` is not numeric, or has NA or infinite values. Give finite numbers.")
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

#' @param x,name As above.
#' @param choices `character`.
#' @noRd
check_choice <- function(x, name, choices) {
  is_string <- is.character(x) && length(x) == 1L && !is.na(x)
  if (!is_string || !any(choices == x[[1L]])) {
    fail("`", name, "` is not one of its choices. Use ", toString(dQuote(choices, FALSE)), ".")
  }
  x[[1L]]
}

#' The sides of a lattice
#' @param x,name As above.
#' @return `integer` of length 2 or 3.
#' @noRd
check_sides <- function(x, name) {
  if (!length(x) %in% 2:3 || !is_whole(x) || any(x < 1)) {
    fail("`", name, "` is not a lattice size. Give two or three whole numbers, as in c(100, 100).")
  }
  check_pixel_count(x, name)
  as.integer(x)
}

#' A logical or 0/1 array that marks pixels
#' @param x,name As above.
#' @param sides `integer`. The size that it must have.
#' @noRd
check_mask <- function(x, name, sides) {
  if (!identical(unname(dim(x)), sides)) {
    fail("`", name, "` has the wrong size. Give a logical array of ", format_sides(sides), ".")
  }
  if (anyNA(x) || !(is.logical(x) || (is.numeric(x) && all(x == 0 | x == 1)))) {
    fail("`", name, "` has values other than TRUE and FALSE, or 1 and 0. Recode them.")
  }
  if (is.logical(x)) x else x == 1
}

#' Warn of arguments that a method's `...` took in, and that nothing uses
#' @param ... The method's own. They are not evaluated.
#' @noRd
report_unused <- function(...) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- as.list(substitute(list(...)))[-1L]
  names <- rlang::names2(given)
  names[!nzchar(names)] <- vapply(given[!nzchar(names)], rlang::as_label, "")
  known <- setdiff(names(formals(sys.function(-1L))), "...")
  caution(
    list_values(paste0("`", names, "`"), 10L), if (length(names) > 1L) " are" else " is",
    " not used. Check the spelling: this method takes ", toString(paste0("`", known, "`")), "."
  )
}
