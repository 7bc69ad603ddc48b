# A file's tags alone choose its decoder. Ours takes the common compressions, in any layout and
# sample type, since no library gets all of those right. GDAL takes the rest, such as JPEG.

# `ratio` is the most that each can gain.
tiff_codecs <- list(
  code = c(1, 5, 8, 32946, 32773), name = c("none", "lzw", "deflate", "deflate", "packbits"),
  ratio = c(1, 4096, 1032, 1032, 64)
)

# The other compressions: fax, JPEG, ThunderScan, PixarLog, LERC, LZMA, ZSTD, WebP and JPEG XL.
gdal_compressions <- c(2:4, 6:7, 32809, 32909, 34887, 34925, 50000:50002, 52546)

#' The decoder of a file: `"own"` or `"gdal"`
#' `pages` from `tiff_pages()`.
#' @noRd
tiff_decoder <- function(pages) {
  is_common <- function(page) page$compression %in% tiff_codecs$code && page$photometric != 6
  if (all(vapply(pages, is_common, NA))) "own" else "gdal"
}

#' A matrix for each sample of part of a page, upright if the page has the usual orientation
#' `page` list, which has passed `check_tiff_page()`; `window` list with the first and last stored
#' column, and the first and last line; `file` from `describe_input()`; `decoder` character(1), from
#' `tiff_decoder()`; `no_data` numeric, for each sample the value to read as NA.
#' @noRd
decode_page <- function(page, window, file, decoder, no_data = rep(NA_real_, page$samples)) {
  corner <- c(window[[1L]][1L], window[[2L]][1L]) - 1
  sides <- window_sides(window)
  check_declared_size(file, sides, page$samples)
  if (decoder == "gdal") {
    return(apply_bands(decode_with_gdal(page, corner, sides, file), list(no_data = no_data)))
  }
  held <- page$held %||% unpacked_blocks(page, window, file)
  cpp_read_blocks(held$words, held$blocks, tiff_coding(page), as.double(no_data), corner, sides)
}

#' The samples in a window, in about the room that they take uncompressed. As a page's `held`, they
#' serve `decode_page()` for any window within that one.
#' Those that it held before are overwritten.
#' `page`, `window`, `file` as for `decode_page()`. Gives a list: the `words`, and a table of the
#' `blocks` that they come from, as `Block` reads it in C++.
#' @noRd
unpacked_blocks <- function(page, window, file) {
  coding <- tiff_coding(page)
  blocks <- tiff_blocks(page)
  x <- pmax(blocks$x, window[[1L]][1L] - 1)
  y <- pmax(blocks$y, window[[2L]][1L] - 1)
  width <- pmin(blocks$x + coding$width, window[[1L]][2L]) - x
  height <- pmin(blocks$y + coding$height, window[[2L]][2L]) - y
  # No codec doubles its data, so a larger count can only waste memory.
  counts <- pmin(page$counts, 2 * blocks$row_size * coding$height + 1024)
  blocks <- cbind(x, y, width, height, blocks$sample, page$offsets, counts)
  blocks <- blocks[width > 0 & height > 0, , drop = FALSE]
  words <- cpp_unpack_blocks(enc2native(file$path), blocks, coding, page$held$words)
  if (is.character(words)) fail_damaged(file, words)
  list(words = words, blocks = blocks)
}

#' `plane` a matrix from `decode_page()`; `page` from `tiff_pages()`.
#' @noRd
oriented <- function(plane, page) {
  if (page$orientation == 1) plane else stand_upright(stand_upright(plane), page$orientation)
}

