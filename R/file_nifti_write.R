#' Write a NIfTI file, with channels along the fourth axis
#' `channels` list of numeric arrays; `path` character(1); `geometry` list from `nifti_geometry()`,
#' or NULL.
#' @noRd
write_nifti <- function(channels, path, geometry) {
  need_package("RNifti", "to write NIfTI files")
  sides <- c(c(dim(channels[[1L]]), 1L)[1:3], if (length(channels) > 1L) length(channels))
  voxels <- as.double(unlist(channels, use.names = FALSE))
  dim(voxels) <- sides
  types <- c(uint8 = "uint8", uint16 = "uint16", float32 = "float", float64 = "double")
  version <- if (max(sides) > 32767L) 2L else 1L # NIfTI-1 has 16-bit sides
  RNifti::writeNifti(
    RNifti::asNifti(voxels, reference = geometry$header), path,
    datatype = types[[sample_type(channels)]], version = version
  )
  if (!is.null(geometry) && sides[3L] == 1L) {
    restore_voxel_size(path, geometry$header$pixdim[2:4], version, length(voxels))
  }
}

#' Put back the voxel size of a single slice
#'
#' RNifti drops a last axis of length one, and with it the thickness that the qform needs.
#' `path` character(1), a NIfTI file in this machine's byte order; `pixdim` numeric(3); `version`
#' integer(1). 1 or 2; `count` numeric(1), the number of voxels.
#' @noRd
restore_voxel_size <- function(path, pixdim, version, count) {
  input <- gzfile(path, "rb")
  bytes <- tryCatch(readBin(input, "raw", 544 + 8 * count), finally = close(input))
  field <- writeBin(as.double(pixdim), raw(), size = 4L * version)
  bytes[c(80L, 112L)[version] + seq_along(field)] <- field
  connection <- if (endsWith(path, ".gz")) gzfile(path, "wb") else file(path, "wb")
  on.exit(close(connection))
  writeBin(bytes, connection)
}
