# RNifti wraps values of these types around to fit R's integers: uint32, int64 and uint64.
nifti_wide_types <- c(768L, 1024L, 1280L)

#' `file` from `describe_input()`; `slice` numeric(1) or NULL, an index along the third axis.
#' @noRd
read_nifti <- function(file, slice) {
  need_package("RNifti", "to read NIfTI files")
  zipped <- identical(read_bytes(file, 2L), as.raw(c(0x1f, 0x8b)))
  stored <- check_nifti_file(file, zipped, slice)
  # niftilib goes by the name: it refuses mixed case, and takes the voxels of "a.nii.gz" from
  # "a.nii" if that exists.
  path <- file$path
  extension <- if (zipped) ".nii.gz" else ".nii"
  shadowed <- zipped && file.exists(sub("[.]gz$", "", path))
  if (!endsWith(path, extension) || shadowed || stored$early) {
    path <- tempfile(fileext = ".nii")
    on.exit(unlink(path))
    copy_nifti(file, stored, path)
  }
  printed_messages(image <- decode(file, RNifti::readNifti(path, internal = TRUE)))
  header <- RNifti::niftiHeader(image)
  header$pixdim[4L] <- stored$thickness # RNifti forgets it for a single slice
  planes <- if (stored$type %in% nifti_wide_types) {
    list(read_wide_voxels(file, stored, header))
  } else {
    decode(file, nifti_planes(image, header))
  }
  assemble_nifti(planes, dim(image), header, slice)
}

#' Copy a NIfTI file uncompressed, with the true offset of its voxels in the header
#' `file`, `stored` as for `read_wide_voxels()`; `path` character(1), where to.
#' @noRd
copy_nifti <- function(file, stored, path) {
  input <- gzfile(file$path, "rb")
  on.exit(close(input))
  output <- file(path, "wb")
  on.exit(close(output), add = TRUE)
  bytes <- readBin(input, "raw", 352L)
  if (stored$early && stored$offset == 352) {
    bytes[109:112] <- writeBin(352, raw(), size = 4L, endian = stored$endian)
  } else if (stored$early) {
    bytes[if (stored$endian == "big") 176:169 else 169:176] <- c(little_endian(544), raw(4L))
  }
  left <- stored$offset + stored$voxels * nifti_voxel_size(stored$type, file)
  while (length(bytes) > 0L) {
    writeBin(bytes, output)
    left <- left - length(bytes)
    bytes <- readBin(input, "raw", min(left, 2^22))
  }
}

#' Read voxels that are too wide for R's integers
#' `file` from `describe_input()`; `stored` from `check_nifti_file()`; `header` the file's
#' `niftiHeader`.
#' @noRd
read_wide_voxels <- function(file, stored, header) {
  connection <- gzfile(file$path, "rb")
  on.exit(close(connection))
  readBin(connection, "raw", stored$offset)
  count <- nifti_voxel_size(stored$type, file) / 2
  words <- matrix(nrow = count, readBin(
    connection, "integer", stored$voxels * count,
    size = 2L, signed = FALSE, endian = stored$endian
  ))
  falling <- if (stored$endian == "big") seq_len(count) else rev(seq_len(count))
  values <- words[falling[1L], ]
  if (stored$type == 1024L) values <- values - 65536 * (values >= 32768)
  for (k in falling[-1L]) values <- values * 65536 + words[k, ]
  if (isTRUE(header$scl_slope != 0)) values * header$scl_slope + header$scl_inter else values
}

#' `image` a `niftiImage`; `file` list with `name` and `label`; `slice` numeric(1) or NULL, an index
#' along the third axis.
#' @noRd
import_nifti <- function(image, file, slice) {
  need_package("RNifti", "to read NIfTI images")
  header <- decode(file, RNifti::niftiHeader(image))
  nifti_voxel_size(header$datatype, file)
  if (inherits(image, "internalImage") && header$datatype %in% nifti_wide_types) {
    fail_file(file, "has integers too wide for RNifti to pass on. Give its file name instead.")
  }
  sides <- c(dim(image), 1L, 1L)
  check_declared_size(file, sides[1:3], prod(sides[-(1:3)]))
  check_slice_exists(slice, sides[3L], file)
  assemble_nifti(decode(file, nifti_planes(image, header)), dim(image), header, slice)
}

#' Cut voxels into channels, and add their geometry
#' `planes` list, as from `nifti_planes()`; `sides` integer, the image's size, along up to seven
#' axes; `header` its `niftiHeader`; `slice` numeric(1) or NULL.
#' @noRd
assemble_nifti <- function(planes, sides, header, slice) {
  count <- prod(sides[-(1:3)])
  sides <- c(sides, 1L, 1L)[1:3]
  channels <- list()
  for (values in planes) {
    dim(values) <- c(sides, count)
    z <- if (is.null(slice)) seq_len(sides[3L]) else slice
    channels <- c(channels, lapply(seq_len(count), function(k) {
      `dim<-`(values[, , z, k], c(sides[1:2], length(z)))
    }))
  }
  if (count == 1L) channels <- name_colours(channels)
  assemble_image(channels, nifti_geometry(header, sides, slice))
}

#' The voxels as a list of one vector, or of three for colour
#' `image` a `niftiImage`; `header` its `niftiHeader`.
#' @noRd
nifti_planes <- function(image, header) {
  voxels <- as.array(image)
  if (inherits(image, "internalImage") && header$datatype == 8L && anyNA(voxels)) {
    # R's integers have NA where int32 has its lowest value.
    slope <- isTRUE(header$scl_slope != 0)
    lowest <- if (slope) -2^31 * header$scl_slope + header$scl_inter else -2^31
    return(list(replace(as.double(voxels), is.na(voxels), lowest)))
  }
  if (!inherits(voxels, "rgbArray")) {
    return(list(as.double(voxels)))
  }
  colours <- c("red", "green", "blue", if (header$datatype == 2304L) "alpha")
  planes <- lapply(colours, function(colour) as.double(RNifti::channels(voxels, colour)))
  apply_alpha(planes, which(colours == "alpha"))
}
