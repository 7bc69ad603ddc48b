max_grid_bytes <- 2^30
judged_lines <- 25L # from which a layout is told; more would reach the titles of short files

#' Decode a text file by its byte-order mark
#' `file` from `describe_input()`. Gives `character(1)`, in UTF-8.
#' @noRd
read_text <- function(file) {
  if (file$size > max_grid_bytes) {
    fail_file(
      file, "has ", format_count(file$size), " bytes, past the limit of ",
      format_count(max_grid_bytes), " for text. Save it as TIFF or NIfTI."
    )
  }
  refuse <- function() {
    fail_file(file, "is not plain text, or is cut short. Save it as CSV in UTF-8.")
  }
  bytes <- read_bytes(file)
  # Without a mark, UTF-16 shows by the zero half of each ASCII character.
  starts <- c(
    "UTF-32LE" = "^fffe0000", "UTF-32BE" = "^0000feff",
    "UTF-16LE" = "^(fffe|..00..00)", "UTF-16BE" = "^(feff|00..00)"
  )
  wide <- names(starts)[vapply(starts, grepl, NA, paste(bytes[1:4], collapse = ""))]
  if (length(wide) > 0L && length(bytes) > 1L) {
    bytes <- iconv(list(bytes), wide[1L], "UTF-8", toRaw = TRUE, sub = "\001")[[1L]]
  }
  if (length(bytes) == 0L || any(bytes <= as.raw(8L))) refuse()
  as_utf8(rawToChar(bytes))
}

#' The lines of a text grid that hold something, named by their numbers
#' `file` from `describe_input()`.
#' @noRd
grid_lines <- function(file) {
  text <- read_text(file)
  # Not a named vector: names in code are translated to the locale, which may lack these.
  odd <- c("\r\n", "\r", "\ufeff", "\u200b", "\032", "\u00a0", "\u202f", "\u2212")
  plain <- c("\n", "\n", "", "", "", " ", " ", "-")
  for (k in seq_along(odd)) text <- gsub(odd[k], plain[k], text, fixed = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE)[[1L]]
  names(lines) <- seq_along(lines)
  # Besides blank lines: comments, and the separator hint that Excel reads.
  lines <- lines[!grepl("^( *$|#( |$)|\"?sep=.\"?$)", lines, perl = TRUE)]
  if (!any(grepl("[0-9]|NA|Inf", lines, perl = TRUE))) fail_no_numbers(file)
  lines
}

#' `file` list with a `label`.
#' @noRd
fail_no_numbers <- function(file) {
  fail_file(file, "holds no row of numbers. Save the grid with one number in each cell.")
}

#' `file` list with a `label`; `doubt` character, what is unclear, pasted together; `option`
#' character(1), the argument that settles it; `values` character(2), its values, as code.
#' @noRd
fail_ambiguous <- function(file, doubt, option, values = c("TRUE", "FALSE")) {
  fail_file(
    file, "is ambiguous: ", paste(doubt, collapse = ""), ". Call `read_field()` with ",
    paste0("`", option, " = ", values, "`", collapse = " or "), "."
  )
}

#' Replace each quoted cell by a letter, since it may hold separators
#' `lines` character.
#' @noRd
hide_quoted <- function(lines) {
  gsub("\"[^\"]*\"", "q", lines, perl = TRUE)
}

#' The character between cells, judged by the last lines, which are not titles
#' `lines` character; `file` from `describe_input()`; `dec` character(1) or NULL, the decimal mark,
#' if the user gave it.
#' @noRd
grid_separator <- function(lines, file, dec) {
  filled <- grep("[0-9]|NA|Inf", lines, value = TRUE, perl = TRUE)
  filled <- hide_quoted(utils::tail(filled, judged_lines))
  most <- function(pattern) mean(grepl(pattern, filled, perl = TRUE)) >= 0.5
  patterns <- c(
    ";" = ";", "\t" = "(^|[^,])\t.|^[^,]*\t", "|" = "[|]",
    " " = "^(?!.*(, | ,|,$)).*[0-9qAf] +[-+.0-9NI]", "," = ","
  )
  if (most("^[^,]*[A-Za-z] [^,]*,|,[^, ]*,")) patterns <- patterns[c(1:3, 5L, 4L)]
  sep <- names(patterns)[vapply(patterns, most, NA)][1L]
  lone_commas <- identical(sep, ",") && all(grepl("^ *([-+]?[0-9]+(,[0-9]+)?|NA|q) *$", filled))
  # `write.csv2()` puts one quoted name above a single column.
  if (lone_commas && is.null(dec) && (file$extension != "csv" || hide_quoted(lines[1L]) == "q")) {
    doubt <- c("the comma in \"", grep(",", filled, value = TRUE)[1L], "\" may be a decimal mark")
    fail_ambiguous(file, doubt, "dec", c("\",\"", "\".\""))
  }
  if (is.na(sep) || (lone_commas && identical(dec, ","))) ";" else sep
}

#' `lines` character; `sep` character(1).
#' @noRd
count_cells <- function(lines, sep) {
  lines <- hide_quoted(lines)
  1L + nchar(lines, "bytes") - nchar(gsub(sep, "", lines, fixed = TRUE), "bytes")
}

#' The cells of one line, with their quotes
#' `line`, `sep` character(1).
#' @noRd
split_cells <- function(line, sep) {
  outside_quotes <- paste0("\"[^\"]*\"(*SKIP)(*FAIL)|[", sep, "]")
  marked <- gsub(outside_quotes, "\n", paste0(line, sep), perl = TRUE)
  trimws(strsplit(marked, "\n", fixed = TRUE)[[1L]])
}

# How R, spreadsheets, Python and databases write a missing value.
missing_cells <- c("NA", "NaN", "nan", "NAN", "N/A", "n/a", "#N/A", "NULL", "null", "None")

#' `cells` character.
#' @noRd
unquote_cells <- function(cells) {
  gsub("^[\" \t]+|[\" \t]+$", "", cells, perl = TRUE)
}

#' Whether each cell is `"empty"`, a `"value"` (a number in any style, or missing) or `"text"`
#' `cells` character.
#' @noRd
cell_kinds <- function(cells) {
  cells <- unquote_cells(cells)
  number <- "^[-+(]?([.,]?[0-9][0-9.,' ]*(e[-+]?[0-9]+)?|inf|infinity) ?[-%)]?$"
  is_value <- cells %in% missing_cells | grepl(number, cells, ignore.case = TRUE, perl = TRUE)
  ifelse(is_value, "value", ifelse(nzchar(cells), "text", "empty"))
}
