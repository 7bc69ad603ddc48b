max_top_lines <- 100L # of titles and headers
# The cells that a first line of 1, 2, 3, ... needs, to be a header under a title, or to raise doubt
# with a title or without. Fewer would flag more rows of labels.
counting_cells <- c(sure = 5L, titled = 3L, bare = 8L)

#' Set a grid's title, header and row names apart from its values
#' `lines` character, from `grid_lines()`; `sep` character(1); `file` from `describe_input()`;
#' `options` list of the grid options of `read_field()`. Gives a list: `body` (the lines of values,
#' without row names), `width` (their cells), `names` (the header's cells above them, or NULL) and
#' `named` (whether rows had names).
#' @noRd
grid_layout <- function(lines, sep, file, options) {
  counts <- count_cells(lines, sep)
  # The commonest width among the last lines; a tie goes to the wider, as titles are narrow.
  tally <- rev(table(utils::tail(counts[!is_empty_line(lines)], judged_lines)))
  width <- as.integer(names(which.max(tally)))
  top <- grid_top(lines, sep, width, file, options$header)
  kept <- seq_along(lines) > top$size & (counts == width | !is_empty_line(lines))
  body <- lines[kept]
  if (length(body) == 0L) fail_no_numbers(file)
  check_grid_width(counts[kept], names(body), width, file)

  first_cell <- paste0("^((?:\"[^\"]*\"|[^", sep, "])*+)[", sep, "]?")
  firsts <- trimws(sub(paste0(first_cell, ".*"), "\\1", body, perl = TRUE))
  filled <- !is_empty_line(body)
  rest <- sub(first_cell, "", body, perl = TRUE)
  named <- options$row_names
  if (is.null(named)) named <- has_row_names(firsts[filled], rest, top, width, file)
  if (named && width == 1L) fail_no_numbers(file)
  if (named && top$doubtful) {
    doubt <- c("line ", names(lines)[top$size], " may be a title or a named row")
    fail_ambiguous(file, doubt, "header")
  }
  list(
    body = if (named) `names<-`(rest, names(body))[filled] else body, width = width - named,
    names = utils::tail(top$names, width - named), named = named
  )
}

#' Whether each line has only separators
#' `lines` character.
#' @noRd
is_empty_line <- function(lines) {
  !grepl("[^,;|\t \"]", lines, perl = TRUE)
}

#' `counts` integer, the cells in each line; `numbers` character, the lines' numbers; `width`
#' integer(1), the count that they should have; `file` list with a `label`.
#' @noRd
check_grid_width <- function(counts, numbers, width, file) {
  odd <- which(counts != width)[1L]
  if (!is.na(odd)) {
    fail_file(
      file, "has ", counts[odd], if (counts[odd] == 1L) " cell" else " cells", " in line ",
      numbers[odd], ", where other lines have ", width, ". ",
      "Give every row the same length, and check that the file is not cut short."
    )
  }
}

#' Find the titles and the header above a grid's values
#' `lines`, `sep`, `file` as for `grid_layout()`; `width` integer(1), the cells in a line of values;
#' `header` logical(1) or NULL, the user's word on it. Gives a list: `size` (their lines), `names`
#' (the header's cells, or NULL), `stacked` (`TRUE` if there are several headers, as with a line of
#' units), and `doubtful` (whether the last title could be a row with a name).
#' @noRd
grid_top <- function(lines, sep, width, file, header) {
  top <- list(size = 0L, names = NULL, doubtful = FALSE)
  for (k in seq_len(min(length(lines), max_top_lines))) {
    cells <- split_cells(lines[k], sep)
    role <- line_role(cells, width)
    # Under a header, a name and empty cells make a row.
    padded <- length(cells) == width && width > 1L
    if (role == "values" || (role == "title" && padded && !is.null(top$names))) break
    if (role == "empty") next
    if (isFALSE(header) && length(cells) == width && any(cell_kinds(cells) != "text")) break
    if (isFALSE(header)) role <- "title"
    # A line of units does not replace the names of a long table.
    if (role == "header" && is.null(coordinate_columns(top$names))) {
      top[c("names", "stacked")] <- list(cells, !is.null(top$names))
    }
    top$size <- k
    top$doubtful <- is.null(header) && role == "title" && length(cells) > 1L
  }
  below <- which(seq_along(lines) > top$size & !is_empty_line(lines))
  if (length(below) == 0L) fail_no_numbers(file)
  if (isFALSE(header)) {
    return(top)
  }
  is_header <- numbers_columns(lines[below], sep, top, file, header) ||
    (is.null(top$names) && (isTRUE(header) || has_number_header(lines[below], sep, file)))
  if (is_header) {
    top <- list(size = below[1L], names = split_cells(lines[below[1L]], sep), doubtful = FALSE)
  }
  top
}

