#' The geometry that a file should get, or `NULL`
#' `x`, `like` the user's values, as for `write_field()`; `sides` integer, the size of the image to
#' write; `file` from `describe_file()`.
#' @noRd
geometry_to_write <- function(x, like, sides, file) {
  name <- if (is.null(like)) "x" else "like"
  geometry <- if (is.null(like)) carried_geometry(x) else borrowed_geometry(like)
  if (is.null(geometry)) {
    return(NULL)
  }
  if (!is_geometry(geometry)) {
    fail("`", name, "` has a geometry that is not from `read_field()`. Read its source again.")
  }
  is_scan <- geometry$type == "nifti"
  if (file$format != if (is_scan) "NIfTI" else "TIFF") {
    if (is.null(like)) {
      return(NULL)
    }
    fail_file(
      file, "cannot hold the geometry of `like`. Write a ", if (is_scan) ".nii" else ".tif",
      " file, or leave `like` out."
    )
  }
  # A resolution holds for any size.
  is_sized <- geometry$type != "tiff" || !is.null(geometry$tags$tie_points)
  if (is_sized) check_geometry_size(geometry$dim, sides, name)
  geometry
}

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

#' Give a geometry to an array or a list of channels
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

#' The geometry of one slice of a volume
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

#' Whether an object is a plain list, as of channels
#' `x` any object.
#' @noRd
is_channel_list <- function(x) {
  is.list(x) && !is.object(x)
}

#' The geometry of `like`, which must have one
#' `like` as given.
#' @noRd
borrowed_geometry <- function(like) {
  like <- as_terra(like, "like")
  geometry <- if (inherits(like, "SpatRaster")) {
    check_live_raster(like, list(label = "`like`"))
    raster_geometry(like) # a template needs no values
  } else {
    carried_geometry(import_codes(like, "like"))
  }
  if (is.null(geometry)) {
    fail(
      "`like` has no geometry. Give a NIfTI or GeoTIFF file, a SpatRaster, a niftiImage, or ",
      "what `read_field()` returned for one; or leave `like` out."
    )
  }
  geometry
}

#' Whether an object has the shape of a geometry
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

#' Refuse a geometry that is for another size of image
#' `expected`, `sides` integer, the sizes of the geometry and of the image; `name` character(1), the
#' argument that the geometry came from.
#' @noRd
check_geometry_size <- function(expected, sides, name) {
  if (identical(as.integer(expected), sides)) {
    return(invisible())
  }
  remedy <- if (!identical(as.integer(expected[1:2]), sides[1:2])) {
    "Give a `like` of the same size."
  } else if (length(expected) == 2L) {
    "To write layers as channels, pass `asplit(x, 3)`."
  } else {
    "For one slice, pass `like = read_field(source, slice = )`."
  }
  fail(
    "`x` is ", format_sides(sides), ", but the geometry of `", name, "` is for ",
    format_sides(expected), " pixels. ", remedy
  )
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
