#' `file` from `describe_input()`; `options` list of the grid options of `read_field()`.
#' @noRd
read_grid <- function(file, options) {
  lines <- grid_lines(file)
  if (is_esri_grid(lines)) {
    return(read_esri_grid(lines, file))
  }
  need_package("data.table", "to read CSV and TSV files")
  sep <- grid_separator(lines, file, options$dec)
  if (sep == " ") lines[] <- gsub(" +", " ", trimws(lines))
  layout <- grid_layout(lines, sep, file, options)
  check_declared_size(file, c(length(layout$body), layout$width), 1L)
  values <- grid_values(layout, sep, file, options$dec)
  unnamed_last <- identical(unquote_cells(utils::tail(layout$names, 1L)), "")
  numbers_rows <- isTRUE(all(values[, layout$width] == seq_len(nrow(values))))
  if (unnamed_last && numbers_rows && is.null(options$row_names)) {
    fail_file(
      file, "has an unnamed last column that may hold row names. Move it to the front, or ",
      "call `read_field()` with `row_names = FALSE`."
    )
  }
  if (length(layout$names) == layout$width && !is.null(coordinate_columns(layout$names))) {
    header <- replace(layout$names, attr(values, "remarks"), "")
    return(assemble_image(table_channels(values, header, file)))
  }
  if (is.null(options$header)) check_not_table(values, file)
  assemble_image(list(settle_empty(values, layout, sep, file, options$empty)))
}

#' `body` character, its lines of values; `sep` character(1); `file` list with a `label`.
#' @noRd
grid_decimal_mark <- function(body, sep, file) {
  has <- function(pattern) any(grepl(pattern, body, perl = TRUE))
  quoted_comma <- "\"[^\",]*,[^\",]*\"(*ACCEPT)|\"[^\"]*\"(*SKIP)(*FAIL)"
  dec <- if (has(if (sep == ",") quoted_comma else ",")) "," else "."
  # Semicolons go with decimal commas, and other separators with points. Against that custom,
  # a mark that always stands before three digits may group thousands.
  if ((dec == ",") != (sep == ";")) {
    text <- if (sep == ",") gsub("(\"[^\"]*\")|[^\"]+", "\\1", body, perl = TRUE) else body
    group <- paste0("(?<![0-9])[1-9][0-9]{0,2}([", dec, "][0-9]{3})+(?![0-9eE])")
    example <- regmatches(text, regexpr(group, text, perl = TRUE))
    others <- gsub(group, "", text, perl = TRUE)
    if (length(example) > 0L && !any(grepl(dec, others, fixed = TRUE))) {
      doubt <- c("the mark in ", example[1L], " may set off decimals or thousands")
      fail_ambiguous(file, doubt, "dec", c("\".\"", "\",\""))
    }
  }
  dec
}

#' `layout` from `grid_layout()`; `sep` character(1); `file` list with a `label`; `dec` character(1)
#' or NULL, the decimal mark, if the user gave it.
#' @noRd
grid_values <- function(layout, sep, file, dec) {
  body <- layout$body
  grouped <- !is.null(dec)
  if (is.null(dec)) dec <- grid_decimal_mark(body, sep, file)
  unclosed <- grep("\"", hide_quoted(body), fixed = TRUE)
  if (length(unclosed) > 0L) {
    fail_file(file, "has an unclosed quote in line ", names(body)[unclosed[1L]], ". Remove it.")
  }
  # The leading cell keeps fread() from skipping empty lines or guessing a layout of its own.
  read <- function(...) {
    decode(file, data.table::fread(
      text = c(paste0("0", sep, body), ""), sep = sep, dec = if (dec == sep) "." else dec,
      header = FALSE, skip = 0L, na.strings = c("", "NA"), integer64 = "double",
      blank.lines.skip = TRUE, data.table = FALSE, showProgress = FALSE, verbose = FALSE,
      nThread = 1L, encoding = "UTF-8", ...
    ))[-1L]
  }
  # fread() takes spreadsheet errors such as #DIV/0! for numbers.
  as_text <- dec == sep || any(grepl("#", body, fixed = TRUE))
  columns <- if (!as_text) read()
  is_plain <- function(column) is.numeric(column) || all(is.na(column))
  if (as_text || !all(vapply(columns, is_plain, NA))) columns <- read(colClasses = "character")
  if (!identical(dim(columns), c(length(body), as.integer(layout$width)))) {
    fail_damaged(file, "its quotes hide where cells end")
  }
  remarks <- remark_columns(columns, layout$names, file)
  columns[remarks] <- NA
  values <- unlist(columns, use.names = FALSE)
  if (is.character(values)) values <- parse_cells(values, dec, grouped, layout, file)
  structure(values, dim = dim(columns), remarks = remarks)
}

