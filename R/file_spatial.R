# The rasters of other packages become terra's here, and nothing further in knows their classes.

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
    if (length(colours) != length(codes)) colours <- NA
    legend <- new_legend(codes, levels(values), colours)
    values <- codes[values]
  }
  raster <- terra::setValues(raster, as.double(unclass(values))[cells])
  if (is.null(legend)) {
    return(raster)
  }
  layers <- lapply(terra::as.list(raster), raster_with_legend, legend)
  stats::setNames(do.call(c, layers), names(raster))
}

#' `raster` a `SpatRaster`; `file` list with `name` and `label`.
#' @noRd
import_raster <- function(raster, file) {
  check_raster_values(raster, file)
  channels <- raster_channels(raster, file)
  assemble_image(channels, raster_geometry(raster), raster_legends(raster))
}

#' `raster` a `SpatRaster`; `file` list with `name` and `label`.
#' @noRd
check_raster_values <- function(raster, file) {
  check_live_raster(raster, file)
  if (!terra::hasValues(raster)) {
    fail_file(file, "is a raster without values. Give it some with `terra::values()`.")
  }
  sources <- unique(terra::sources(raster))
  for (path in utils::head(sources[grepl("[.]tiff?$", sources, ignore.case = TRUE)], 20L)) {
    fault <- tryCatch(missed_by_terra(path), mrf2d_error = function(error) NULL)
    if (!is.null(fault)) {
      caution(file$label, " comes from a file with ", fault, ". Give the file's name instead.")
    }
  }
}

#' What terra gets wrong about a TIFF, or `NULL`
#' `path` character(1).
#' @noRd
missed_by_terra <- function(path) {
  file <- describe_input(path, "path")
  pages <- tiff_pages(file)
  is_old <- utils::compareVersion(sub("[^0-9.].*", "", terra::gdal()), "3.7") < 0
  if (!is.null(mask_beside(file)) || any(vapply(pages, function(page) page$kind %% 8 == 4, NA))) {
    "a mask, which terra ignores"
  } else if (is_old && any(vapply(pages, has_signed_bytes, NA))) {
    "signed bytes, which this version of GDAL takes for unsigned"
  }
}
