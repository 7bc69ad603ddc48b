#' Write an uncompressed TIFF file with a page for each slice
#'
#' The tiff package writes only values from 0 to 1, scaled to integers, so it cannot do this.
#' `channels` list of numeric arrays; `path` character(1); `tags` list of further tags, from
#' `tag_geometry()`, or NULL.
#' @noRd
write_tiff <- function(channels, path, tags = NULL) {
  sides <- c(dim(channels[[1L]]), 1L)[1:3]
  size <- c(uint8 = 1, uint16 = 2, float32 = 4, float64 = 8)[[sample_type(channels)]]
  page_pixels <- prod(sides[1:2])
  page_bytes <- page_pixels * length(channels) * size
  padding <- raw(page_bytes %% 2) # a directory must start on an even byte
  tags <- c(pixel_tags(sides, length(channels), size), tags)
  directory_bytes <- length(tiff_directory_bytes(tags, 0, 0))
  step <- page_bytes + length(padding) + directory_bytes
  if (8 + step * sides[3L] >= 2^31 || max(sides[3L], length(channels)) > max_tiff_pages) {
    fail(
      "`x` is too large for a plain TIFF: 2 GiB, and ", format_count(max_tiff_pages),
      " slices or channels. Write a .nii file instead."
    )
  }
  starts <- 8 + step * (seq_len(sides[3L]) - 1)
  directories <- c(starts + step - directory_bytes, 0)

  connection <- file(path, "wb")
  on.exit(close(connection))
  writeBin(c(charToRaw("II"), little_endian(42, 2L), little_endian(directories[1L])), connection)
  for (z in seq_along(starts)) {
    within <- seq.int((z - 1) * page_pixels + 1, z * page_pixels)
    samples <- do.call(rbind, lapply(channels, function(values) {
      as.vector(stand_upright(matrix(values[within], sides[1L])))
    }))
    # R's NA is a signalling NaN, which some readers trap.
    samples[is.na(samples)] <- NaN
    samples <- if (size > 2) as.double(samples) else as.integer(samples)
    writeBin(samples, connection, size = size, endian = "little")
    tags$offsets <- starts[z]
    directory <- tiff_directory_bytes(tags, directories[z], directories[z + 1L])
    writeBin(c(padding, directory), connection)
  }
}

#' The tags of a page that is stored as one strip
#' `sides` numeric, width and height come first; `samples`, `size` numeric(1), samples per pixel,
#' and bytes per sample.
#' @noRd
pixel_tags <- function(sides, samples, size) {
  is_rgb <- samples == 3L && size <= 2
  tags <- list(
    width = sides[1L], height = sides[2L], bits = rep(8 * size, samples), compression = 1,
    photometric = 1 + is_rgb, offsets = 0, samples = samples, strip_rows = sides[2L],
    counts = min(prod(sides[1:2], samples, size), 2^31 - 1), planar = 1,
    extra = if (!is_rgb) rep(0, samples - 1L), sample_format = rep(if (size > 2) 3 else 1, samples)
  )
  tags[lengths(tags) > 0L]
}

#' `tags` list, named as the `tiff_tags` are; `offset`, `following` numeric(1), where this directory
#' and the next start.
#' @noRd
tiff_directory_bytes <- function(tags, offset, following) {
  entries <- little_endian(length(tags), 2L)
  overflow <- raw()
  for (tag in intersect(names(tiff_tags), names(tags))) {
    is_long <- tag %in% c("width", "height", "offsets", "strip_rows", "counts")
    type <- if (tag %in% names(tiff_tag_types)) tiff_tag_types[[tag]] else 3 + is_long
    value <- tag_bytes(tags[[tag]], type)
    count <- length(value) / tiff_type_sizes[type]
    if (length(value) > 4L) {
      place <- offset + 6 + 12 * length(tags) + length(overflow)
      overflow <- c(overflow, value, raw(length(value) %% 2L))
      value <- little_endian(place)
    }
    kind <- little_endian(c(tiff_tags[[tag]], type), 2L)
    entries <- c(entries, kind, little_endian(count), value[1:4])
  }
  c(entries, little_endian(following), overflow)
}

#' The stored form of a tag's values
#' `values` numeric or character(1); `type` numeric(1), the code of its type.
#' @noRd
tag_bytes <- function(values, type) {
  if (type == 2) {
    c(charToRaw(values), raw(1L))
  } else if (type == 5) {
    below <- 10^min(9, max(0, floor(log10(2e9 / values))))
    little_endian(c(min(round(values * below), 2^31 - 1), below))
  } else if (type == 12) {
    writeBin(as.double(values), raw(), endian = "little")
  } else {
    little_endian(values %% 2^31, tiff_type_sizes[type])
  }
}
