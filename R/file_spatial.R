# The rasters of other packages become terra's here, and nothing further in knows their classes.

other_rasters <- c(
  "stars", "RasterLayer", "RasterStack", "RasterBrick", "PackedSpatRaster", "SpatRasterDataset"
)

#' `x` any object, of which only the `other_rasters` change; `name` character(1).
#' @noRd
as_terra <- function(x, name) {
  if (!inherits(x, other_rasters)) {
    return(x)
  }
  need_package("terra", paste("to read", class(x)[1L], "objects"))
  refuse <- function(fault) {
    fail(
      "`", name, "` is a ", class(x)[1L], " object that terra cannot take (", fault, "). Give a ",
      "regular grid that stands north up, as `stars::st_warp()` makes, or a SpatRaster."
    )
  }
  watch_library(if (inherits(x, "stars")) stars_raster(x) else terra::rast(x), refuse, gdal_faults)
}

#' A layer for each attribute, and for each place along its further dimensions
#' `x` a `stars` object.
#' @noRd
stars_raster <- function(x) {
  need_package("stars", "to read stars objects")
  if (!identical(stars::st_raster_type(x), "regular")) stop("it is not on a regular grid")
  if (inherits(x, "stars_proxy")) {
    # Unless it was cut or changed, it can stay on disk.
    on_disk <- if (is.null(attr(x, "call_list")) && length(x) == 1L) terra::rast(x[[1L]])
    sides <- c(dim(x), 1L)[1:3]
    if (!is.null(on_disk) && length(dim(x)) <= 3L && all(dim(on_disk) == sides[c(2L, 1L, 3L)])) {
      return(on_disk)
    }
    x <- stars::st_as_stars(x)
  }
  axes <- stars::st_dimensions(x)
  flat <- match(attr(axes, "raster")$dimensions, names(axes))
  sides <- unname(dim(x)[flat])
  # terra's lines run from the top left.
  order <- lapply(1:2, function(k) {
    if ((axes[[flat[k]]]$delta > 0) == (k == 1L)) seq_len(sides[k]) else sides[k]:1
  })
  cells <- aperm(array(seq_len(prod(dim(x))), dim(x)), c(flat, seq_along(axes)[-flat]))
  cells <- array(cells, c(sides, length(cells) / prod(sides)))[order[[1L]], order[[2L]], ]
  crs <- sf::st_crs(x)$wkt
  geometry <- list(
    dim = sides, extent = as.vector(sf::st_bbox(x))[c(1L, 3L, 2L, 4L)],
    crs = if (is.na(crs)) "" else crs
  )
  bands <- if (length(axes) == 3L) stars::st_get_dimension_values(x, seq_along(axes)[-flat])
  do.call(c, lapply(seq_along(x), function(k) {
    count <- length(cells) / prod(sides)
    layers <- if (count == 1L) names(x)[k] else paste0(names(x)[k], ".", seq_len(count))
    if (count > 1L && length(x) == 1L && is.character(bands)) layers <- bands
    stars_layers(x[[k]], c(cells), empty_raster(geometry, layers))
  }))
}

#' Fill a raster with one attribute of a `stars` object
#' `values` its array; `cells` integer, the order to take it in; `raster` an empty `SpatRaster`.
#' @noRd
stars_layers <- function(values, cells, raster) {
  if (is.character(values)) values <- factor(values, sorted_values(values))
  legend <- NULL
  if (is.factor(values)) {
    # stars notes the codes that a file's table leaves out.
    codes <- which(!(attr(values, "exclude") %||% TRUE)) - 1L
    if (length(codes) != nlevels(values)) codes <- seq_len(nlevels(values))
    colours <- attr(values, "colors")
    legend <- new_legend(codes, levels(values), if (length(colours) == length(codes)) colours else NA)
    values <- codes[values]
  }
  raster <- terra::setValues(raster, as.double(unclass(values))[cells])
  if (is.null(legend)) {
    return(raster)
  }
  layers <- lapply(seq_len(terra::nlyr(raster)), function(k) raster_with_legend(raster[[k]], legend))
  stats::setNames(do.call(c, layers), names(raster))
}

#' The labels of a fit as a categorical raster
#' `fit` an `hmrfout`.
#' @noRd
fit_as_raster <- function(fit) {
  need_package("terra", "to make rasters")
  if (!is.null(fit[["patches"]])) {
    file <- describe_input(fit$filename, "x$filename")
    raster <- open_with_terra(file, 1L)
  } else if (is.matrix(fit$Z_pred)) {
    raster <- empty_raster(map_geometry(fit[["geometry"]], dim(fit$Z_pred)), "class")
    raster <- terra::setValues(raster, as.double(stand_upright(as_codes(fit$Z_pred))))
  } else {
    fail(
      "`x` has labels of ", format_sides(dim(fit$Z_pred)), ", but a raster is flat. Write the ",
      "volume with `write_field()`."
    )
  }
  classes <- class_table(fit$Z_pred)
  if (is.null(legend_names(classes))) {
    codes <- sorted_values(fit$Z_pred)
    if (!is.null(fit[["patches"]])) codes <- terra::unique(raster)[[1L]]
    classes <- new_legend(codes, sprintf("%.0f", codes), classes$colour[match(codes, classes$code)] %||% NA)
  }
  raster_with_legend(raster, classes)
}

# terra::rast() hands what it does not know to as(), so this works whenever terra is loaded.
methods::setOldClass("hmrfout")
suppressMessages(methods::setAs("hmrfout", "SpatRaster", function(from) fit_as_raster(from)))
