max_jpeg_scans <- 1000L # each costs a pass over the picture
max_jpeg_padding <- 16 # spare bytes after a scan; more would let a damaged one pass

#' `file` from `describe_input()`.
#' @noRd
read_jpeg <- function(file) {
  need_package("jpeg", "to read JPEG files")
  bytes <- read_bytes(file)
  segments <- jpeg_segments(bytes, file)
  frame <- segments$start[segments$marker %in% setdiff(0xc0:0xcf, c(0xc4, 0xc8, 0xcc))][1L]
  if (is.na(frame)) fail_damaged(file, "its header is incomplete")
  sides <- rev(as_unsigned(bytes[frame + 5:8], 2L))
  count <- as.integer(bytes[frame + 9])
  # Every block of 8 x 8 pixels takes at least one bit.
  check_declared_size(file, sides, count, prod(sides) / 512)
  if (!count %in% c(1L, 3L)) {
    fail_file(file, "is neither grey nor RGB (it may be CMYK). Save it as an RGB picture.")
  }
  if (!0xd9 %in% segments$marker) fail_damaged(file, "its pixels end too soon")
  pixels <- decode_jpeg(bytes, segments, bytes[frame + 1] %in% as.raw(0xc0:0xc1), file)
  page <- list(width = sides[1L], height = sides[2L])
  page$orientation <- exif_orientation(bytes, segments)
  planes <- apply_bands(split_planes(pixels, top = 255), noted_bands(file))
  channels <- lapply(planes, stand_upright, page$orientation)
  assemble_image(name_colours(apply_mask_page(channels, mask_beside(file), page)))
}

#' Walk a JPEG's segments up to its closing marker, passing over stray bytes between them
#' `bytes` raw; `file` list with a `label`. Gives a list: each segment's `marker`, `start` and
#' `end`. That of a scan has its pixels.
#' @noRd
jpeg_segments <- function(bytes, file) {
  starts <- which(bytes[-length(bytes)] == as.raw(0xff))
  starts <- starts[as.integer(bytes[starts + 1]) %in% setdiff(0xc0:0xfe, 0xd0:0xd8)]
  markers <- as.integer(bytes[starts + 1])
  ends <- starts + 1 + as_unsigned(bytes[rbind(starts + 2, starts + 3)], 2L) * (markers != 0xd9)
  following <- findInterval(ends, starts) + 1L
  walked <- logical(length(starts))
  k <- 1L
  while (k <= length(starts) && ends[k] <= length(bytes)) {
    walked[k] <- TRUE
    if (markers[k] == 0xd9) break
    if (markers[k] == 0xda) ends[k] <- min(starts[following[k]] - 1, length(bytes), na.rm = TRUE)
    k <- following[k]
  }
  if (sum(markers[walked] == 0xda) > max_jpeg_scans) {
    fail_damaged(file, "it has over ", format_count(max_jpeg_scans), " scans")
  }
  list(marker = markers[walked], start = starts[walked], end = ends[walked])
}

#' Decode a JPEG whose segments are whole
#'
#' libjpeg makes up pixels that a scan lacks, and reports only its first doubt, by printing it. So
#' it gets the segments that matter, in their regular form, and any doubt is then about the pixels.
#' `bytes` raw; `segments` from `jpeg_segments()`; `is_sequential` logical(1). `FALSE` for a
#' progressive picture; `file` list with a `label`.
#' @noRd
decode_jpeg <- function(bytes, segments, is_sequential, file) {
  scans <- segments$start[segments$marker == 0xda]
  for (start in scans[is_sequential]) {
    bytes[start + as_unsigned(bytes[start + 2:3]) + -1:1] <- as.raw(c(0, 63, 0)) # all frequencies
  }
  for (start in jpeg_notes(bytes, segments, 0xe0, "JFIF")) bytes[start + 9] <- as.raw(1) # version
  kept <- which(segments$marker < 0xe0 | segments$marker %in% c(0xe0, 0xee))
  parts <- lapply(kept, function(k) bytes[segments$start[k]:segments$end[k]])
  regular <- c(bytes[1:2], unlist(parts))
  doubts <- printed_messages(pixels <- decode(file, jpeg::readJPEG(regular)))
  doubts <- first_match(doubts, "((?:Corrupt JPEG data:|Inconsistent progression|Premature end).*)")
  # A few spare bytes after a scan, or a run of one byte, are padding. Many show damage.
  spare <- as.numeric(first_match(doubts, "([0-9]+) extraneous"))
  is_run <- function(end) length(unique(bytes[max(1, end - 11):end])) == 1L
  padded <- any(vapply(segments$end[segments$marker == 0xda], is_run, NA))
  faults <- doubts[!is.na(doubts) & (is.na(spare) | (spare > max_jpeg_padding & !padded))]
  if (length(faults) > 0L) fail_damaged(file, faults[1L])
  pixels
}

#' The starts of the application segments of one kind
#' `bytes`, `segments` as for `decode_jpeg()`; `marker` numeric(1); `name` character(1), the four
#' letters that they begin with.
#' @noRd
jpeg_notes <- function(bytes, segments, marker, name) {
  starts <- segments$start[segments$marker == marker & segments$end - segments$start > 12]
  Filter(function(start) identical(bytes[start + 4:7], charToRaw(name)), starts)
}

#' The orientation code in the Exif block, which is laid out as a TIFF file
#'
#' Viewers show a picture with broken Exif data as it is stored, and so do we.
#' `bytes`, `segments` as for `decode_jpeg()`.
#' @noRd
exif_orientation <- function(bytes, segments) {
  start <- jpeg_notes(bytes, segments, 0xe1, "Exif")[1L]
  if (is.na(start)) {
    return(1L)
  }
  block <- bytes[(start + 10):segments$end[segments$start == start]]
  connection <- rawConnection(block)
  on.exit(close(connection))
  tryCatch(
    {
      stream <- tiff_stream(connection, list(size = length(block)))
      tiff_directory(stream, stream$first, tiff_tags["orientation"])$orientation
    },
    mrf2d_error = function(error) 1L
  )
}
