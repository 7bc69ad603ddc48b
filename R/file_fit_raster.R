#' `fit` an `hmrfout`.
#' @noRd
fit_as_raster <- function(fit) {
  need_package("terra", "to make rasters")
  if (!is.null(fit[["patches"]])) {
    raster <- open_with_terra(describe_input(fit$filename, "x$filename"))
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
    colours <- classes$colour[match(codes, classes$code)] %||% NA
    classes <- new_legend(codes, sprintf("%.0f", codes), colours)
  }
  raster_with_legend(raster, classes)
}

# terra::rast() hands what it does not know to as(), so this works whenever terra is loaded.
methods::setOldClass("hmrfout")
suppressMessages(methods::setAs("hmrfout", "SpatRaster", function(from) fit_as_raster(from)))
