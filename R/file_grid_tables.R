# Text files that look like grids and are not: long tables, and ESRI's ASCII grids.

# The names of coordinate columns, in lower case.
coordinate_names <- list(
  c("x", "y"), c("row", "col"), c("row", "column"), c("i", "j"), c("lon", "lat"), c("long", "lat"),
  c("longitude", "latitude"), c("easting", "northing"), c("east", "north"),
  c("array_row", "array_col")
)
# Two columns are taken for coordinates if chance would keep their pairs distinct less often.
lattice_chance <- 1e-4

#' The positions of the two coordinate columns in a header that has others too, or `NULL`
#' `cells` character or NULL.
#' @noRd
coordinate_columns <- function(cells) {
  if (length(cells) < 3L) {
    return(NULL)
  }
  names <- tolower(unquote_cells(as_utf8(cells)))
  pair <- Find(function(pair) all(pair %in% names), coordinate_names)
  # In a run of letters, such as h, i, j, k, they are mere names.
  is_alphabet <- length(names) > 4L && all(nchar(names) <= 2L) && "k" %in% names
  if (sum(nzchar(names)) > 2L && !is.null(pair) && !is_alphabet) match(pair, names)
}

#' The channels that a long table lists
#' `values` matrix, its cells; `header` character, the names of its columns, two of them
#' coordinates; `file` list with a `label`.
#' @noRd
table_channels <- function(values, header, file) {
  values <- values[rowSums(!is.na(values)) > 0L, , drop = FALSE]
  if (nrow(values) == 0L) fail_no_numbers(file)
  columns <- lapply(seq_along(header), function(k) values[, k])
  names(columns) <- unquote_cells(header)
  at <- coordinate_columns(header)
  padding <- which(!nzchar(names(columns)))
  # `z` is a third coordinate if other values remain, and else it is the value.
  third <- which(tolower(names(columns)) %in% c("z", "k", "slice"))
  is_volume <- length(third) == 1L && length(columns) - length(padding) > 3L &&
    anyDuplicated(row_keys(columns[at])) > 0L
  if (is_volume) at <- c(at, third)
  indices <- lattice_indices(columns[at], file$label)
  rows <- rows_on_lattice(indices, columns[at], file$label)
  check_declared_size(file, dim(rows), length(columns[-c(at, padding)]))
  lapply(columns[-c(at, padding)], lay_out, rows)
}

#' Whether two of the outer columns, under any names or none, run over a lattice
#' `values` a matrix or a data.frame.
#' @noRd
has_coordinates <- function(values) {
  n <- nrow(values)
  if (ncol(values) < 3L || n < 12L) {
    return(FALSE)
  }
  tried <- union(utils::head(seq_len(ncol(values)), 8L), utils::tail(seq_len(ncol(values)), 4L))
  columns <- Filter(Negate(anyNA), lapply(tried, function(k) values[, k]))
  lines <- lengths(lapply(columns, unique))
  cells <- outer(lines, lines)
  chance <- exp(lfactorial(cells) - lfactorial(pmax(cells - n, 0)) - n * log(cells))
  is_telling <- chance * choose(length(tried), 2) < lattice_chance |
    (ncol(values) == 3L & cells < 2 * n & row(cells) + col(cells) == 3L)
  are_long <- outer(lines, lines, pmin) >= 3L
  pairs <- which(is_telling & cells >= n & are_long & upper.tri(cells), TRUE)
  any(vapply(seq_len(nrow(pairs)), function(k) !anyDuplicated(row_keys(columns[pairs[k, ]])), NA))
}

#' `values` matrix, the cells of a grid; `file` list with a `label`.
#' @noRd
check_not_table <- function(values, file) {
  if (has_coordinates(values)) {
    fail_file(
      file, "is ambiguous: it may be a long table of two coordinates and values. If so, head ",
      "those columns x and y, or use `as_layers()`. If it is a grid, say whether it has a ",
      "`header` in `read_field()`."
    )
  }
}

#' `lines` character.
#' @noRd
is_esri_grid <- function(lines) {
  sum(grepl("^\\s*n(cols|rows)\\s+[0-9]+\\s*$", utils::head(lines, 8L), ignore.case = TRUE)) == 2L
}

#' `lines` character, from `grid_lines()`; `file` from `describe_input()`.
#' @noRd
read_esri_grid <- function(lines, file) {
  words <- strsplit(trimws(chartr(",", ".", lines)), "\\s+", perl = TRUE)
  key <- "^\\s*(n(cols|rows)|[xy]llc(orner|enter)|cellsize|d[xy]|nodata_value)\\s"
  top <- seq_len(sum(cumprod(grepl(key, utils::head(lines, 9L), ignore.case = TRUE))))
  entries <- suppressWarnings(as.numeric(vapply(words[top], `[`, "", 2L)))
  names(entries) <- tolower(vapply(words[top], `[`, "", 1L))
  either <- function(first, second) unname(ifelse(is.na(first), second, first))
  sides <- unname(entries[c("ncols", "nrows")])
  cell <- either(entries[c("dx", "dy")], entries["cellsize"])
  centre <- entries[c("xllcenter", "yllcenter")]
  low <- either(entries[c("xllcorner", "yllcorner")], centre - cell / 2)
  if (!all(is.finite(c(sides, cell, low))) || any(cell <= 0)) {
    fail_damaged(file, "the header of its ESRI grid is incomplete")
  }
  check_declared_size(file, sides, 1L)
  values <- decode(file, as.numeric(unlist(words[-top], use.names = FALSE)))
  if (length(values) != prod(sides)) {
    fail_damaged(file, "its ESRI grid has ", length(values), " cells, not ", format_sides(sides))
  }
  values[which(values == entries["nodata_value"])] <- NA
  extent <- stats::setNames(c(rbind(low, low + cell * sides)), c("xmin", "xmax", "ymin", "ymax"))
  beside <- sub("[^.]*$", "prj", file$path)
  crs <- if (utils::file_test("-f", beside)) readLines(beside, 100L, warn = FALSE)
  crs <- paste(crs, collapse = "")
  geometry <- list(
    type = "raster", dim = as.integer(sides), extent = extent,
    crs = if (isTRUE(grepl("^[A-Z_]+\\[", crs, useBytes = TRUE))) crs else ""
  )
  assemble_image(list(stand_upright(matrix(values, sides[1L]))), geometry)
}
