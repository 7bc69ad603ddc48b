# Points, lines and polygons, laid on the pixels of a map a window at a time.

feature_kinds <- c("POLYGON", "LINESTRING", "POINT") # each lies on those before it
# A polygon of fewer pixels than this may hold no pixel's centre, so it marks the one it lies in.
small_polygon <- 2

#' Features in the coordinates of an image
#' `x` passes `is_features()`; `reference` the image, as for `aligned_to()`; `name` character(1).
#' Gives a list: the image's `geometry`; the features' `table`; whether each lies `inside` the
#' image; and those that do as `shapes`, a `SpatVector` for each kind with the `row` of each part.
#' @noRd
read_features <- function(x, reference, name) {
  need_package("terra", "to read points, lines and polygons")
  geometry <- placed_geometry(reference)
  if (!identical(geometry$type, "raster")) {
    fail(
      "`", name, "` holds points, lines or polygons, but the image has no map coordinates. Give ",
      "the image as a GeoTIFF or a SpatRaster, or `", name, "` as an array of its size."
    )
  }
  refuse <- function(fault) {
    fail(
      "`", name, "` cannot be read as points, lines or polygons (", fault, "). Open it with ",
      "`sf::st_read()`, and pass the layer, or the part of it, that you want."
    )
  }
  features <- watch_library(split_features(x), refuse)
  frame <- terra::as.polygons(terra::ext(unname(geometry$extent)), crs = geometry$crs)
  shapes <- lapply(features$shapes, function(shapes) {
    if (!same_crs(terra::crs(shapes), geometry$crs)) {
      # Points that the image's system cannot hold are outside it.
      shapes <- watch_library(terra::project(shapes, geometry$crs), refuse, "^$")
    }
    terra::crs(shapes) <- ""
    if (!terra::is.points(shapes)) shapes <- terra::disagg(shapes)
    shapes[which(terra::relate(shapes, frame, "intersects")), ]
  })
  inside <- seq_len(nrow(features$table)) %in% unlist(lapply(shapes, function(own) own$row))
  if (!any(inside)) {
    fail(
      "`", name, "` lies wholly outside the image, whose extent is (",
      toString(signif(geometry$extent, 10L)), "). Check the coordinate system of each."
    )
  }
  shapes <- Filter(function(own) nrow(own) > 0L, shapes)
  list(geometry = geometry, table = features$table, inside = inside, shapes = shapes)
}

#' The `table` of features, and their `shapes` by kind, since a `SpatVector` holds one
#' `x` passes `is_features()`.
#' @noRd
split_features <- function(x) {
  if (is_file_name(x)) {
    if (!file.exists(x)) stop(encodeString(x, quote = "\""), " does not exist")
    x <- normalizePath(x)
    if (length(terra::vector_layers(x)) > 1L) stop("it has several layers")
    # terra refuses a layer that mixes kinds, even polygons of one part and of several.
    if (requireNamespace("sf", quietly = TRUE)) x <- sf::st_read(x, quiet = TRUE)
  }
  if (!inherits(x, c("sf", "sfc"))) {
    shapes <- if (inherits(x, "SpatVector")) x[, ] else terra::vect(x)
    if (nrow(shapes) == 0L) stop("it is empty")
    table <- list2DF(as.list(terra::values(shapes)), nrow(shapes))
    terra::values(shapes) <- data.frame(row = seq_len(nrow(shapes)))
    return(list(table = table, shapes = list(shapes)))
  }
  need_package("sf", "to read sf objects")
  flat <- sf::st_zm(sf::st_geometry(x))
  kinds <- replace(sub("MULTI", "", sf::st_geometry_type(flat)), sf::st_is_empty(flat), NA)
  odd <- setdiff(kinds, c(feature_kinds, NA))
  if (length(odd) > 0L) stop("it has a ", odd[1L])
  rows <- split(seq_along(flat), factor(kinds, feature_kinds), drop = TRUE)
  if (length(rows) == 0L) stop("it is empty")
  shapes <- Map(function(row, kind) {
    terra::vect(sf::st_sf(row = row, geometry = sf::st_cast(flat[row], paste0("MULTI", kind))))
  }, rows, names(rows))
  columns <- if (inherits(x, "sf")) sf::st_drop_geometry(x)
  list(table = list2DF(as.list(columns), length(flat)), shapes = shapes)
}

#' Number the parts of features, and find the part on each pixel. Smaller ones lie on larger.
#' `features` from `read_features()`; `keep_small` logical(1), see `small_polygon`. Gives a list:
#' the table's `row` for each part, and `read(window)`, which gives an integer matrix of parts.
#' @noRd
feature_raster <- function(features, keep_small) {
  geometry <- features$geometry
  cell <- diff(geometry$extent)[c(1L, 3L)] / geometry$dim
  layers <- list()
  row <- integer()
  for (shapes in features$shapes) {
    parts <- length(row) + seq_len(nrow(shapes))
    row <- c(row, shapes$row)
    terra::values(shapes) <- data.frame(part = parts)
    if (!terra::is.polygons(shapes)) {
      layers <- c(layers, shapes)
      next
    }
    areas <- suppressWarnings(terra::expanse(shapes, transform = FALSE)) / prod(cell)
    layers <- c(layers, shapes[order(-signif(areas, 6L)), ])
    small <- which(areas < small_polygon & keep_small)
    if (length(small) > 0L) layers <- c(layers, terra::centroids(shapes[small, ], inside = TRUE))
  }
  painters <- lapply(layers, feature_painter, geometry, cell)
  list(row = row, read = function(window) {
    parts <- array(NA_integer_, window_sides(window))
    for (paint in painters) parts <- paint(parts, window)
    parts
  })
}

#' `shapes` a `SpatVector` with a `part`; `geometry` from `raster_geometry()`; `cell` numeric(2), a
#' pixel's size. Gives function(parts, window), which marks them on that window's matrix.
#' @noRd
feature_painter <- function(shapes, geometry, cell) {
  if (terra::is.points(shapes)) {
    # Placed once on the whole grid, so that a point on a border falls in one window only.
    points <- terra::geom(shapes)
    cells <- terra::cellFromXY(empty_raster(geometry, "part"), points[, c("x", "y"), drop = FALSE])
    sides <- geometry$dim
    at <- cbind((cells - 1) %% sides[1L] + 1, sides[2L] - (cells - 1) %/% sides[1L])
    part <- shapes$part[points[, "geom"]]
    return(function(parts, window) {
      within <- t(t(at) - c(window[[1L]][1L], window[[2L]][1L]) + 1)
      held <- which(colSums(t(within) >= 1 & t(within) <= dim(parts)) == 2L)
      replace(parts, within[held, , drop = FALSE], part[held])
    })
  }
  function(parts, window) {
    extent <- geometry$extent[c(1L, 1L, 3L, 3L)] + (unlist(window) - 1:0) * rep(cell, each = 2L)
    grid <- empty_raster(list(dim = dim(parts), extent = extent, crs = ""), "part")
    burnt <- terra::values(suppressWarnings(terra::rasterize(shapes, grid, "part")), mat = FALSE)
    burnt <- stand_upright(matrix(as.integer(burnt), nrow(parts)))
    replace(parts, !is.na(burnt), burnt[!is.na(burnt)])
  }
}

#' `x`, `reference`, `name` as for `read_features()`.
#' @noRd
feature_mask <- function(x, reference, name) {
  features <- read_features(x, reference, name)
  parts <- feature_raster(features, keep_small = FALSE)
  list(sides = features$geometry$dim, count = 1, read = function(window) !is.na(parts$read(window)))
}
