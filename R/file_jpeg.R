#' Read a JPEG file
#' @param file `list`, from `describe_input()`.
#' @noRd
read_jpeg <- function(file) {
  need_package("jpeg", "to read JPEG files")
  header <- jpeg_header(file)
  # Every block of 8 x 8 pixels takes at least one bit.
  check_declared_size(file, header$sides, header$channels, prod(header$sides) / 512)
  if (!header$channels %in% c(1L, 3L)) {
    fail_file(file, "is neither grey nor RGB (it may be CMYK). Save it as an RGB picture.")
  }
  # libjpeg makes up what is missing, and says so only on the error stream.
  printed <- printed_messages(pixels <- decode(file, jpeg::readJPEG(file$path)))
  faults <- grep("Premature end|Corrupt JPEG|Inconsistent", printed, value = TRUE)
  if (length(faults) > 0L) fail_damaged(file, faults[1L])
  channels <- lapply(split_planes(pixels, top = 255), stand_upright, header$orientation)
  assemble_image(name_colours(channels))
}

#' Walk a JPEG's segments up to its frame header
#' @param file `list`, from `describe_input()`.
#' @return A `list` with `sides`, `channels` and `orientation`.
#' @noRd
jpeg_header <- function(file) {
  bytes <- read_bytes(file, min(file$size, 2^26))
  frame_markers <- setdiff(0xc0:0xcf, c(0xc4, 0xc8, 0xcc))
  orientation <- 1L
  at <- 3
  for (step in seq_len(1e4)) {
    if (at + 9 > length(bytes) || bytes[at] != 0xff) break
    marker <- as.integer(bytes[at + 1])
    if (marker %in% frame_markers) {
      sides <- rev(as_unsigned(bytes[at + 5:8], 2L))
      return(list(sides = sides, channels = as.integer(bytes[at + 9]), orientation = orientation))
    }
    size <- as_unsigned(bytes[at + 2:3])
    if (marker == 0xe1 && size > 8 && identical(bytes[at + 4:7], charToRaw("Exif"))) {
      orientation <- exif_orientation(bytes[at + 9 + seq_len(size - 8)])
    }
    is_padding <- marker == 0xff
    at <- at + if (is_padding) 1 else size + 2
  }
  fail_damaged(file, "its header is incomplete")
}

#' The orientation code in an Exif block, which is laid out as a TIFF file
#'
#' Viewers show a picture with broken Exif data as it is stored, and so do we.
#' @param bytes `raw`.
#' @noRd
exif_orientation <- function(bytes) {
  connection <- rawConnection(bytes)
  on.exit(close(connection))
  tryCatch(
    {
      stream <- tiff_stream(connection, list(size = length(bytes)))
      tiff_directory(stream, stream$first)$orientation
    },
    mrf2d_error = function(error) 1L
  )
}

#' What C code prints on the error stream while an expression runs
#' @param code An expression.
#' @noRd
printed_messages <- function(code) {
  # Message sinks do not stack, so the caller's own must be put back.
  before <- sink.number(type = "message")
  on.exit(if (before != 2L) sink(getConnection(before), type = "message"))
  utils::capture.output(invisible(code), type = "message")
}
