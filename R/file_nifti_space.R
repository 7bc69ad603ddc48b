# The header fields that place voxels in space. The rest describe values, which labels replace.
nifti_space_fields <- c(
  "pixdim", "xyzt_units", "qform_code", "sform_code", "quatern_b", "quatern_c", "quatern_d",
  "qoffset_x", "qoffset_y", "qoffset_z", "srow_x", "srow_y", "srow_z"
)

#' Where a volume, or one slice of it, lies in space, as plain data
#' `header` a `niftiHeader`, or a list of its `nifti_space_fields`; `sides` integer(3), the volume's
#' size; `slice` numeric(1) or NULL.
#' @noRd
nifti_geometry <- function(header, sides, slice) {
  space <- unclass(header)[nifti_space_fields]
  if (!is.null(slice)) {
    sides[3L] <- 1L
    # The slice becomes the first, so both transforms move their origin along the third axis.
    for (row in c("srow_x", "srow_y", "srow_z")) {
      space[[row]][4L] <- space[[row]][4L] + (slice - 1) * space[[row]][3L]
    }
    step <- qform_matrix(space)[, 3L] * (space$qform_code > 0)
    origin <- c("qoffset_x", "qoffset_y", "qoffset_z")
    space[origin] <- as.list(unlist(space[origin]) + (slice - 1) * step)
  }
  list(type = "nifti", dim = drop_flat_side(sides), header = space)
}

#' The top three rows of the transform that the quaternion of the NIfTI standard gives
#' `space` list of the `nifti_space_fields`.
#' @noRd
qform_matrix <- function(space) {
  q <- c(space$quatern_b, space$quatern_c, space$quatern_d)
  rest <- 1 - sum(q^2)
  w <- if (isTRUE(rest > 1e-7)) sqrt(rest) else 0 # niftilib's threshold for half a turn
  cross <- rbind(c(0, -q[3L], q[2L]), c(q[3L], 0, -q[1L]), c(-q[2L], q[1L], 0))
  rotation <- 2 * outer(q, q) + 2 * w * cross + diag(w^2 - sum(q^2), 3L)
  sizes <- space$pixdim[2:4]
  sizes[is.na(sizes) | sizes <= 0] <- 1
  if (isTRUE(space$pixdim[1L] < 0)) sizes[3L] <- -sizes[3L]
  cbind(rotation * rep(sizes, each = 3L), c(space$qoffset_x, space$qoffset_y, space$qoffset_z))
}

#' The usable transforms from voxel indices, counted from 0, to millimetres
#' `geometry` list, one that is not of a scan has none. Gives a named list of 4 x 4 matrices, the
#' preferred one first.
#' @noRd
scan_transforms <- function(geometry) {
  if (geometry$type != "nifti") {
    return(list())
  }
  space <- geometry$header
  rows <- list(sform = rbind(space$srow_x, space$srow_y, space$srow_z), qform = qform_matrix(space))
  unit <- c(1, 1000, 1, 0.001, 1, 1, 1, 1)[space$xyzt_units %% 8L + 1L]
  transforms <- lapply(rows[c(space$sform_code, space$qform_code) > 0], function(top) {
    if (isTRUE(all(top[, 3L] == 0))) { # a flat image may lack a third axis: take its normal
      top[, 3L] <- top[c(2L, 3L, 1L), 1L] * top[c(3L, 1L, 2L), 2L] -
        top[c(3L, 1L, 2L), 1L] * top[c(2L, 3L, 1L), 2L]
    }
    rbind(top * unit, c(0, 0, 0, 1))
  })
  Filter(function(m) all(is.finite(m)) && det(m) != 0, transforms)
}
