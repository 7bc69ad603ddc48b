#' `file` from `describe_input()`.
#' @noRd
read_png <- function(file) {
  need_package("png", "to read PNG files")
  header <- read_bytes(file, 26L)
  if (length(header) < 26L || !identical(header[13:16], charToRaw("IHDR"))) {
    fail_damaged(file, "its header is incomplete")
  }
  sides <- as_unsigned(header[17:24], 4L)
  bits <- as.integer(header[25L])
  colour_type <- as.integer(header[26L])
  check_declared_size(
    file, sides,
    channels = if (colour_type %in% c(0L, 4L)) 1L else 3L,
    least_bytes = prod(sides, bits) / 8 / max_deflate_ratio
  )
  # Other warnings are about colour profiles and text, which leave the pixels whole.
  pixels <- decode(file, png::readPNG(file$path), fatal = "IDAT|tRNS")
  has_palette <- colour_type == 3L
  channels <- split_planes(pixels, top = if (has_palette) 255 else 2^bits - 1)
  alpha <- intersect(length(channels), c(2L, 4L))
  bands <- if (!has_palette) noted_bands(file)
  channels <- apply_alpha(apply_bands(channels, bands, alpha), alpha)
  page <- list(width = sides[1L], height = sides[2L], orientation = 1L)
  channels <- apply_mask_page(lapply(channels, stand_upright), mask_beside(file), page)
  assemble_image(name_colours(channels), NULL, bands$legend[seq_along(channels)])
}

#' The colour with the index 0, or `NULL` if a PNG has no palette
#' `file` from `describe_input()`, a sound PNG.
#' @noRd
first_palette_colour <- function(file) {
  if (read_bytes(file, 26L)[26L] != 3L) {
    return(NULL)
  }
  bytes <- read_bytes(file)
  at <- 8
  while (at < length(bytes) && !identical(bytes[at + 5:8], charToRaw("PLTE"))) {
    at <- at + 12 + as_unsigned(bytes[at + 1:4])
  }
  as.integer(bytes[at + 9:11])
}

#' `channels` list of numeric arrays.
#' @noRd
check_fits_png <- function(channels) {
  refuse <- function(...) fail("`x` ", ..., ". Write a .tif or .nii file instead.")
  if (length(dim(channels[[1L]])) == 3L) {
    refuse("is a volume, but a PNG holds one slice")
  }
  if (!length(channels) %in% c(1L, 3L)) {
    refuse("has ", length(channels), " channels, but a PNG holds 1 or 3")
  }
  if (max(dim(channels[[1L]])) > 1e6) {
    refuse("has a side of over 1,000,000 pixels, which PNG readers refuse")
  }
  for (values in channels) {
    odd <- values[!is.na(values) & !values %in% 0:255]
    if (length(odd) > 0L) {
      refuse("has values (", list_values(odd, 3L), ") other than the 0 to 255 of an 8-bit PNG")
    }
    if (any(is.na(values) != is.na(channels[[1L]]))) {
      refuse("has pixels that are NA in only some channels, which a PNG cannot mark")
    }
  }
}

#' Write a PNG file, with `NA` as transparent
#' `channels` list of numeric matrices; `path` character(1).
#' @noRd
write_png <- function(channels, path) {
  need_package("png", "to write PNG files")
  check_fits_png(channels)
  absent <- is.na(channels[[1L]])
  if (any(absent)) channels <- c(lapply(channels, replace, absent, 0), list(255 * !absent))
  planes <- lapply(channels, function(values) t(stand_upright(values)) / 255)
  pixels <- array(unlist(planes, use.names = FALSE), c(rev(dim(absent)), length(planes)))
  png::writePNG(pixels, path)
}
