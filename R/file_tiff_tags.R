tiff_tags <- c(
  kind = 254, width = 256, height = 257, bits = 258, compression = 259, photometric = 262,
  fill_order = 266, description = 270, offsets = 273, orientation = 274, samples = 277,
  strip_rows = 278, counts = 279, x_resolution = 282, y_resolution = 283, planar = 284,
  resolution_unit = 296, software = 305, predictor = 317, palette = 320, tile_width = 322,
  tile_height = 323, offsets = 324, counts = 325, extra = 338, sample_format = 339,
  pixel_scale = 33550, tie_points = 33922, transform = 34264, geo_keys = 34735, geo_numbers = 34736,
  geo_text = 34737, gdal_notes = 42112, no_data = 42113
)

tiff_defaults <- list(
  kind = 0, width = 0, height = 0, bits = 1, compression = 1, photometric = 1, fill_order = 1,
  orientation = 1, samples = 1, strip_rows = Inf, planar = 1, resolution_unit = 2, predictor = 1,
  tile_width = 0, tile_height = 0, sample_format = 1
)

# The type codes of the tags that do not hold whole numbers: text, fractions and doubles.
tiff_tag_types <- c(
  description = 2, software = 2, geo_text = 2, gdal_notes = 2, no_data = 2, x_resolution = 5,
  y_resolution = 5, pixel_scale = 12, tie_points = 12, transform = 12, geo_numbers = 12
)

# Bytes per value of each tag type. Types that no tag above uses are NA.
tiff_type_sizes <- c(1, 1, 2, 4, 8, NA, NA, 2, 4, NA, NA, 8, 4, NA, NA, 8)

max_tiff_pages <- 65535L

#' `connection` an open binary `connection`; `file` list with its `size` and `label`. Gives a list:
#' `read(offset, n)` for bytes, `endian`, `word` (bytes per offset), and `first`, the offset of the
#' first directory.
#' @noRd
tiff_stream <- function(connection, file) {
  read <- function(offset, n) {
    if (offset + n > file$size) fail_damaged(file, "a tag points past its end")
    seek(connection, offset)
    readBin(connection, "raw", n)
  }
  endian <- if (read(0, 1) == charToRaw("M")) "big" else "little"
  word <- if (as_unsigned(read(2, 2), endian = endian) == 43) 8 else 4
  first <- as_unsigned(read(word, word), endian = endian)
  list(read = read, endian = endian, word = word, first = first)
}

#' The tags of one directory
#' `stream` from `tiff_stream()`; `offset` numeric(1), where the directory starts; `wanted` some of
#' the `tiff_tags`. Gives a list of them. It also has offsets: its own as `at`, that of the next
#' directory as `following`, and where it and its long values start as `occupied`.
#' @noRd
tiff_directory <- function(stream, offset, wanted = tiff_tags) {
  word <- stream$word
  number <- function(bytes, size = length(bytes)) as_unsigned(bytes, size, stream$endian)
  lead <- if (word == 8) 8 else 2
  entry_size <- 4 + 2 * word
  size <- number(stream$read(offset, lead)) * entry_size
  entries <- matrix(stream$read(offset + lead, size), entry_size)
  tags <- names(wanted)[match(number(entries[1:2, ], 2L), wanted)]
  types <- number(entries[3:4, ], 2L)
  sizes <- tiff_type_sizes[match(types, seq_along(tiff_type_sizes))]
  spans <- sizes * number(entries[4 + seq_len(word), ], word)
  places <- number(entries[4 + word + seq_len(word), ], word)
  page <- c(tiff_defaults, at = offset, big_endian = stream$endian == "big")
  for (k in which(!is.na(tags) & !duplicated(tags) & spans > 0)) {
    tag <- tags[k]
    bytes <- entries[4 + word + seq_len(min(word, spans[k])), k]
    if (spans[k] > word) bytes <- stream$read(places[k], spans[k])
    values <- tag_values(bytes, tiff_tag_types[tag], sizes[k], stream$endian)
    if (tag %in% c("bits", "sample_format") && any(values != values[1L])) page$mixed <- TRUE
    page[[tag]] <- if (tag %in% names(tiff_defaults)) values[1L] else values
  }
  page$occupied <- c(offset, places[which(spans > word)])
  page$following <- number(stream$read(offset + lead + size, word))
  page
}

#' `bytes` raw; `type` numeric(1), one of the `tiff_tag_types`, or `NA` for whole numbers; `size`
#' numeric(1), bytes per value, as the file declares; `endian` character(1).
#' @noRd
tag_values <- function(bytes, type, size, endian) {
  if (is.na(type) || (type == 5 && size < 8)) {
    as_unsigned(bytes, size, endian)
  } else if (type == 2) {
    as_utf8(rawToChar(bytes[bytes != as.raw(0L)]))
  } else if (type == 5) {
    as_unsigned(bytes[1:4], 4L, endian) / as_unsigned(bytes[5:8], 4L, endian)
  } else {
    readBin(bytes, "double", length(bytes) / 8, endian = endian)
  }
}

#' The tags of every page. Only the first keeps those that describe the whole file.
#' `file` from `describe_input()`.
#' @noRd
tiff_pages <- function(file) {
  connection <- file(file$path, "rb")
  on.exit(close(connection))
  stream <- tiff_stream(connection, file)
  whole_file <- c("palette", setdiff(names(tiff_tag_types), "no_data"))
  own_tags <- tiff_tags[!names(tiff_tags) %in% whole_file]
  pages <- list()
  seen <- new.env()
  blocks <- 0
  offset <- stream$first
  while (offset != 0) {
    key <- sprintf("%.0f", offset)
    if (!is.null(seen[[key]])) fail_damaged(file, "its pages form a loop")
    seen[[key]] <- TRUE
    check_page_count(length(pages) + 1L, file)
    page <- tiff_directory(stream, offset, if (length(pages) == 0L) tiff_tags else own_tags)
    blocks <- blocks + length(page$offsets)
    if (blocks > file$size) fail_damaged(file, "it lists more strips than it has bytes")
    pages[[length(pages) + 1L]] <- page
    offset <- page$following
  }
  pages
}

#' `count` numeric(1); `file` list with a `label`.
#' @noRd
check_page_count <- function(count, file) {
  if (count > max_tiff_pages) {
    fail_file(file, "has over ", format_count(max_tiff_pages), " pages. Split it into parts.")
  }
}
