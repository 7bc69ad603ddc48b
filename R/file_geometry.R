# A geometry says where pixels lie: see the value of `read_field()`.

#' The geometry of a fit, an image or the first of its channels to have one, or `NULL`
#' `x` any object.
#' @noRd
carried_geometry <- function(x) {
  if (inherits(x, "hmrfout")) {
    return(x[["geometry"]])
  }
  holders <- c(list(x), if (is.list(x)) x)
  Find(Negate(is.null), lapply(holders, attr, "geometry", exact = TRUE))
}

#' The geometry of an array, unless it has been reshaped since; it may have a last side of layers
#' `x` any object.
#' @noRd
fitting_geometry <- function(x) {
  geometry <- attr(x, "geometry", exact = TRUE)
  sides <- if (is_geometry(geometry)) as.integer(geometry$dim)
  if (length(sides) > 0L && identical(sides, dim(x)[seq_along(sides)])) geometry
}

#' `x` an array or a list; `geometry` list, or NULL to leave `x` as it is.
#' @noRd
with_geometry <- function(x, geometry) {
  if (!is.null(geometry)) attr(x, "geometry") <- geometry
  x
}

#' Hand the geometry of a list to those of its arrays that have none
#' `x` any object.
#' @noRd
spread_geometry <- function(x) {
  geometry <- attr(x, "geometry", exact = TRUE)
  if (is_channel_list(x) && !is.null(geometry)) {
    bare <- vapply(x, function(v) is.array(v) && is.null(attr(v, "geometry", exact = TRUE)), NA)
    x[bare] <- lapply(x[bare], with_geometry, geometry)
  }
  x
}

#' `geometry` list or NULL; `slice` numeric(1).
#' @noRd
slice_geometry <- function(geometry, slice) {
  if (length(geometry$dim) < 3L) {
    return(geometry)
  }
  if (geometry$type == "nifti") {
    return(nifti_geometry(geometry$header, geometry$dim, slice))
  }
  replace(geometry, "dim", list(geometry$dim[1:2]))
}

#' `x` any object.
#' @noRd
is_geometry <- function(x) {
  if (!is.list(x) || !is.numeric(x[["dim"]]) || anyNA(x[["dim"]])) {
    return(FALSE)
  }
  if (identical(x[["type"]], "raster")) {
    return(is.numeric(x$extent) && length(x$extent) == 4L && is.character(x$crs))
  }
  if (identical(x[["type"]], "tiff")) {
    return(is.list(x$tags) && all(names(x$tags) %in% names(tiff_tags)))
  }
  identical(x[["type"]], "nifti") && identical(names(x$header), nifti_space_fields)
}

#' One slice of a volume, as a matrix
#' `x` a matrix or a three-dimensional array; `slice` the user's value; NULL for the middle one.
#' @noRd
take_slice <- function(x, slice) {
  depth <- c(dim(x), 1L)[3L]
  slice <- check_count(slice %||% ceiling(depth / 2), "slice", 1, depth)
  if (is.matrix(x)) {
    return(x)
  }
  with_geometry(`dim<-`(x[, , slice], dim(x)[1:2]), slice_geometry(fitting_geometry(x), slice))
}

#' `x` an array. Gives a list of its layers, with its geometry.
#' @noRd
last_side_layers <- function(x) {
  last <- length(dim(x))
  size <- prod(dim(x)[-last])
  layers <- lapply(seq_len(dim(x)[last]) - 1, function(k) {
    array(x[k * size + seq_len(size)], dim(x)[-last])
  })
  names(layers) <- dimnames(x)[[last]]
  geometry <- fitting_geometry(x)
  with_geometry(layers, if (length(geometry$dim) < last) geometry)
}

#' The distance between pixels along each axis, as a multiple of the least; NULL if it is unknown
#' `x` an array, a list of them, a checked image, a raster, a fit, or a geometry.
#' @noRd
pixel_spacing <- function(x) {
  geometry <- if (is.list(x) && !is_geometry(x)) x[["geometry"]] else x
  if (!is_geometry(geometry)) geometry <- carried_geometry(x)
  if (!is_geometry(geometry)) {
    return(NULL)
  }
  spacing <- switch(geometry$type,
    nifti = abs(geometry$header$pixdim[2:4]),
    raster = diff(geometry$extent)[c(1L, 3L)] / geometry$dim[1:2],
    # ImageJ leaves out a spacing of 1.
    tiff = c(
      1 / c(geometry$tags$x_resolution %||% NA, geometry$tags$y_resolution %||% NA),
      if (!is.null(geometry$tags$description)) {
        as.numeric(stats::na.omit(c(imagej_entry(geometry$tags, "spacing", "[.0-9eE-]+"), 1)))
      }
    )
  )
  if (geometry$type == "raster" && grepl("^GEO[GD]", geometry$crs)) {
    spacing[1L] <- spacing[1L] * cospi(mean(geometry$extent[3:4]) / 180) # degrees of longitude
  }
  spacing <- unname(spacing[seq_along(geometry$dim)])
  if (all(is.finite(spacing) & spacing > 0)) spacing / min(spacing)
}
