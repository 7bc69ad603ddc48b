#' Combine, subset and list interaction structures
#'
#' `a + b` appends the positions of `b`; where `a` holds the opposite of one, that of `b`
#' replaces it. `a + c(rx, ry)` adds one position, unless `a` has it or its opposite. `a - b`
#' removes positions in either orientation, and ignores those that are absent.
#'
#' @param x,object,mrfi,e1 An [mrfi] object.
#' @param e2 An [mrfi] object, or one position as a whole-number vector.
#' @param i A numeric or logical index. One that is out of range is an error.
#' @param j,drop,... Not used.
#' @return `+`, `-` and `[` give an `mrfi`. `[[` and `as.list()` give a list of integer vectors,
#'   even for one index. `length()` counts the positions, and `mrfi_to_string()` gives them,
#'   sorted, in one string.
#' @name mrfi-operators
#' @examples
#' mrfi(1) + c(4, 4)
#' mrfi(2) - mrfi(1)
#' mrfi(3)[c(1, 4)]
#' mrfi(1)[[2]]
#' length(mrfi(6, "m"))
#' mrfi_to_string(mrfi(1))
NULL

#' The positions on the right of `+` or `-`
#' `x` as given.
#' @noRd
operand_positions <- function(x) {
  if (isS4(x)) positions_of(x, "e2") else check_positions(list(x), "e2")
}

#' @rdname mrfi-operators
#' @export
methods::setMethod("+", c("mrfi", "ANY"), function(e1, e2) {
  rows <- stack_positions(positions_of(e1, "e1"), operand_positions(e2))
  new_mrfi(if (isS4(e2)) drop_redundant(rows) else first_of_each_pair(rows))
})

#' @rdname mrfi-operators
#' @export
methods::setMethod("-", c("mrfi", "ANY"), function(e1, e2) {
  rows <- positions_of(e1, "e1")
  unwanted <- widen_positions(operand_positions(e2), 3L)
  labels <- position_labels(widen_positions(rows, 3L))
  new_mrfi(rows[!labels %in% position_labels(rbind(unwanted, -unwanted)), , drop = FALSE])
})

#' `x` an mrfi; `i` the user's index.
#' @noRd
select_positions <- function(x, i) {
  rows <- positions_of(x, "x")
  n <- nrow(rows)
  valid <- if (is.logical(i)) {
    !anyNA(i) && length(i) <= max(1L, n)
  } else {
    is_whole(i) && all(abs(i) <= n) && (all(i >= 0) || all(i <= 0))
  }
  if (!valid) {
    fail(
      "The index `i` is not valid for ", n, " positions: it is ", describe_value(i),
      ". Use whole numbers up to ", n, "."
    )
  }
  rows[if (n > 0L) as.vector(i), , drop = FALSE]
}

#' `j` as given.
#' @noRd
warn_of_second_index <- function(j) {
  caution("The second index, ", describe_value(j), ", is not used. Give one, as in `x[1:2]`.")
}

#' @rdname mrfi-operators
#' @export
methods::setMethod("[", "mrfi", function(x, i, j, ..., drop = TRUE) {
  if (!missing(j)) warn_of_second_index(j)
  report_unused(...)
  if (missing(i)) x else new_mrfi(first_of_each_pair(select_positions(x, i)))
})

#' @rdname mrfi-operators
#' @export
methods::setMethod("[[", "mrfi", function(x, i, j, ...) {
  if (!missing(j)) warn_of_second_index(j)
  report_unused(...)
  rows <- select_positions(x, i)
  lapply(seq_len(nrow(rows)), function(r) rows[r, ])
})

#' @rdname mrfi-operators
#' @export
methods::setMethod("length", "mrfi", function(x) NROW(x@Rmat))

#' @rdname mrfi-operators
#' @export
as.list.mrfi <- function(x, ...) {
  report_unused(...)
  x[[TRUE]]
}

#' @rdname mrfi-operators
#' @export
mrfi_to_string <- function(mrfi) {
  labels <- sort(position_labels(positions_of(mrfi)), method = "radix")
  paste0("{", paste(labels, collapse = ","), "}")
}

#' @rdname mrfi-operators
#' @importFrom methods show
#' @export
methods::setMethod("show", "mrfi", function(object) {
  rows <- positions_of(object, "object")
  shown <- position_frame(utils::head(rows, 5L))
  cells <- rbind(names(shown), matrix(sprintf("%d", unlist(shown)), nrow(shown), ncol(shown)))
  lines <- apply(cells, 1L, function(row) {
    paste0(sprintf("%4s", row[1L]), paste(sprintf(" %6s", row[-1L]), collapse = ""))
  })
  rest <- if (nrow(rows) > 5L) paste0("  ... and ", nrow(rows) - 5L, " more.")
  cat(nrow(rows), " interacting positions.\n", paste(lines, collapse = "\n"), rest, "\n", sep = "")
})
