# The tiff package trusts a file's tags, and crashes or returns stray memory for some layouts.
# So the tags are read here first, to check the file and to choose its decoder.
tiff_tags <- c(
  kind = 254, width = 256, height = 257, bits = 258, compression = 259, photometric = 262,
  fill_order = 266, description = 270, offsets = 273, orientation = 274, samples = 277,
  strip_rows = 278, counts = 279, planar = 284, tile_width = 322, tile_height = 323,
  offsets = 324, counts = 325, extra = 338, sample_format = 339, pixel_scale = 33550,
  transform = 34264, no_data = 42113
)

tiff_defaults <- list(
  kind = 0, width = 0, height = 0, bits = 1, compression = 1, photometric = 1, fill_order = 1,
  orientation = 1, samples = 1, strip_rows = Inf, planar = 1, tile_width = 0, tile_height = 0,
  sample_format = 1
)

# Bytes per value of each tag type. Types that no tag above uses are NA.
tiff_type_sizes <- c(1, 1, 2, 4, NA, NA, NA, 2, 4, NA, NA, 8, 4, NA, NA, 8)

max_tiff_pages <- 65535L

#' Start reading a TIFF or BigTIFF structure
#' @param connection An open binary `connection`.
#' @param file `list` with its `size` and `label`.
#' @return A `list`: `read(offset, n)` for bytes, `endian`, `word` (bytes per offset), and
#'   `first`, the offset of the first directory.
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

#' The tags of one directory, with the offset of the next as `following`
#' @param stream `list`, from `tiff_stream()`.
#' @param offset `numeric(1)`. Where the directory starts.
#' @noRd
tiff_directory <- function(stream, offset) {
  word <- stream$word
  number <- function(bytes, size = length(bytes)) as_unsigned(bytes, size, stream$endian)
  lead <- if (word == 8) 8 else 2
  entry_size <- 4 + 2 * word
  size <- number(stream$read(offset, lead)) * entry_size
  entries <- matrix(stream$read(offset + lead, size), entry_size)
  tags <- names(tiff_tags)[match(number(entries[1:2, ], 2L), tiff_tags)]
  types <- number(entries[3:4, ], 2L)
  sizes <- tiff_type_sizes[match(types, seq_along(tiff_type_sizes))]
  spans <- sizes * number(entries[4 + seq_len(word), ], word)
  page <- tiff_defaults
  for (k in which(!is.na(tags) & !duplicated(tags) & spans > 0)) {
    tag <- tags[k]
    bytes <- entries[4 + word + seq_len(word), k]
    bytes <- if (spans[k] > word) stream$read(number(bytes), spans[k]) else bytes[seq_len(spans[k])]
    page[[tag]] <- if (tag %in% c("description", "no_data")) {
      rawToChar(bytes[bytes > 0 & bytes < 128])
    } else if (tag == "transform") {
      readBin(bytes, "double", 16L, endian = stream$endian)
    } else {
      values <- number(bytes, sizes[k])
      if (tag %in% names(tiff_defaults)) values[1L] else values
    }
  }
  page$following <- number(stream$read(offset + lead + size, word))
  page
}

#' The tags of every page, each with its position in the file as `index`
#' @param stream `list`, from `tiff_stream()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
tiff_pages <- function(stream, file) {
  pages <- list()
  seen <- new.env()
  offset <- stream$first
  while (offset != 0) {
    key <- sprintf("%.0f", offset)
    if (!is.null(seen[[key]])) fail_damaged(file, "its pages form a loop")
    seen[[key]] <- TRUE
    index <- length(pages) + 1L
    if (index > max_tiff_pages) {
      fail_file(file, "has over ", format_count(max_tiff_pages), " pages. Split it into parts.")
    }
    pages[[index]] <- c(tiff_directory(stream, offset), index = index)
    offset <- pages[[index]]$following
  }
  pages
}

#' Refuse a page that is too large, or whose pixels are not all in the file
#' @param page `list`, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
check_tiff_page <- function(page, file) {
  sides <- c(page$width, page$height)
  check_declared_size(file, sides, page$samples)
  block <- c(page$tile_width, page$tile_height)
  if (page$tile_width == 0) block <- c(page$width, min(page$strip_rows, page$height))
  blocks <- prod(ceiling(sides / block), if (page$planar == 2) page$samples)
  if (length(page$offsets) != blocks || length(page$counts) != blocks || prod(block) > max_pixels) {
    fail_damaged(file, "its strips do not match its ", format_sides(sides), " pixels")
  }
  if (any(page$offsets + page$counts > file$size)) {
    fail_damaged(file, "its pixels run past its end")
  }
  # The most that no compression, LZW, deflate and PackBits can gain. GDAL may omit empty
  # blocks, and YCbCr may be subsampled.
  ratio <- c(1, 4096, max_deflate_ratio, 64)[match(page$compression, c(1, 5, 8, 32773))]
  too_few <- sum(page$counts) * ratio < prod(sides, page$samples, page$bits) / 8
  if (isTRUE(too_few) && all(page$counts > 0) && page$photometric != 6) {
    fail_damaged(file, "it has too few bytes for ", format_sides(sides), " pixels")
  }
  if (!page$sample_format %in% 1:4 || (page$sample_format != 3 && page$bits > 32)) {
    fail_file(file, "holds complex numbers or 64-bit integers. Save it with float samples.")
  }
}
