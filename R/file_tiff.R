#' Read a TIFF or GeoTIFF file
#' @param file `list`, from `describe_input()`.
#' @param slice `numeric(1)` or `NULL`. The one page to read.
#' @noRd
read_tiff <- function(file, slice) {
  connection <- file(file$path, "rb")
  on.exit(close(connection))
  stream <- tiff_stream(connection, file)
  all_pages <- tiff_pages(stream, file)
  # Bit 0 of a page's kind marks a thumbnail or an overview, and bit 2 a transparency mask.
  kinds <- vapply(all_pages, function(page) page$kind %% 8, 0)
  pages <- all_pages[kinds %in% c(0, 2)]
  if (length(pages) == 0L) fail_damaged(file, "it has no full-size page")
  check_tiff_page(pages[[1L]], file)
  mask <- if (length(pages) == 1L) utils::head(all_pages[kinds == 4], 1L)
  if (is_georeferenced(pages[[1L]], file)) {
    check_slice_exists(slice, 1L, file)
    return(read_geotiff(file, pages[[1L]], mask))
  }

  stacks <- tiff_stacks(pages, file)
  check_slice_exists(slice, ncol(stacks), file)
  if (!is.null(slice)) stacks <- stacks[, slice, drop = FALSE]
  check_tiff_stack(pages[stacks], file)
  channels <- lapply(seq_len(nrow(stacks)), function(k) {
    stack_pages(lapply(pages[stacks[k, ]], read_tiff_page, stream, file))
  })
  channels <- apply_tiff_mask(do.call(c, channels), mask, file)
  assemble_image(if (pages[[1L]]$photometric %in% c(2, 6)) name_colours(channels) else channels)
}

#' Page numbers as a matrix of channels by slices
#'
#' ImageJ stores each channel of each slice as a page, and says so in the description.
#' @param pages `list`, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
tiff_stacks <- function(pages, file) {
  text <- paste0("", pages[[1L]]$description)
  declared <- function(key) {
    found <- regmatches(text, regexec(paste0("^ImageJ=.*\n", key, "=([1-9][0-9]*)"), text))[[1L]]
    if (length(found) == 2L) as.numeric(found[2L]) else 1
  }
  if (declared("images") > length(pages) || length(pages) %% declared("channels") != 0) {
    fail_damaged(file, "it has fewer pages than its description says")
  }
  matrix(seq_along(pages), declared("channels"))
}

#' Refuse pages that do not make one image
#' @param pages `list`, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
check_tiff_stack <- function(pages, file) {
  shapes <- unique(lapply(pages, function(page) {
    c(page$width, page$height, page$samples, page$orientation %in% 5:8, tiff_alpha(page))
  }))
  if (length(shapes) > 1L) {
    fail_file(file, "has pages of different sizes. Choose one with `read_field(slice = )`.")
  }
  check_declared_size(file, c(shapes[[1L]][1:2], length(pages)), pages[[1L]]$samples)
  for (page in pages) check_tiff_page(page, file)
}

#' Join slices into one volume for each channel
#' @param slices `list` with a `list` of matrices for each slice.
#' @noRd
stack_pages <- function(slices) {
  lapply(seq_along(slices[[1L]]), function(k) {
    values <- unlist(lapply(slices, `[[`, k))
    dim(values) <- c(dim(slices[[1L]][[k]]), length(slices))
    values
  })
}

#' The position of a page's alpha channel, if it has one
#' @param page `list`, from `tiff_pages()`.
#' @noRd
tiff_alpha <- function(page) {
  # Some writers, the tiff package among them, leave out the tag that names extra samples.
  untagged <- is.null(page$extra) && page$samples == if (page$photometric == 2) 4 else 2
  if (untagged) {
    return(page$samples)
  }
  alpha <- page$samples - length(page$extra) + which(page$extra %in% 1:2)
  utils::head(alpha[alpha > 1], 1L)
}

#' Set to `NA` what a TIFF's transparency mask hides
#' @param channels `list` of numeric arrays.
#' @param mask `list` of no page or one, from `tiff_pages()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
apply_tiff_mask <- function(channels, mask, file) {
  if (length(mask) == 0L) {
    return(channels)
  }
  page <- mask[[1L]]
  check_tiff_page(page, file)
  if (page$width * page$height != length(channels[[1L]])) {
    fail_damaged(file, "its mask is not the size of its image")
  }
  shown <- stand_upright(decode_with_gdal(page, file)[[1L]], page$orientation)
  apply_alpha(c(list(shown), channels), 1L)
}

#' The upright channels of one page
#' @param page `list`, from `tiff_pages()`.
#' @param stream `list`, from `tiff_stream()`.
#' @param file `list`, from `describe_input()`.
#' @noRd
read_tiff_page <- function(page, stream, file) {
  is_float <- page$sample_format == 3
  in_strips <- all(
    page$tile_width == 0, page$planar == 1 || page$samples == 1, page$fill_order == 1,
    page$photometric != 6, page$counts > 0, page$bits %in% if (is_float) c(32, 64) else c(8, 16)
  )
  channels <- if (in_strips && page$compression == 1) {
    decode_plain_strips(page, stream, file)
  } else if (in_strips && page$bits < 64 && page$samples <= 4 && page$photometric != 3) {
    decode_with_libtiff(page, file)
  } else {
    decode_with_gdal(page, file)
  }
  if (!is.null(page$no_data)) {
    no_data <- suppressWarnings(as.numeric(page$no_data))
    if (is_float && page$bits == 32) no_data <- as_single(no_data)
    channels <- lapply(channels, function(values) replace(values, which(values == no_data), NA))
  }
  lapply(apply_alpha(channels, tiff_alpha(page)), stand_upright, page$orientation)
}

#' Scan lines of an uncompressed page, which may be of a type that the tiff package lacks
#' @param page,stream,file As for `read_tiff_page()`.
#' @noRd
decode_plain_strips <- function(page, stream, file) {
  size <- page$bits / 8
  rows <- diff(c(seq(0, page$height - 1, by = min(page$strip_rows, page$height)), page$height))
  counts <- rows * page$width * page$samples
  if (any(page$counts < counts * size)) fail_damaged(file, "a strip is too short")
  is_float <- page$sample_format == 3
  values <- unlist(lapply(seq_along(counts), function(k) {
    readBin(
      stream$read(page$offsets[k], counts[k] * size), if (is_float) "double" else "integer",
      n = counts[k], size = size, signed = page$sample_format %in% 2:3, endian = stream$endian
    )
  }))
  dim(values) <- c(page$samples, page$width * page$height)
  lapply(seq_len(page$samples), function(k) matrix(values[k, ], page$width))
}

#' Scan lines of a compressed page
#' @param page,file As for `read_tiff_page()`.
#' @noRd
decode_with_libtiff <- function(page, file) {
  need_package("tiff", "to read compressed TIFF files")
  pixels <- decode(
    file, tiff::readTIFF(file$path, all = page$index)[[1L]],
    fatal = "Decode|Premature|Corrupt|Not enough"
  )
  if (page$sample_format == 3) {
    return(split_planes(pixels))
  }
  # `as.is = TRUE` is ignored for colour, so the scaling is undone here.
  channels <- split_planes(pixels, top = 2^page$bits - 1)
  if (page$sample_format != 2) {
    return(channels)
  }
  lapply(channels, function(values) values - 2^page$bits * (values >= 2^(page$bits - 1)))
}
