# Numbers as bytes, and back.

#' Unsigned integers from bytes, as doubles since they may pass 2^31
#' `bytes` raw; `size` numeric(1), bytes per integer; `endian` character(1). `"big"` or `"little"`.
#' @noRd
as_unsigned <- function(bytes, size = length(bytes), endian = "big") {
  weights <- 256^(seq_len(size) - 1L)
  colSums(matrix(as.integer(bytes), size) * if (endian == "big") rev(weights) else weights)
}

#' `values` numeric, whole numbers under 2^31; `size` integer(1), bytes for each.
#' @noRd
little_endian <- function(values, size = 4L) {
  writeBin(as.integer(values), raw(), size = size, endian = "little")
}

#' `values` numeric.
#' @noRd
as_single <- function(values) {
  readBin(writeBin(as.double(values), raw(), size = 4L), "double", length(values), size = 4L)
}
