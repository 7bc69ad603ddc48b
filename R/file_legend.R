# Classes are not numbers. An array of them may have the attribute "legend": a data.frame of the
# `code` that each has in a file, and its `name` and `colour`, which may be NA. Values with `levels`
# find their row by name, and others by code, so a legend survives renumbering.

#' `code` numeric; `name`, `colour` character. Gives NULL if there is nothing to tell.
#' @noRd
new_legend <- function(code, name = NA, colour = NA) {
  name <- as_utf8(trim_text(as.character(name)))
  legend <- list(code = as.double(code), name = name, colour = as.character(colour))
  legend <- list2DF(lapply(legend, rep_len, length(code)))
  legend$name[legend$name %in% ""] <- NA
  told <- if (all(is.na(legend$name))) legend$colour else legend$name
  kept <- !is.na(told) & !is.na(legend$code)
  if (any(kept)) `rownames<-`(legend[kept, ], NULL)
}

#' The legend of each layer, or NULL for a layer of measurements
#' `raster` a `SpatRaster`.
#' @noRd
raster_legends <- function(raster) {
  Map(function(all, active, inks) {
    colours <- if (length(inks) > 0L) {
      grDevices::rgb(inks[c("red", "green", "blue")], maxColorValue = 255)
    }
    # Attribute tables count their pixels, also those of heights.
    if (is.data.frame(active) && tolower(names(active)[2L]) %in% c("count", "histogram")) {
      active <- cbind(active[1L], Filter(is.character, all))
    }
    if (!is.data.frame(active) || ncol(active) < 2L || nrow(active) == 0L) {
      return(if (length(colours) > 0L) new_legend(inks[[1L]], NA, colours))
    }
    new_legend(active[[1L]], active[[2L]], colours[match(active[[1L]], inks[[1L]])] %||% NA)
  }, terra::cats(raster), terra::levels(raster), terra::coltab(raster))
}

#' `legend` a legend or NULL. Gives its distinct names, or NULL.
#' @noRd
legend_names <- function(legend) {
  if (is.data.frame(legend) && !anyNA(legend$name)) unique(legend$name)
}

#' Named codes as a factor with `dim`
#' `x` any object; `file` list with a `label` if `x` has just been read, and else NULL.
#' @noRd
as_classes <- function(x, file = NULL) {
  if (is_channel_list(x)) {
    return(`[<-`(x, value = lapply(x, as_classes, file)))
  }
  legend <- attr(x, "legend", exact = TRUE)
  levels <- legend_names(legend)
  if (is.null(levels) || !is.numeric(x) || !is.null(levels(x))) {
    return(x)
  }
  rows <- match(x, legend$code)
  # Tables often leave out 0, for the pixels of no class.
  unnamed <- setdiff(x[is.na(rows)], c(0, NA))
  if (length(unnamed) > 0L && is.null(file)) {
    return(`attr<-`(x, "legend", NULL)) # arithmetic has changed the codes
  }
  if (length(unnamed) > 0L) {
    caution(
      file$label, " has the codes ", list_values(sort(unnamed)), ", which its categories do not ",
      "name. They are read as NA. Name them with `levels()`, or set them to NA."
    )
  }
  attributes <- c(attributes(x), list(levels = levels, class = "factor"))
  `attributes<-`(match(legend$name, levels)[rows], attributes)
}

#' Give labels the names, codes and colours of others
#' `x` an array; `from` an array, or a list with `levels` and `legend`.
#' @noRd
with_classes <- function(x, from) {
  if (!is.list(from)) from <- attributes(from)
  attr(x, "levels") <- from[["levels"]]
  attr(x, "legend") <- from[["legend"]]
  x
}

#' What files and plots should show for each label
#' `x` an array of labels, counted from 0 if it has `levels`. Gives NULL, or a data.frame of each
#' `label`, its `code`, and its `name` and `colour`, which may be NA.
#' @noRd
class_table <- function(x) {
  legend <- attr(x, "legend", exact = TRUE)
  levels <- levels(x)
  if (length(levels) == 0L) {
    return(if (is.data.frame(legend)) cbind(label = legend$code, legend))
  }
  if (!is.character(levels) && is.null(legend)) {
    return(NULL)
  }
  label <- seq_along(levels) - 1L
  name <- if (is.character(levels)) as_utf8(levels) else NA_character_
  rows <- if (is.character(levels)) match(name, legend$name) else match(levels, legend$code)
  code <- if (is.character(levels) && !anyNA(rows)) legend$code[rows] else label
  painted <- ifelse(grepl("^#[0-9A-F]{6}$", name), name, NA_character_) # scribbles
  data.frame(label, code, name, colour = legend$colour[rows] %||% painted)
}

#' Labels as the codes that a file holds
#' `x` an array of numbers, or a factor with `dim`. Gives numbers, with a legend if they have one.
#' @noRd
as_codes <- function(x) {
  classes <- if (is.numeric(x) || is.factor(x)) class_table(x)
  if (is.null(classes)) {
    return(x)
  }
  if (is.factor(x)) x <- unclass(x) - 1L
  rows <- match(x, classes$label)
  # Arithmetic keeps attributes, as when labels are multiplied for show.
  if (any(is.na(rows) & x != 0, na.rm = TRUE)) {
    return(with_classes(x, list()))
  }
  x[!is.na(rows)] <- classes$code[rows[!is.na(rows)]]
  with_classes(x, list(legend = classes[-1L]))
}

#' `raster` a `SpatRaster` of one layer; `legend` a legend or NULL.
#' @noRd
raster_with_legend <- function(raster, legend) {
  if (!is.null(legend_names(legend))) {
    table <- data.frame(value = legend$code, class = legend$name)
    raster <- terra::categories(raster, value = table)
  }
  painted <- !is.na(legend$colour)
  if (any(painted)) {
    inks <- t(grDevices::col2rgb(legend$colour[painted], alpha = TRUE))
    terra::coltab(raster) <- data.frame(value = legend$code[painted], inks)
  }
  raster
}
