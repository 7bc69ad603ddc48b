# From the coordinates in a table to places on a lattice.

line_tolerance <- 0.02 # the share of a step by which a coordinate may miss its line
# Gaps that are this many times smaller than the rest may lie within a line. Less would take
# missing lines for steps.
within_line_ratio <- 3
alike_gaps <- 1.05 # the ratio up to which gaps count as one step; it covers `line_tolerance`
most_pixels_per_row <- 1000 # on a large lattice; more suggests a stray coordinate

#' Each row's position along each side of a lattice, counted from 1
#' `coordinates` named list of the user's columns; `label` character(1), their table.
#' @noRd
lattice_indices <- function(coordinates, label) {
  at <- Map(coordinate_values, coordinates, names(coordinates), label)
  for (k in seq_along(at)) at[[k]] <- snapped_to_lines(at[[k]], at[-k], 2 * line_tolerance)
  for (k in seq_along(at)) {
    # Wider clusters would set the step, and spread the rows thinly over a finer lattice.
    lines <- distinct_lines(at[[k]])
    clusters <- distinct_lines(snapped_to_lines(at[[k]], at[-k], Inf))
    if (length(clusters) <= length(lines) / 2 && length(clusters) > 2L) {
      fail_uneven(label, names(at)[k], "it has ", lines)
    }
  }
  Map(lattice_index, at, names(at), label)
}

#' `at` the user's column; `column`, `label` character(1), its name and its table. Gives numeric.
#' @noRd
coordinate_values <- function(at, column, label) {
  if (is.factor(at) || is.character(at)) {
    numbers <- suppressWarnings(as.numeric(as.character(at)))
    if (!anyNA(numbers)) at <- numbers
  }
  is_number <- typeof(at) %in% c("integer", "double")
  odd <- if (is_number) !(abs(unclass(at)) < 1e300) else is.na(suppressWarnings(as.numeric(at)))
  if (!is_number || !isFALSE(any(odd))) {
    fail(
      label, " has missing, infinite or non-numeric coordinates in `", column, "`, such as ",
      describe_value(as.vector(at)[which.max(is.na(odd) | odd)]), ". Drop those rows, or give ",
      "numbers or a factor with its levels in order."
    )
  }
  as.double(unclass(at))
}

#' The distinct values of a coordinate, but for floating-point error
#' `at` numeric.
#' @noRd
distinct_lines <- function(at) {
  values <- sort(unique(at))
  values[c(TRUE, diff(values) > 1e-13 * max(abs(values)) + 1e-9 * diff(range(values)))]
}

#' Move clusters of coordinates to their middles, if that merges no two rows
#' `at` numeric; `others` list of the other coordinates; `width` numeric(1), the widest cluster as
#' a share of the distance between two.
#' @noRd
snapped_to_lines <- function(at, others, width) {
  lines <- distinct_lines(at)
  gaps <- sort(diff(lines))
  jumps <- which(gaps[-1L] >= within_line_ratio * gaps[-length(gaps)])
  for (jump in rev(jumps)) {
    first <- c(TRUE, diff(lines) > gaps[jump])
    ends <- cbind(lines[first], lines[c(first[-1L], TRUE)])
    if (max(ends[, 2L] - ends[, 1L]) > width * min(diff(rowMeans(ends)))) next
    snapped <- rowMeans(ends)[findInterval(at, ends[, 1L])]
    if (!anyDuplicated(row_keys(c(list(snapped), others)))) {
      return(snapped)
    }
  }
  at
}

#' A value for each row, equal where all columns are
#' `columns` list of two or more vectors.
#' @noRd
row_keys <- function(columns) {
  Reduce(function(a, b) complex(real = match(a, a), imaginary = match(b, b)), columns)
}

#' Positions along one side of a lattice, counted from 1
#' `at` numeric; `column`, `label` as for `coordinate_values()`.
#' @noRd
lattice_index <- function(at, column, label) {
  lines <- distinct_lines(at)
  if (length(lines) == 1L) {
    return(rep(1, length(at)))
  }
  span <- diff(range(at))
  gaps <- diff(lines)
  step <- commonest_gap(gaps)
  index <- c(0, cumsum(round(gaps / step)))
  if (any(abs((lines - lines[1L]) * max(index) / span - index) > line_tolerance)) {
    # Plain row numbers may have gaps more often than not.
    if (is_whole(lines) && min(gaps) == 1 && span < 2 * length(lines)) {
      return(at - lines[1L] + 1)
    }
    worst <- sort(utils::head(order(-abs(gaps / step - round(gaps / step))), 2L))
    evidence <- paste0("the usual step is ", signif(step, 6L), ", but it has ")
    fail_uneven(label, column, evidence, lines[union(worst, worst + 1L)])
  }
  index[findInterval(at, lines)] + 1
}

#' `label`, `column`, `evidence` character(1); `values` numeric, the coordinates to show.
#' @noRd
fail_uneven <- function(label, column, evidence, values) {
  fail(
    label, " has unevenly spaced coordinates in `", column, "`: ", evidence,
    list_values(signif(values, 10L), 6L), ". Correct or round them, or number the lines with ",
    "`match(v, sort(unique(v)))`."
  )
}

#' The commonest of some distances, allowing for rounding; the smallest if several are
#' `gaps` numeric, all positive.
#' @noRd
commonest_gap <- function(gaps) {
  gaps <- sort(gaps)
  last_alike <- findInterval(gaps * alike_gaps, gaps)
  first <- which.max(last_alike - seq_along(gaps))
  mean(gaps[first:last_alike[first]])
}

#' The row of a long table that each pixel has, or `NA`
#' `indices` list with each row's position along each side, counted from 1; `coordinates` named list
#' of the columns that they came from, for messages; `label` character(1), the table, for messages.
#' @noRd
rows_on_lattice <- function(indices, coordinates, label = "`x`") {
  sides <- vapply(indices, max, 0, USE.NAMES = FALSE)
  if (prod(sides) > min(max_pixels, max(2^24, most_pixels_per_row * length(indices[[1L]])))) {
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

#' `column` an atomic vector; `rows` integer array, from `rows_on_lattice()`.
#' @noRd
lay_out <- function(column, rows) {
  `dim<-`(column[as.vector(rows)], dim(rows))
}
