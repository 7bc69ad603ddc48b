# Images that go together must lie in the same place. See `?read_field` for the geometry.

# Headers hold single precision and rounded corners, so grids may differ by this share of a pixel.
place_tolerance <- 0.05

#' `x` an array or a list of them; `target` from `placed_geometry()`; `name` character(1).
#' @noRd
turned_to <- function(x, target, name) {
  if (is.null(target)) {
    return(x)
  }
  if (is_channel_list(x)) {
    x[] <- lapply(spread_geometry(x), turned_to, target, name)
    if (!is.null(attr(x, "geometry", exact = TRUE))) attr(x, "geometry") <- target
    return(x)
  }
  own <- placed_geometry(x)
  if (is.null(own) || identical(own, target)) {
    return(x)
  }
  turn <- turn_between(own, target, name)
  `attr<-`(if (is.null(turn)) x else turn_array(x, own$dim, turn), "geometry", target)
}

#' How to lay one geometry on another, if that can be done
#' `own`, `target` from `placed_geometry()`; `name` character(1), the argument that `own` came from.
#' Gives as `scan_turn()`, or NULL if they already lie alike.
#' @noRd
turn_between <- function(own, target, name) {
  refuse <- function(fault, remedy) {
    fail(
      "`", name, "` is not aligned with the image that it goes with: ", fault, ". ", remedy,
      " If their pixels do match, set its attribute \"geometry\" to NULL after `read_field()`."
    )
  }
  if (own$type != target$type) refuse("their geometries are of unlike kinds", "Check both.")
  if (own$type == "nifti") {
    return(scan_turn(own, target, refuse))
  }
  if (own$type == "raster") check_same_raster(own, target, refuse)
  if (!isTRUE(all.equal(own$tags$tie_points, target$tags$tie_points, tolerance = 1e-9))) {
    refuse("their control points differ", "Warp both to one grid.")
  }
  NULL
}

#' The geometry of an object, if it says where the pixels lie and still fits them
#' `x` any object.
#' @noRd
placed_geometry <- function(x) {
  if (is_channel_list(x) && !is_geometry(x) && !is_geometry(x[["geometry"]])) {
    return(Find(Negate(is.null), lapply(spread_geometry(x), placed_geometry)))
  }
  geometry <- if (is_geometry(x)) x else if (is.list(x)) x[["geometry"]] else fitting_geometry(x)
  if (!is_geometry(geometry)) {
    return(NULL)
  }
  on_map <- geometry$type == "raster" || !is.null(geometry$tags$tie_points)
  if (on_map || length(scan_transforms(geometry)) > 0L) geometry
}

#' Refuse two rasters that are not on one grid. Both stand upright, so no turn can help.
#' `own`, `target` from `raster_geometry()`; `refuse` function(fault, remedy).
#' @noRd
check_same_raster <- function(own, target, refuse) {
  if (!same_crs(own$crs, target$crs)) {
    refuse("their coordinate systems differ", "Convert it with `terra::project()`.")
  }
  cell <- rep(diff(target$extent)[c(1L, 3L)] / target$dim, each = 2L)
  apart <- abs(own$extent - target$extent) > place_tolerance * cell
  if (any(own$dim != target$dim) || !isFALSE(any(apart))) {
    describe <- function(grid) {
      paste0(format_sides(grid$dim), " pixels over (", toString(signif(grid$extent, 10L)), ")")
    }
    refuse(
      paste("its size and extent are", describe(own), "and not", describe(target)),
      "Bring it to that grid with `terra::resample()`."
    )
  }
}

#' Whether two coordinate systems are one, however they are spelled; none matches any
#' `a`, `b` character(1).
#' @noRd
same_crs <- function(a, b) {
  if (identical(a, b) || !nzchar(a) || !nzchar(b)) {
    return(TRUE)
  }
  need_package("terra", "to compare coordinate systems")
  both <- lapply(c(a, b), function(crs) terra::rast(nrows = 1L, ncols = 1L, crs = crs))
  short <- vapply(both, terra::crs, "", proj = TRUE)
  (nzchar(short[1L]) && short[1L] == short[2L]) ||
    terra::compareGeom(both[[1L]], both[[2L]], stopOnError = FALSE)
}

#' How to lay the voxels of one scan on those of another
#' `own`, `target` from `nifti_geometry()`; `refuse` function(fault, remedy). Gives a list: the
#' `indices` to take along each own axis, the order of `axes`, and `sides`.
#' @noRd
scan_turn <- function(own, target, refuse) {
  from <- scan_transforms(own)
  to <- scan_transforms(target)
  # Two sforms with unlike codes lead to unlike spaces, but qforms both lead to the scanner's.
  shared <- intersect(names(from), names(to))
  if (own$header$sform_code != target$header$sform_code) shared <- setdiff(shared, "sform")
  kind <- if (length(shared) > 0L) shared[1L] else 1L
  map <- solve(from[[kind]], to[[kind]], tol = 0)[1:3, ]
  own_sides <- c(own$dim, 1L)[1:3]
  sides <- c(target$dim, 1L)[1:3]
  corners <- rbind(t(expand.grid(lapply(sides - 1L, function(last) c(0, last)))), 1)
  long <- which(sides > 1L)
  steps <- round(map[, long, drop = FALSE])
  axes <- apply(abs(steps), 2L, which.max)
  fits <- all(abs((map - round(map)) %*% corners) <= place_tolerance) &&
    all(colSums(abs(steps)) == 1) && !anyDuplicated(axes) && all(own_sides[axes] == sides[long])
  reached <- round(map) %*% corners + 1
  if (!fits || any(reached < 1 | reached > own_sides)) {
    refuse(
      "their sizes or transforms differ by more than a flip or a swap of axes",
      "Resample it to the same grid."
    )
  }
  list(
    indices = lapply(1:3, function(axis) reached[axis, 1L]:reached[axis, 8L]),
    axes = c(axes, setdiff(1:3, axes)), sides = target$dim
  )
}

#' Flip and swap the axes of an array, keeping its levels and any last side of layers
#' `x` an array; `sides` integer, those of its sides that lie in space; `turn` from `scan_turn()`.
#' @noRd
turn_array <- function(x, sides, turn) {
  layers <- dim(x)[-seq_along(sides)]
  values <- array(unclass(x), c(c(sides, 1L)[1:3], prod(layers)))
  values <- aperm(take_pixels(values, c(turn$indices, TRUE)), c(turn$axes, 4L))
  kept <- attributes(x)
  kept$dim <- c(turn$sides, layers)
  kept$dimnames <- if (length(layers) > 0L && !is.null(dimnames(x))) {
    c(vector("list", length(turn$sides)), dimnames(x)[-seq_along(sides)])
  }
  `attributes<-`(values, kept)
}
