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
#'   where `x` has no row. Factors stay factors, with a `dim`.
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
    fail("`x` is not a data frame with rows. Give one with a row for each pixel.")
  }
  check_plain_columns(x)
  is_names <- !missing(coords) && is.character(coords) && length(coords) %in% 2:3
  if (!is_names || anyDuplicated(coords) || !all(coords %in% names(x))) {
    fail(
      "`coords` does not name two or three columns of `x`. Choose from ",
      list_values(names(x), 20L), "."
    )
  }
  columns <- as.list(x)
  rows <- rows_on_lattice(Map(lattice_index, columns[coords], coords, "`x`"), columns[coords])
  check_result_size(length(rows) * as.double(length(columns)), "Give fewer columns in `x`.")
  lapply(columns, lay_out, rows)
}

#' `frame` data.frame, the user's `x`.
#' @noRd
check_plain_columns <- function(frame) {
  if (!all(vapply(frame, function(column) is.atomic(column) && is.null(dim(column)), NA))) {
    fail("`x` has list or matrix columns. Give a data frame of plain columns.")
  }
}

#' A column of a long table as an array
#' `column` an atomic vector; `rows` integer array, from `rows_on_lattice()`.
#' @noRd
lay_out <- function(column, rows) {
  `dim<-`(column[as.vector(rows)], dim(rows))
}

#' The row of a long table that each pixel has, or `NA`
#' `indices` list with each row's position along each side, counted from 1; `coordinates` named list
#' of the columns that they came from, for messages; `label` character(1), the table, for messages.
#' @noRd
rows_on_lattice <- function(indices, coordinates, label = "`x`") {
  sides <- vapply(indices, max, 0, USE.NAMES = FALSE)
  if (prod(sides) > min(max_pixels, max(2^24, 1000 * length(indices[[1L]])))) {
    fail(
      label, " has coordinates that span ", format_sides(sides), " pixels, past the limit for ",
      "its ", format_count(length(indices[[1L]])), " rows. Check them for stray values."
    )
  }
  pixels <- as.vector((do.call(cbind, indices) - 1) %*% cumprod(c(1, sides))[seq_along(sides)]) + 1
  repeated <- which(duplicated(pixels))
  if (length(repeated) > 0L) {
    shown <- lapply(unname(coordinates), function(at) as.character(at[utils::head(repeated, 50L)]))
    fail(
      label, " has repeated coordinates: (", toString(names(coordinates)), ") = ",
      list_values(unique(paste0("(", do.call(paste, c(shown, sep = ", ")), ")"))),
      ". Give distinct pairs: average the repeats, or `split()` the table into its fields."
    )
  }
  replace(array(NA_integer_, sides), pixels, seq_along(pixels))
}

#' Positions along one side of a lattice, counted from 1
#' `at` the user's column of coordinates; `column`, `label` character(1), its name and its table,
#' for messages.
#' @noRd
lattice_index <- function(at, column, label) {
  if (is.factor(at) || is.character(at)) {
    numbers <- suppressWarnings(as.numeric(as.character(at)))
    if (!anyNA(numbers)) at <- numbers
  }
  if (!typeof(at) %in% c("integer", "double") || !isTRUE(all(abs(unclass(at)) < 1e300))) {
    fail(
      label, " has missing, infinite or non-numeric coordinates in `", column, "`. Drop those ",
      "rows, or give numbers or a factor with its levels in order."
    )
  }
  at <- as.double(unclass(at))
  values <- sort(unique(at))
  span <- values[length(values)] - values[1L]
  lines <- values[c(TRUE, diff(values) > 1e-13 * max(abs(values)) + 1e-9 * span)]
  if (length(lines) == 1L) {
    return(rep(1, length(at)))
  }
  gaps <- diff(lines)
  step <- commonest_gap(gaps)
  index <- c(0, cumsum(round(gaps / step)))
  if (any(abs(lines - lines[1L] - index * span / max(index)) > 0.02 * span / max(index))) {
    # Plain row numbers may have gaps more often than not.
    if (is_whole(lines) && min(gaps) == 1 && span < 2 * length(lines)) {
      return(at - lines[1L] + 1)
    }
    worst <- sort(utils::head(order(-abs(gaps / step - round(gaps / step))), 2L))
    fail(
      label, " has unevenly spaced coordinates in `", column, "`: the usual step is ",
      signif(step, 6L), ", but it has ", toString(signif(lines[union(worst, worst + 1L)], 10L)),
      ". Correct or round them, or number the lines with `match(v, sort(unique(v)))`."
    )
  }
  index[findInterval(at, lines)] + 1
}

#' The commonest of some distances, allowing for rounding; the smallest if several are
#' `gaps` numeric, all positive.
#' @noRd
commonest_gap <- function(gaps) {
  gaps <- sort(gaps)
  last_alike <- findInterval(gaps * 1.05, gaps)
  first <- which.max(last_alike - seq_along(gaps))
  mean(gaps[first:last_alike[first]])
}
