# Potentials and weights may name their labels and positions.

label_names <- as.character(seq_len(max_labels) - 1L)

#' Whether each side of potentials is named as by `expand_array()`, or not at all
#' `theta` a checked array; `rows` an integer matrix of positions.
#' @noRd
has_usual_names <- function(theta, rows) {
  given <- dimnames(theta)
  if (is.null(given)) {
    return(TRUE)
  }
  is_usual <- function(side, usual) is.null(given[[side]]) || identical(given[[side]], usual)
  labels <- label_names[seq_len(dim(theta)[1L])]
  is_usual(1L, labels) && is_usual(2L, labels) && is_usual(3L, position_labels(rows))
}

#' Warn of slices that are named for other positions. They go by their order, as in mrf2d 1.0
#' `theta` a checked array; `rows` an integer matrix of positions; `name` character(1).
#' @noRd
check_slice_names <- function(theta, rows, name = "theta") {
  given <- dimnames(theta)[[3L]]
  if (is.null(given) || identical(given, position_labels(rows))) {
    return()
  }
  given <- named_positions(given, rows)
  # No order matters if all slices are one symmetric matrix.
  if (all(given == position_labels(rows)) || all(theta == as.vector(t(theta[, , 1L])))) {
    return()
  }
  caution(
    "`", name, "` is named for the positions ", list_values(given), ", but `mrfi` has ",
    list_values(position_labels(rows)), ". Its slices are taken in their order. Reorder them, or ",
    "`unname()` it if that is meant."
  )
}

#' Warn of parameters whose names put the positions in another order
#' `theta_vec` numeric; `rows` an integer matrix of positions. Gives logical(1), whether they do.
#' @noRd
check_parameter_names <- function(theta_vec, rows) {
  given <- unique(sub(":.*", "", names(theta_vec)))
  is_reordered <- setequal(given, position_labels(rows)) && !identical(given, position_labels(rows))
  if (is_reordered) {
    caution(
      "`theta_vec` is named for the positions ", list_values(given), ", but `mrfi` has ",
      list_values(position_labels(rows)), ". Its values are taken in their order. Reorder them, ",
      "or `unname()` it if that is meant."
    )
  }
  is_reordered
}

#' Names as `position_labels()` would write them for `rows`, or `NULL` unless all name positions
#' `names` character; `rows` an integer matrix of positions.
#' @noRd
named_positions <- function(names, rows) {
  names <- gsub(" ", "", names, fixed = TRUE)
  if (!all(grepl("^[(]-?[0-9]+(,-?[0-9]+){1,2}[)]$", names))) {
    return(NULL)
  }
  flat <- sub("^([^,]+,[^,]+),0[)]$", "\\1)", names)
  if (ncol(rows) == 2L) flat else sub("^([^,]+,[^,]+)[)]$", "\\1,0)", flat)
}

#' The order that puts named entries with their labels
#' `names` character or `NULL`; `Z` a field or `NULL`, whose `levels()` name its labels too;
#' `name` character(1), the argument. Gives integer, or `NULL` if they are in order.
#' @noRd
label_order <- function(names, Z, name) {
  labels <- as.character(seq_along(names) - 1L)
  classes <- as.character(levels(Z))
  if (!setequal(names, labels)) labels <- if (length(classes) == length(names)) classes
  order_by_name(names, labels, name, "the field")
}

#' `names`, `wanted`, `name`, `other` as for `match_by_name()`. Gives integer or `NULL`.
#' @noRd
order_by_name <- function(names, wanted, name, other) {
  order <- match_by_name(stats::setNames(seq_along(names), names), wanted, name, other)
  if (is.unsorted(order)) unname(order)
}

#' An array with its last side in another order
#' `x` an array; `order` integer, or `NULL` to leave it.
#' @noRd
reorder_layers <- function(x, order) {
  if (is.null(order)) x else take_pixels(x, c(rep(list(TRUE), length(dim(x)) - 1L), list(order)))
}

#' Potentials whose rows and columns are named for the classes of a field, in their order
#'
#' Names that are labels change nothing, since scripts swap labels by `theta[2:1, 2:1, ]`.
#' `theta` a checked array; `Z` a field with `levels()`.
#' @noRd
match_classes <- function(theta, Z) {
  orders <- lapply(1:2, function(side) {
    names <- dimnames(theta)[[side]]
    is_labels <- setequal(names, seq_along(names) - 1L)
    (if (!is_labels) label_order(names, Z, "theta")) %||% TRUE
  })
  theta[orders[[1L]], orders[[2L]], , drop = FALSE]
}
