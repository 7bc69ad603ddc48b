#' Turn any coding of classes into labels
#'
#' Fields hold the labels `0:C`, and `NA` outside the region. `as_field()` numbers the distinct
#' values of `x` in that way: a factor in the order of its levels, numbers in rising order, and
#' text as in the C locale. Values that do not occur get no label.
#'
#' @param x A logical, numeric, character or factor matrix or three-dimensional array; a data
#'   frame, read as a grid, or as a list of pixels if its columns are `x`, `y` and `value`; or
#'   anything that [read_field()] takes. It may have up to 255 distinct values.
#'   Counts from 1 up in `x` and `y` are indices; other coordinates are read as by [as_layers()].
#' @return An integer array. `levels()` of it gives the original value of each label, so
#'   `levels(Z)[Z + 1]` undoes the coding.
#' @export
#' @examples
#' spins <- matrix(c(-1, 1, 1, NA, -1, 1), 2)
#' as_field(spins)
#'
#' land <- as_field(matrix(c("wood", "lake", "wood", "town"), 2))
#' levels(land)[land + 1]
as_field <- function(x) {
  x <- import_image(x, "x")
  if (is.data.frame(x)) x <- grid_of_frame(x)
  if (!typeof(x) %in% c("logical", "integer", "double", "character")) {
    fail("`x` does not hold classes. Give a logical, numeric, character or factor matrix.")
  }
  sides <- check_array_sides(x, "x")
  levels <- if (is.factor(x)) {
    levels(x)[tabulate(x, nlevels(x)) > 0L]
  } else {
    sort(unique(as.vector(x)), method = "radix")
  }
  if (length(levels) > max_labels) {
    fail(
      "`x` has ", format_count(length(levels)), " distinct values, past the limit of ", max_labels,
      " labels. Group them with `cut()`, or find classes with `segment_image()`."
    )
  }
  labels <- array(match(as.vector(x), levels) - 1L, sides, dimnames(x))
  structure(labels, levels = levels, geometry = attr(x, "geometry"))
}

#' `frame` data.frame, a grid, or pixels in the columns `x`, `y` and `value`.
#' @noRd
grid_of_frame <- function(frame) {
  check_plain_columns(frame)
  if (!setequal(names(frame), c("x", "y", "value"))) {
    if (!all(vapply(frame, is.factor, NA))) frame[] <- lapply(frame, as.vector)
    values <- unlist(frame, use.names = FALSE)
    return(if (length(values) > 0L) `dim<-`(values, dim(frame)))
  }
  if (nrow(frame) == 0L) {
    return(NULL)
  }
  at <- as.list(frame)[c("x", "y")]
  is_count <- function(values) is_whole(values) && all(values >= 1)
  counted <- all(vapply(at, is_count, NA)) && prod(vapply(at, max, 0)) <= max_pixels
  indices <- if (counted) at else Map(lattice_index, at, names(at), "`x`")
  lay_out(frame$value, rows_on_lattice(indices, at))
}

#' The sides of a matrix or a volume that has some pixels
#' `x` as given; `name` character(1).
#' @noRd
check_array_sides <- function(x, name) {
  sides <- dim(x)
  if (length(sides) < 2L || length(sides) > 3L || length(x) == 0L) {
    fail("`", name, "` is empty or has the wrong shape. Give a matrix or a 3-D array of pixels.")
  }
  check_pixel_count(sides, name)
  as.integer(sides)
}

#' `C` the user's value for the largest label.
#' @noRd
check_highest_label <- function(C) {
  as.integer(check_count(C, "C", 0, max_labels - 1L))
}

#' Check a field of labels
#' `Z` as given; `name` character(1). Gives its largest label.
#' @noRd
check_field <- function(Z, name = "Z") {
  if (!is.numeric(Z) && !is.logical(Z)) {
    fail("`", name, "` is not a numeric matrix of labels. Convert it with `as_field()`.")
  }
  check_array_sides(Z, name)
  highest <- cpp_highest_label(Z)
  if (is.na(highest) || highest >= max_labels) {
    odd <- unique(Z[which(Z < 0 | Z >= max_labels | Z != trunc(Z))])
    fail(
      "`", name, "` has the values ", list_values(odd), ", but labels are whole numbers from 0 to ",
      max_labels - 1L, ". Recode it with `as_field()`."
    )
  }
  as.integer(highest)
}

#' Check a field, and count its labels by `C` or else by its largest
#' `Z`, `C` as given.
#' @noRd
count_labels <- function(Z, C) {
  highest <- check_field(Z)
  if (is.null(C)) {
    return(highest + 1L)
  }
  if (highest > check_highest_label(C)) {
    fail("`Z` has the label ", highest, ", above `C`. Raise `C`, or recode with `as_field()`.")
  }
  as.integer(C) + 1L
}

#' The number of pixels with each label
#' `Z` a checked field; `n_labels` numeric(1).
#' @noRd
label_counts <- function(Z, n_labels) {
  stats::setNames(tabulate(Z + 1L, n_labels), seq_len(n_labels) - 1L)
}

#' Zeros in a region and `NA` outside it; `NULL` stands for a whole lattice of zeros
#' `inside` logical array or NULL.
#' @noRd
blank_field <- function(inside) {
  if (!is.null(inside)) replace(array(0L, dim(inside)), !inside, NA)
}
