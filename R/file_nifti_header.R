# Bytes per voxel, by data type code: integers, floats, RGB and RGBA.
nifti_type_sizes <- c(
  "2" = 1, "256" = 1, "4" = 2, "512" = 2, "8" = 4, "768" = 4, "1024" = 8, "1280" = 8,
  "16" = 4, "64" = 8, "128" = 3, "2304" = 4
)

#' Check a NIfTI header against the file, before niftilib allocates what it declares
#' `file`, `slice` as for `read_nifti()`; `zipped` logical(1), whether the file is compressed. Gives
#' a list: the voxels' `type`, `offset`, `endian` and count (`voxels`), the slices' `thickness`, and
#' whether the header gives too `early` an offset.
#' @noRd
check_nifti_file <- function(file, zipped, slice) {
  connection <- gzfile(file$path, "rb")
  on.exit(close(connection))
  bytes <- decode(file, readBin(connection, "raw", 352L))
  if (!identical(sniff_format(bytes[1:4]), "NIfTI")) {
    fail_file(file, "is not a NIfTI file. Check its extension, or save it again.")
  }
  if (length(bytes) < 352L) fail_damaged(file, "its header is incomplete")
  endian <- if (bytes[1L] == 0) "big" else "little"
  field <- function(at, size, n = 1L) as_unsigned(bytes[at + seq_len(size * n)], size, endian)
  real <- function(at, size) readBin(bytes[at + 1:8], "double", size = size, endian = endian)
  header <- if (field(0L, 4L) == 348) {
    list(
      dim = field(40L, 2L, 8L), type = field(70L, 2L), offset = real(108L, 4L),
      thickness = real(88L, 4L), magic = bytes[345:346]
    )
  } else {
    list(
      dim = field(16L, 8L, 8L), type = field(12L, 2L), offset = field(168L, 8L),
      thickness = real(128L, 8L), magic = bytes[5:6]
    )
  }
  # By the standard, voxels start no earlier than four bytes after the header.
  offset <- max(floor(header$offset), field(0L, 4L) + 4)
  valid <- header$dim[1L] %in% 1:7 && identical(header$magic, charToRaw("n+"))
  if (!valid || !is.finite(offset)) fail_damaged(file, "its header is not valid")
  sides <- c(header$dim[1L + seq_len(header$dim[1L])], 1, 1)
  needed <- offset + prod(sides) * nifti_voxel_size(header$type, file)
  check_declared_size(
    file, sides[1:3], prod(sides[-(1:3)]), if (zipped) needed / max_deflate_ratio else needed
  )
  check_slice_exists(slice, sides[3L], file)
  if (zipped) check_gzip_stream(connection, needed - length(bytes), file)
  list(
    type = header$type, thickness = header$thickness, offset = offset, endian = endian,
    voxels = prod(sides), early = header$offset < offset
  )
}

#' Read a gzip stream to its end, where its checksum is: niftilib stops short of that
#' `connection` an open `gzfile` connection; `needed` numeric(1), the bytes that it should still
#' hold; `file` from `describe_input()`.
#' @noRd
check_gzip_stream <- function(connection, needed, file) {
  while (needed > -2^24) {
    got <- length(decode(file, readBin(connection, "raw", 2^22)))
    if (got == 0L) break
    needed <- needed - got
  }
  if (needed > 0) fail_damaged(file, format_count(needed), " bytes of voxels are missing")
}

#' `type` numeric(1), its NIfTI code; `file` list with a `label`.
#' @noRd
nifti_voxel_size <- function(type, file) {
  size <- unname(nifti_type_sizes[as.character(type)])
  if (is.na(size)) {
    fail_file(file, "has complex or unknown voxels (type ", type, "). Save it with real values.")
  }
  size
}
