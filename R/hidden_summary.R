# The parts of what `print()` and `summary()` show of a hidden field.

most_shown_channels <- 4L # more would not fit on a line

#' What was chosen from the data, and how well it did
#' `fit` an hmrfout. Gives character.
#' @noRd
choice_lines <- function(fit) {
  record <- record_of(fit)
  accuracy <- mean_accuracy(record$held_out$confusion)
  c(character(), record$chosen, if (!is.na(accuracy)) {
    marks <- format_count(sum(record$held_out$marks))
    paste0("Accuracy on held-out marks: ", format_percent(accuracy), ", from ", marks, " marks.")
  })
}

#' The table of means and standard deviations, for the first few channels
#' `fit` an hmrfout. Gives character.
#' @noRd
parameter_lines <- function(fit) {
  channels <- channel_names(fit$Y)
  shown <- seq_len(if (length(channels) > most_shown_channels) 3L else length(channels))
  values <- cbind(fit$par$mu, fit$par$sigma)[, c(shown, length(channels) + shown), drop = FALSE]
  # An image in tiny units would print as zeros.
  digits <- max(2, 1 - floor(log10(max(abs(values), 1e-12, na.rm = TRUE))))
  cells <- matrix(sprintf("%.*f", digits, values), nrow(values))
  colnames(cells) <- channel_terms(fit$Y, c("mu", "sigma"), channels[shown])
  left <- length(channels) - length(shown)
  c(
    table_lines(c(" Component", class_names(fit)), " ", cells),
    if (left > 0L) paste("and", left, "more channels, which `tidy()` lists.")
  )
}

#' The `confusion`, and the `areas` with their `unit`; NULL unless marks were held out
#' `fit` an hmrfout.
#' @noRd
accuracy_figures <- function(fit) {
  held_out <- record_of(fit)$held_out
  if (is.null(held_out)) {
    return(NULL)
  }
  pixel <- pixel_measure(fit[["geometry"]] %||% fit[["patches"]]$geometry)
  areas <- class_areas(class_sizes(fit), held_out, pixel$size)
  # Patches are no fair sample of their raster, since they seek out the marks.
  if (!is.null(fit[["patches"]])) areas[c("area", "error")] <- NULL
  list(confusion = held_out$confusion, areas = areas, unit = pixel$unit)
}

#' `figures` from `accuracy_figures()`. Gives character.
#' @noRd
accuracy_lines <- function(figures) {
  areas <- figures$areas
  cells <- cbind(marks = areas$marks, right = format_percent(areas$accuracy))
  heading <- "Classes:"
  if (!is.null(areas$area)) {
    shown <- function(x, digits) vapply(signif(x, digits), format_count, "")
    cells <- cbind(cells, area = shown(areas$area, 4L), error = shown(areas$error, 2L))
    heading <- paste0("Classes, with areas in ", figures$unit, ":")
  }
  c(
    "", "Held-out pixels, by their mark (rows) and the label found:",
    utils::capture.output(print(`dimnames<-`(figures$confusion, list(areas$class, areas$class)))),
    "", heading, table_lines(c(" Class", areas$class), " ", cells),
    "Marks are not a random sample, so these figures do not replace a survey."
  )
}

#' The `size` of a pixel and the name of its `unit`, in the terms of the image's geometry
#' `geometry` list or NULL.
#' @noRd
pixel_measure <- function(geometry) {
  switch(if (is_geometry(geometry)) geometry$type else "none",
    raster = list(
      size = prod(diff(geometry$extent)[c(1L, 3L)] / geometry$dim[1:2]), unit = "square map units"
    ),
    nifti = list(
      size = prod(abs(geometry$header$pixdim[1L + seq_along(geometry$dim)])),
      unit = paste0(
        c("m", "mm", "um", "units")[match(geometry$header$xyzt_units %% 8L, 1:3, 4L)], "^",
        length(geometry$dim)
      )
    ),
    list(size = 1, unit = "pixels")
  )
}
