# Checks of plain arguments. Each takes the user's value `x`, and its argument's `name`,
# character(1), and returns the value in the form that the code works with.
# Users call the package inside their own loops, so these keep to R's primitives where they can.

#' Gives logical(1). The numbers 0 and 1 will do.
#' @noRd
check_flag <- function(x, name) {
  if (length(x) != 1L || !(is.logical(x) && !is.na(x) || is.numeric(x) && x %in% 0:1)) {
    fail_with(x, name, "is not TRUE or FALSE", "Give one of the two.")
  }
  if (x) TRUE else FALSE
}

#' `x` any object.
#' @noRd
is_whole <- function(x) {
  is.numeric(x) && all(is.finite(x)) && all(x == trunc(x))
}

#' `least`, `most` numeric(1), the bounds, included. Gives double(1).
#' @noRd
check_count <- function(x, name, least = 0, most = max_count) {
  if (is.object(x) && inherits(x, "integer64")) x <- wide_integers(x, name)
  is_number <- is.numeric(x) && length(x) == 1L && !is.na(x)
  if (!is_number || x != trunc(x) || x < least || x > most) {
    fail_with(
      x, name, "is out of range or not a count", "Give one whole number from ", least,
      if (most < max_count || (is_number && x > most)) paste(" to", format_count(most)) else " up",
      "."
    )
  }
  as.double(x)
}

#' `least`, `most` numeric(1), the bounds, included. Gives double(1).
#' @noRd
check_number <- function(x, name, least = 0, most = Inf) {
  if (is.object(x) && inherits(x, "integer64")) x <- wide_integers(x, name)
  if (!is.numeric(x) || length(x) != 1L || !isTRUE(x >= least && x <= most)) {
    fail_with(
      x, name, "is out of range or not a number", "Give one from ", least, " to ", most, "."
    )
  }
  as.double(x)
}

#' The numbers of bit64, which keeps an integer's bits in a double, and may not be loaded
#' `x` an `integer64`; `name` character(1).
#' @noRd
wide_integers <- function(x, name) {
  oldClass(x) <- NULL
  halves <- readBin(writeBin(c(x), raw(), endian = "little"), 0L, 2 * length(x), endian = "little")
  halves <- matrix(replace(as.double(halves), is.na(halves), -2^31), 2L)
  x[] <- halves[1L, ] %% 2^32 + halves[2L, ] * 2^32
  x[x == -2^63] <- NA
  if (any(abs(x) >= 2^53, na.rm = TRUE)) {
    fail(
      "`", name, "` has 64-bit integers near ", signif(x[which.max(abs(x))], 3L), ", which R's ",
      "numbers cannot tell apart. Convert them with `as.character()`."
    )
  }
  x
}

#' Like `all(is.finite(x))`, which would allocate half as much again as `x` holds
#' `x` numeric.
#' @noRd
all_finite <- function(x) {
  !anyNA(x) && (is.integer(x) || is.finite(sum(x)) || all(is.finite(x)))
}

#' Gives doubles, in the shape of `x`.
#' @noRd
check_finite <- function(x, name) {
  if (!is.numeric(x)) fail_with(x, name, "is not numeric", "Give finite numbers.")
  if (is.object(x) && inherits(x, "integer64")) {
    fail_with(x, name, "has 64-bit integers", "Convert it with `as.numeric()`.")
  }
  if (!all_finite(x)) {
    odd <- list_values(unique(x[!is.finite(x)]))
    fail("`", name, "` has NA or infinite values: it holds ", odd, ". Give finite numbers.")
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

#' `choices` character. Gives one of them.
#' @noRd
check_choice <- function(x, name, choices) {
  is_string <- is.character(x) && length(x) == 1L && !is.na(x)
  if (!is_string || !any(choices == x[[1L]])) {
    fail_with(x, name, "is not one of its choices", "Use ", toString(dQuote(choices, FALSE)), ".")
  }
  x[[1L]]
}

#' The sides of a lattice, as an integer vector of length 2 or 3
#' @noRd
check_sides <- function(x, name) {
  if (!length(x) %in% 2:3 || !is_whole(x) || any(x < 1)) {
    fail_with(x, name, "is not a lattice size", "Give two or three whole numbers, as in c(80, 60).")
  }
  check_pixel_count(x, name)
  as.integer(x)
}

#' A logical or 0/1 array that marks pixels
#' `sides` integer, the size that it must have. Gives a logical array.
#' @noRd
check_mask <- function(x, name, sides) {
  if (!identical(unname(dim(x)), sides)) {
    fail_with(x, name, "has the wrong size", "Give a logical array of ", format_sides(sides), ".")
  }
  if (!is.logical(x) && !is.numeric(x)) {
    fail_with(x, name, "has values other than TRUE and FALSE, or 1 and 0", "Recode them.")
  }
  if (anyNA(x) || (is.numeric(x) && !all(x == 0 | x == 1))) {
    fail(
      "`", name, "` has values other than TRUE and FALSE, or 1 and 0: it holds ",
      list_values(setdiff(x, 0:1)), ". Recode them."
    )
  }
  if (is.logical(x)) x else x == 1
}

#' Warn of arguments that a method's `...` took in, and that nothing uses
#' `...` the method's own, which are not evaluated.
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
