#' Turn any coding of classes into labels
#'
#' Fields hold the labels `0:C`, and `NA` outside the region. `as_field()` numbers the distinct
#' values of `x` in that way: a factor in the order of its levels, numbers in rising order, and
#' text as in the C locale. Values that do not occur get no label. Blank text is `NA`, unless
#' there is only one other value, as in a sheet of ticks.
#'
#' @param x A logical, numeric, character or factor matrix or three-dimensional array; a data
#'   frame; or anything that [read_field()] takes. It may have up to 255 distinct values.
#'
#'   A data frame is a grid, unless it has one column of values and two of coordinates, named as
#'   [read_field()] knows them, such as `x` and `y`. Counts from 1 up in steps of 1 are then
#'   indices, and other coordinates are read as by [as_layers()].
#' @return An integer array. `levels()` of it gives the original value of each label, so
#'   `levels(Z)[Z + 1]` undoes the coding. For a categorical raster those are the names of its
#'   classes; their codes and colours are kept for [write_field()].
#' @export
#' @examples
#' spins <- matrix(c(-1, 1, 1, NA, -1, 1), 2)
#' as_field(spins)
#'
#' land <- as_field(matrix(c("wood", "lake", "wood", "town"), 2))
#' levels(land)[land + 1]
as_field <- function(x) {
  x <- import_image(x, "x")
  if (is.numeric(x) && !is.null(attr(x, "legend"))) x <- as_classes(as_codes(x)) # labels of ours
  if (is.data.frame(x)) x <- grid_of_frame(x)
  if (!typeof(x) %in% c("logical", "integer", "double", "character")) {
    fail(
      "`x` does not hold classes: it is ", describe_value(x), ". Give a logical, numeric, ",
      "character or factor matrix."
    )
  }
  sides <- check_array_sides(x, "x")
  levels <- if (is.factor(x)) levels(x)[tabulate(x, nlevels(x)) > 0L] else sorted_values(x)
  if (length(levels) > max_labels) {
    fail(
      "`x` has ", format_count(length(levels)), " distinct values, past the limit of ", max_labels,
      " labels. Group them with `cut()`, or find classes with `segment_image()`."
    )
  }
  warn_of_spellings(levels, "x")
  labels <- array(match(as.vector(x), levels) - 1L, sides, dimnames(x))
  structure(labels, levels = levels, geometry = attr(x, "geometry"), legend = attr(x, "legend"))
}

#' `frame` data.frame: a grid, or a long table of two coordinates and a value.
#' @noRd
grid_of_frame <- function(frame) {
  columns <- plain_columns(frame)
  if (any(dim(frame) == 0L)) {
    return(NULL)
  }
  at <- coordinate_columns(names(columns))
  if (length(columns) == 3L && !is.null(at)) {
    columns <- without_empty_rows(columns)
    return(lay_out(columns[-at][[1L]], rows_on_lattice(frame_indices(columns[at]), columns[at])))
  }
  if (!is.null(at) || has_coordinates(list2DF(columns))) {
    fail(
      "`x` looks like a long table with coordinates: its columns are ",
      list_values(names(columns), 8L), ". Lay it out with `as_layers()`, and give one layer. If ",
      "it is a grid, give `unname(as.matrix(x))`."
    )
  }
  if (!all(vapply(columns, is.factor, NA))) columns <- lapply(columns, as.vector)
  plain_values(`dim<-`(unlist(columns, use.names = FALSE), dim(frame)), "x")
}

#' As `lattice_indices()`, but counts in steps of 1 keep their origin
#' `at` named list of two columns.
#' @noRd
frame_indices <- function(at) {
  are_counts <- all(vapply(at, function(values) is_whole(values) && all(values >= 1), NA))
  if (are_counts && prod(vapply(at, max, 0)) <= max_pixels) {
    steps <- vapply(at, function(values) min(diff(sorted_values(values)), Inf), 0)
    if (all(steps %in% c(1, Inf))) {
      return(at)
    }
  }
  lattice_indices(at, "`x`")
}

#' `x` as given; `name` character(1).
#' @noRd
check_array_sides <- function(x, name) {
  sides <- dim(x)
  if (length(sides) < 2L || length(sides) > 3L || length(x) == 0L) {
    fail(
      "`", name, "` is empty or has the wrong shape: it is ", describe_value(x), ". Give a matrix ",
      "or a 3-D array of pixels."
    )
  }
  check_pixel_count(sides, name)
  as.integer(sides)
}

#' `C` the user's value for the largest label.
#' @noRd
check_highest_label <- function(C) {
  as.integer(check_count(C, "C", 0, max_labels - 1L))
}

#' `Z` as given; `name` character(1). Gives its largest label.
#' @noRd
check_field <- function(Z, name = "Z") {
  if ((!is.numeric(Z) && !is.logical(Z)) || (is.object(Z) && inherits(Z, "integer64"))) {
    fail(
      "`", name, "` is not a numeric matrix of labels, but ", describe_value(Z),
      ". Convert it with `as_field()`."
    )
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
    fail(
      "`Z` has the label ", highest, ", above `C`, which is ", C, ". Raise `C`, or recode with ",
      "`as_field()`."
    )
  }
  as.integer(C) + 1L
}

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