#' Whether the first line of numbers counts the columns, as the next does not
#' `lines` character, that line and those below it; `top` list, what stands above, as from
#' `grid_top()`; `sep`, `file`, `header` as for `grid_top()`.
#' @noRd
numbers_columns <- function(lines, sep, top, file, header) {
  rows <- lapply(c(lines, "")[1:2], split_cells, sep)
  # The first cell may be the corner above row names.
  cornered <- cell_kinds(rows[[1L]][1L]) != "value"
  rows <- lapply(rows, function(cells) unquote_cells(if (cornered) cells[-1L] else cells))
  counts <- function(cells) isTRUE(all(diff(suppressWarnings(as.numeric(cells))) == 1))
  width <- length(rows[[1L]])
  is_named <- length(unique(gsub("[0-9]", "", unquote_cells(top$names[-1L])))) == 1L &&
    any(grepl("[0-9]", top$names)) && length(top$names) > 2L
  is_count <- width >= 2L && rows[[1L]][1L] %in% 0:1 && counts(rows[[1L]])
  if (!is_count || counts(rows[[2L]]) || is_named) {
    return(FALSE)
  }
  is_titled <- top$size > 0L
  if (isTRUE(header) || (is_titled && width >= counting_cells[["sure"]] && is.null(top$names))) {
    return(TRUE)
  }
  is_long <- width >= counting_cells[[if (is_titled) "titled" else "bare"]]
  if (is_long && !cornered && !any(grepl("\"", lines[1L]))) {
    doubt <- c("line ", names(lines)[1L], " may be a header of column numbers, or values")
    fail_ambiguous(file, doubt, "header")
  }
  is_titled && !is.null(top$names) && has_number_header(lines, sep, file)
}

#' Whether a line near the top is `"empty"`, a `"title"`, a `"header"` or `"values"`
#' `cells` character, its cells; `width` integer(1), the cells in a line of values.
#' @noRd
line_role <- function(cells, width) {
  kinds <- cell_kinds(cells)
  texts <- sum(kinds == "text")
  if (all(kinds == "empty")) {
    "empty"
  } else if (any(kinds == "value")) {
    if (kinds[1L] == "text" && length(cells) != width) "title" else "values"
  } else if (!(width - length(cells)) %in% 0:1) {
    "title"
  } else if (texts > 1L || kinds[1L] == "empty" || width == 1L) {
    "header"
  } else {
    # One name over two columns is a header only as `write.table()` makes it.
    if (length(cells) == 1L && grepl("^\"?V1\"?$", cells)) "header" else "title"
  }
}

#' Whether a first line of numbers is a header
#' `lines` character, that line and those below it; `sep`, `file` as for `grid_layout()`.
#' @noRd
has_number_header <- function(lines, sep, file) {
  if (length(lines) < 2L) {
    return(FALSE)
  }
  cells <- split_cells(lines[1L], sep)
  below <- lapply(utils::head(lines[-1L], 20L), split_cells, sep)
  # `write.csv()` quotes names and never numbers. Quotes around a decimal comma prove nothing.
  if (all(grepl("^\"[^,]*\"$", cells)) && any(grepl("^[-0-9]", unlist(below)))) {
    return(TRUE)
  }
  if (cell_kinds(cells[1L]) != "empty" || length(cells) < 2L) {
    return(FALSE)
  }
  firsts <- vapply(below, `[`, "", 1L)
  if (all(cell_kinds(firsts) == "text")) {
    return(TRUE)
  }
  if (is_monotone(cells[-1L]) && is_monotone(firsts)) {
    doubt <- c("line ", names(lines)[1L], " may be a header or values, the first one missing")
    fail_ambiguous(file, doubt, "header")
  }
  FALSE
}

#' Whether cells are numbers that only rise or only fall, as indices and coordinates do
#' `cells` character.
#' @noRd
is_monotone <- function(cells) {
  values <- suppressWarnings(as.numeric(chartr(",", ".", unquote_cells(cells))))
  all(is.finite(values)) && (all(diff(values) > 0) || all(diff(values) < 0))
}

#' `firsts` character, its cells; `rest` character, the lines without them; `top` from `grid_top()`;
#' `width` integer(1), the cells in a line; `file` list with a `label`.
#' @noRd
has_row_names <- function(firsts, rest, top, width, file) {
  if (width == 1L) {
    return(FALSE)
  }
  kinds <- cell_kinds(firsts)
  quoted <- all(grepl("^\"[^,]*\"$", firsts)) && !any(grepl("\"", rest, fixed = TRUE))
  if (quoted || all(kinds == "text")) {
    return(TRUE)
  }
  if (is.null(top$names)) {
    return(FALSE)
  }
  heads <- unquote_cells(top$names)
  unnamed <- length(heads) < width || !nzchar(heads[1L])
  if (!is.null(coordinate_columns(heads))) {
    return(unnamed || tolower(heads[1L]) %in% c("id", "index"))
  }
  labels <- unquote_cells(firsts)
  counting <- all(labels == seq_along(labels) - (labels[1L] == "0"))
  # A title that is indented, or holds a separator, also leaves the first column unnamed.
  only_corner <- identical(which(!nzchar(heads)), 1L) && length(heads) == width
  if (unnamed && (counting || only_corner && !anyDuplicated(labels))) {
    return(TRUE)
  }
  stems <- gsub("[0-9]", "", heads)
  index <- counting && length(labels) > 1L && (isTRUE(top$stacked) || stems[1L] != stems[2L])
  if (unnamed && any(kinds != "empty") || index) {
    fail_ambiguous(file, "its first column may hold row names or values", "row_names")
  }
  FALSE
}