#' The columns of a long table that hold only text, if another holds values
#' `columns` data.frame; `header` character or NULL; `file` list with a `label`.
#' @noRd
remark_columns <- function(columns, header, file) {
  at <- coordinate_columns(header)
  if (is.null(at) || length(header) != length(columns)) {
    return(integer())
  }
  kinds <- lapply(columns, function(cells) {
    if (is.character(cells)) cell_kinds(setdiff(cells, c(NA, missing_cells))) else "value"
  })
  has <- function(kind) setdiff(which(vapply(kinds, is.element, NA, el = kind)), at)
  remarks <- if (length(has("value")) > 0L) setdiff(has("text"), has("value"))
  if (length(remarks) > 0L) {
    caution(
      file$label, " has text in ", list_values(unquote_cells(header[remarks])), ", which is left ",
      "out. To keep it, use `read.csv()` and `as_layers()`."
    )
  }
  as.integer(remarks)
}

#' Turn cells into numbers, or say which one is not a number
#' `cells` character, the grid, column by column; `dec` character(1), the decimal mark; `grouped`
#' logical(1), whether to accept marks between thousands; `layout`, `file` as for `grid_values()`.
#' @noRd
parse_cells <- function(cells, dec, grouped, layout, file) {
  text <- unquote_cells(cells)
  text[text %in% c("", missing_cells)] <- NA
  mark <- if (dec == ".") "[,' ]" else "[.' ]"
  groups <- paste0("^[-+]?[1-9][0-9]{0,2}(", mark, "[0-9]{3})+([", dec, "][0-9]*)?$")
  has_groups <- grepl(groups, text, perl = TRUE)
  if (grouped) text[has_groups] <- gsub(mark, "", text[has_groups])
  number <- sprintf("^[-+]?(([0-9]+[%1$s]?[0-9]*|[%1$s][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)$", dec)
  bad <- which(!is.na(text) & !grepl(number, text, ignore.case = TRUE, perl = TRUE))[1L]
  if (!is.na(bad)) {
    place <- arrayInd(bad, c(length(layout$body), layout$width))
    fail_file(
      file, "has ", encodeString(strtrim(text[bad], 40L), quote = "\""), " in line ",
      names(layout$body)[place[1L]], ", column ", place[2L] + layout$named,
      ", which is not a number with the decimal mark \"", dec, "\". ",
      "Correct it or leave it empty, or set `header`, `row_names` or `dec` in `read_field()`.",
      if (!is.null(coordinate_columns(layout$names))) {
        " For a table with columns of text, use `read.csv()` and `as_layers()`."
      }
    )
  }
  as.numeric(chartr(dec, ".", text))
}

#' Keep or drop the rows, and the columns at the sides, that have only empty cells
#'
#' They may be masked pixels, or a spreadsheet's padding. A name shows that they are pixels.
#' `values` matrix, from `grid_values()`; `layout`, `sep`, `file` as for `grid_values()`; `empty`
#' `"keep"`, `"drop"` or NULL.
#' @noRd
settle_empty <- function(values, layout, sep, file, empty) {
  body <- layout$body
  rows <- is_empty_line(body) & !layout$named
  blank <- paste0("[\" ]*[", sep, "]")
  edge <- function(pattern) {
    min(count_cells(regmatches(body, regexpr(pattern, body, perl = TRUE)), sep)) - 1L
  }
  columns <- logical(ncol(values))
  if (all(is.na(values[, 1L]))) columns[seq_len(edge(paste0("^(", blank, ")*+")))] <- TRUE
  if (all(is.na(values[, ncol(values)]))) {
    trailing <- paste0("(?<![\" ", sep, "])\"?[\" ", sep, "]*+$|^[\" ", sep, "]*+$")
    columns[ncol(values) + 1L - seq_len(edge(trailing))] <- TRUE
  }
  headed <- length(layout$names) == ncol(values)
  if (headed) columns <- columns & cell_kinds(layout$names) == "empty"
  if (is.null(empty) && (any(rows) || (any(columns) && !headed))) {
    what <- if (any(rows)) c("line ", names(body)[rows][1L]) else c("column ", which(columns)[1L])
    doubt <- c(what, " has only empty cells, which may be missing pixels or padding")
    fail_ambiguous(file, doubt, "empty", c("\"keep\"", "\"drop\""))
  }
  if (identical(empty, "keep")) values else values[!rows, !columns, drop = FALSE]
}

#' Write a matrix as a bare grid
#' `channels` list of numeric arrays; `path`, `sep` character(1).
#' @noRd
write_grid <- function(channels, path, sep) {
  need_package("data.table", "to check a written CSV or TSV file")
  values <- channels[[1L]]
  if (length(channels) > 1L || length(dim(values)) > 2L) {
    fail("`x` has several slices or channels, but a grid holds one. Write a .tif or .nii file.")
  }
  levels <- unique(as.double(values))
  text <- sprintf("%.15g", levels)
  # Fifteen digits read well, but only seventeen tell every pair of doubles apart.
  rounded <- which(signif(levels, 15L) != levels | suppressWarnings(as.numeric(text)) != levels)
  text[rounded] <- sprintf("%.17g", levels[rounded])
  text[is.na(levels)] <- "NA"
  cells <- matrix(text[match(values, levels)], nrow(values))
  lines <- apply(cells, 1L, paste, collapse = sep)
  if (sum(nchar(lines, "bytes") + 2) > max_grid_bytes) {
    fail("`x` would make a grid of over 1 GiB. Write a .tif or .nii file instead.")
  }
  writeLines(lines, path)
}
