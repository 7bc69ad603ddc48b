mostly_numbers <- 0.9 # of a column's distinct cells; less would flag codes such as 1, 2, 3a

#' Turn a long table into layers
#'
#' Surveys often come with a row for each plot and columns for its coordinates. `as_layers()` lays
#' each column out on the lattice, ready for [as_field()] and for the `data` of a fit.
#'
#' Rows may come in any order. Coordinates may have any origin and unit, but must be evenly spaced,
#' apart from gaps and from rounding of up to 2% of a step. The step is the commonest distance
#' between neighbouring values, and the lattice runs from the smallest value to the largest. A
#' factor counts by its levels: by their values if they are numbers, and else by their order.
#'
#' @param x A data frame with a row for each pixel.
#' @param coords Two or three strings: the columns that hold the coordinates. The first runs down
#'   the rows of the result, and the second along its columns.
#' @return A named list with an array for each column of `x`, the coordinates included. It is `NA`
#'   where `x` has no row. Factors stay factors, with a `dim`. Blank text is `NA`, and 64-bit
#'   integers become numbers.
#' @seealso [as_field()]
#' @export
#' @examples
#' survey <- data.frame(
#'   east = c(0.5, 1, 1.5, 0.5, 1.5), north = c(10, 10, 10, 20, 20),
#'   disease = factor(c("no", "yes", "yes", "no", "no")), water = c(8.1, 9.4, 9.9, 7.5, 8.8)
#' )
#' layers <- as_layers(survey, c("east", "north"))
#' layers$water
#' as_field(layers$disease)
as_layers <- function(x, coords) {
  if (missing(x) || !is.data.frame(x) || nrow(x) == 0L) {
    fail(
      "`x` is not a data frame with rows, but ", describe_value(if (!missing(x)) x),
      ". Give one with a row for each pixel."
    )
  }
  columns <- plain_columns(x)
  if (!missing(coords) && is.character(coords) && !anyDuplicated(tolower(as_utf8(names(x))))) {
    found <- names(x)[match(tolower(as_utf8(coords)), tolower(as_utf8(names(x))))]
    if (!anyNA(found)) coords <- found
  }
  is_names <- !missing(coords) && is.character(coords) && length(coords) %in% 2:3
  if (!is_names || anyDuplicated(coords) || !all(coords %in% names(x))) {
    fail(
      "`coords` does not name two or three columns of `x`: it is ",
      describe_value(if (!missing(coords)) coords), ". Choose from ",
      list_values(names(x), 20L), "."
    )
  }
  columns <- without_empty_rows(columns)
  rows <- rows_on_lattice(lattice_indices(columns[coords], "`x`"), columns[coords])
  check_result_size(length(rows) * as.double(length(columns)), "Give fewer columns in `x`.")
  for (k in seq_along(columns)) warn_of_text(columns[[k]], names(columns)[k])
  lapply(columns, lay_out, rows)
}

#' `frame` data.frame, the user's `x`. Gives a list of its columns, as from `plain_values()`.
#' @noRd
plain_columns <- function(frame) {
  odd <- !vapply(frame, function(column) is.atomic(column) && is.null(dim(column)), NA)
  if (any(odd)) {
    fail(
      "`x` has list or matrix columns: ", list_values(names(frame)[odd]), ". Give a data frame of ",
      "plain columns", if (is_features(frame)) ", with `sf::st_coordinates()` of the points", "."
    )
  }
  lapply(frame, plain_values, "x")
}

#' Drop the rows that a spreadsheet leaves empty, unless all are
#' `columns` list of vectors of one length.
#' @noRd
without_empty_rows <- function(columns) {
  empty <- which(is.na(columns[[1L]]) | columns[[1L]] %in% "")
  for (column in columns) empty <- empty[is.na(column[empty]) | column[empty] %in% ""]
  if (length(empty) %in% c(0L, length(columns[[1L]]))) columns else lapply(columns, `[`, -empty)
}

#' Warn of measurements that a stray cell, or a decimal comma, has turned into text
#' `column` an atomic vector; `name` character(1).
#' @noRd
warn_of_text <- function(column, name) {
  cells <- if (is.character(column) || is.factor(column)) as_utf8(sorted_values(column))
  odd <- cells[is.na(suppressWarnings(as.numeric(cells)))]
  if (length(odd) > 0L && mean(cell_kinds(cells) == "value") >= mostly_numbers) {
    caution(
      "`x` has text in `", name, "`, such as ", describe_value(odd[1L]), ", so its numbers count ",
      "as classes. If they are measurements, set `na.strings` or `dec` as you read the table."
    )
  }
}