#' How the blocks of a page are stored, for `Coding` in C++
#' `page` from `tiff_pages()`.
#' @noRd
tiff_coding <- function(page) {
  codec <- tiff_codecs$name[match(page$compression, tiff_codecs$code)]
  in_tiles <- page$tile_width > 0
  list(
    bits = page$bits, kind = c(1, 2, 3, 1)[page$sample_format], big_endian = page$big_endian,
    predictor = if (codec %in% c("lzw", "deflate")) page$predictor else 1,
    per_pixel = if (page$planar == 2) 1 else page$samples, samples = page$samples,
    codec = codec, reversed = page$fill_order == 2,
    width = if (in_tiles) page$tile_width else page$width,
    height = if (in_tiles) page$tile_height else min(page$strip_rows, page$height),
    fill = if (is.null(page$no_data)) 0 else NA_real_
  )
}

#' Where each strip or tile starts (`x`, `y` and `sample`, from 0), and the bytes in its rows
#' `page` from `tiff_pages()`, with an offset for each block.
#' @noRd
tiff_blocks <- function(page) {
  coding <- tiff_coding(page)
  across <- ceiling(page$width / coding$width)
  down <- ceiling(page$height / coding$height)
  k <- seq_along(page$offsets) - 1
  list(
    x = k %% across * coding$width, y = k %/% across %% down * coding$height,
    sample = k %/% (across * down),
    row_size = ceiling(coding$width * coding$per_pixel * page$bits / 8)
  )
}

#' Refuse a page that cannot be decoded, or whose pixels are not all in the file
#' `page` from `tiff_pages()`; `file` from `describe_input()`.
#' @noRd
check_tiff_page <- function(page, file) {
  sides <- c(page$width, page$height)
  if (any(c(sides, page$samples) < 1)) check_declared_size(file, sides, page$samples)
  check_tiff_samples(page, file)
  coding <- tiff_coding(page)
  block <- c(coding$width, coding$height)
  count <- prod(ceiling(sides / block), page$samples / coding$per_pixel)
  if (!identical(as.double(c(length(page$offsets), length(page$counts))), c(count, count))) {
    fail_damaged(file, "its strips do not match its ", format_sides(sides), " pixels")
  }
  if (max(sides, prod(block, coding$per_pixel)) > max_values) {
    fail_file(
      file, "has strips or sides past the limit of ", format_count(max_values), " values. Save ",
      "it in tiles."
    )
  }
  if (any(page$offsets + page$counts > file$size)) fail_damaged(file, "its pixels run past its end")
  blocks <- tiff_blocks(page)
  lines <- if (page$tile_width > 0) block[2L] else pmin(block[2L], sides[2L] - blocks$y)
  needed <- blocks$row_size * lines
  ratio <- tiff_codecs$ratio[match(page$compression, tiff_codecs$code)]
  # GDAL may omit empty blocks, and YCbCr may be subsampled.
  is_listed <- page$counts > 0 | page$offsets > 0
  if (any(is_listed & page$counts * ratio < needed, na.rm = TRUE) && page$photometric != 6) {
    fail_damaged(file, "it has too few bytes for ", format_sides(sides), " pixels")
  }
}

#' Refuse samples that are not plain numbers of one type
#' `page`, `file` as for `check_tiff_page()`.
#' @noRd
check_tiff_samples <- function(page, file) {
  widths <- if (page$sample_format == 3) c(16, 32, 64) else 1:64
  if (!page$sample_format %in% 1:4 || !page$bits %in% widths || isTRUE(page$mixed)) {
    fail_file(
      file, "holds complex numbers, or samples of a rare or mixed type. Save it with integers or ",
      "floats of one size."
    )
  }
  # Writers disagree on the order of their bytes.
  if (page$bits %in% c(24, 40, 48, 56)) {
    fail_file(file, "has samples of ", page$bits, " bits. Save it with 16, 32 or 64.")
  }
  if (page$photometric %in% c(8:10, 32844:32845)) {
    fail_file(file, "has its colours in CIELAB or LogLuv. Save it as RGB, or as plain bands.")
  }
  if (!page$compression %in% c(tiff_codecs$code, gdal_compressions)) {
    fail_file(
      file, "has an unknown compression (code ", page$compression, "), or is damaged. Save it ",
      "with LZW or deflate."
    )
  }
  predictor <- tiff_coding(page)$predictor
  if (page$samples > 65535 || !predictor %in% 1:3 || (predictor > 1 && page$bits %% 8 != 0)) {
    fail_damaged(file, "its tags are not valid")
  }
}

#' `page` from `tiff_pages()`.
#' @noRd
declared_no_data <- function(page) {
  suppressWarnings(as.numeric(page$no_data %||% NA))
}

#' The planes of `decode_page()`, from GDAL
#' `page`, `file` as for `decode_page()`; `corner`, `sides` numeric(2), the first pixel, counted
#' from 0, and the size of the part.
#' @noRd
decode_with_gdal <- function(page, corner, sides, file) {
  need_package("terra", "to read TIFF files with JPEG or a rare compression")
  # Unless it is asked for raw samples, GDAL turns CMYK into RGB.
  prefix <- if (page$photometric == 5) "GTIFF_RAW:" else ""
  source <- sprintf("%sGTIFF_DIR:off:%.0f:%s", prefix, page$at, as_utf8(file$path))
  # A virtual raster may crash GDAL if its source is not what it says.
  report <- gdal_report(source, file)
  n_bands <- sum(grepl(band_heading, report))
  size <- sprintf("Size is %.0f, %.0f", page$width, page$height)
  if (!size %in% report || n_bands < page$samples) fail_damaged(file, "GDAL cannot open it")
  virtual <- tempfile(fileext = ".vrt")
  on.exit(unlink(virtual))
  writeLines(virtual_raster(source, page$samples, corner, sides), virtual, useBytes = TRUE)
  planes <- unname(raster_channels(decode(file, terra::rast(virtual), gdal_faults), file))
  # Before version 3.7, GDAL takes signed bytes for unsigned ones.
  if (has_signed_bytes(page)) lapply(planes, function(v) v - 256 * (v > 127)) else planes
}

#' `page` from `tiff_pages()`.
#' @noRd
has_signed_bytes <- function(page) {
  page$sample_format == 2 && page$bits == 8
}

#' The XML of a virtual raster that shows part of a source as it is stored
#'
#' It has coordinates, since versions of terra differ on whether to flip a raster without them.
#' `source` character(1). GDAL's name for the source; `n_bands` numeric(1); `corner`, `sides`
#' numeric(2).
#' @noRd
virtual_raster <- function(source, n_bands, corner, sides) {
  area <- "<%sRect xOff='%.0f' yOff='%.0f' xSize='%d' ySize='%d'/>"
  areas <- sprintf(area, c("Src", "Dst"), c(corner[1L], 0), c(corner[2L], 0), sides[1L], sides[2L])
  # A shared source would outlive a failed read, and then stand for a newer file of that name.
  band <- paste0(
    "<VRTRasterBand dataType='Float64' band='%1$d'><SimpleSource><SourceFilename shared='0'>%2$s",
    "</SourceFilename><SourceBand>%1$d</SourceBand>%3$s</SimpleSource></VRTRasterBand>"
  )
  c(
    sprintf("<VRTDataset rasterXSize='%d' rasterYSize='%d'>", sides[1L], sides[2L]),
    "<GeoTransform>0, 1, 0, 0, 0, -1</GeoTransform>",
    sprintf(band, seq_len(n_bands), xml_escaped(source), paste(areas, collapse = "")),
    "</VRTDataset>"
  )
}

#' List each line of uncompressed strips as a strip, since one strip may be the whole image
#' `page` list, which has passed `check_tiff_page()`.
#' @noRd
with_single_lines <- function(page) {
  if (page$compression != 1 || page$tile_width > 0 || page$photometric == 6 || 0 %in% page$counts) {
    return(page)
  }
  blocks <- tiff_blocks(page)
  lines <- pmin(page$strip_rows, page$height - blocks$y)
  page$offsets <- rep(page$offsets, lines) + (sequence(lines) - 1) * blocks$row_size
  page$counts <- rep(blocks$row_size, sum(lines))
  replace(page, "strip_rows", 1)
}
