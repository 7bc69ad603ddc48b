# Labels that are known beforehand. A `coding` is a list of the `labels` that the user sees, one per
# class; of their `levels`, if they have names: label z is called levels[z + 1]; and any `legend`.

# What tools call the pixels that nobody marked.
unmarked_names <- paste0(
  "^(0|255|-[0-9]+|#000000|#ffffff|na|none|no.?data|un(classified|known|labell?ed|marked))$"
)
# Such a label draws a warning past the second of these shares of the image, or past the first if
# the other classes keep apart, as strokes do. Lower shares would flag more maps that are complete.
unmarked_shares <- c(0.5, 0.9)
touching_share <- 0.05 # of all borders: the most that classes which keep apart have in common

#' Read `train`, and lay it on its image
#' `train` as given; `image` from `check_image()`; `slice` numeric(1) or NULL, the one taken from
#' the image. Gives an array as `known_labels()` does, which is NA outside the region.
#' @noRd
read_known <- function(train, image, slice = NULL) {
  known <- known_labels(train, image, slice)
  lost <- sort(setdiff(known, c(NA, known[image$pixels])))
  if (length(lost) > 0L) {
    fail(
      "`train` marks ", list_values(levels(known)[lost + 1L] %||% lost),
      " only at pixels that are masked or NA. Mark other pixels, or set those to NA in `train`."
    )
  }
  outside <- is.na(image$channels[[1L]])
  known[outside] <- NA
  if (!is.null(attr(known, "marks"))) attr(known, "marks")[outside] <- NA
  warn_of_unmarked(known, length(image$pixels))
  known
}

#' `train`, `slice` as for `read_known()`; `reference` list with `sides` and `geometry`. Gives an
#' integer array, perhaps with `levels`, a `legend`, and `marks`: the feature on each pixel.
#' @noRd
known_labels <- function(train, reference, slice) {
  if (is_features(train)) {
    return(known_features(train, reference)$read(whole_window(reference$sides)))
  }
  if (is_image_source(train) || is_channel_list(train)) {
    layers <- read_layers(train, reference, "train")
    train <- if (length(layers) == 1L) layers[[1L]] else colour_names(layers)
  }
  if (!typeof(train) %in% c("logical", "integer", "double", "character") || is.null(dim(train))) {
    fail(
      "`train` is not an array of labels, but ", describe_value(train), ". Give numbers or names, ",
      "with NA where none is known.", if (is.data.frame(train)) " `as_layers()` lays out a table."
    )
  }
  whole <- whole_labels(aligned_to(train, reference, "train"))
  known <- if (!is.null(slice) && length(dim(whole)) == 3L) take_slice(whole, slice) else whole
  sides <- reference$sides
  if (!identical(as.vector(dim(known)), sides)) {
    fail(
      "`train` has the wrong size, ", format_sides(dim(known)), ". Give an array of ",
      format_sides(sides),
      if (identical(dim(known), sides[1:2])) ", or pass channels as `asplit(Y, 3)`", "."
    )
  }
  marks <- attr(train, "marks", exact = TRUE)
  attributes(known) <- list(dim = sides, marks = if (identical(dim(marks), sides)) marks)
  with_classes(known, whole)
}

#' Points, lines or polygons as a raster of known labels
#' `train` passes `is_features()`; `reference` as for `known_labels()`.
#' @noRd
known_features <- function(train, reference) {
  features <- read_features(train, reference, "train")
  classes <- plain_values(class_column(features$table), "train")
  outside <- setdiff(as.vector(classes), c(NA, "", as.vector(classes)[features$inside]))
  if (length(outside) > 0L) {
    caution(
      "`train` has the class", if (length(outside) > 1L) "es", " ", list_values(outside, 10L),
      " wholly outside the image, so no pixel can get it. Mark some inside, or drop those rows."
    )
  }
  classes[!features$inside] <- NA
  if (is.factor(classes)) classes <- droplevels(classes)
  labels <- whole_labels(`dim<-`(classes, c(length(classes), 1L)))
  features$shapes <- lapply(features$shapes, function(own) own[which(!is.na(labels[own$row])), ])
  features$shapes <- Filter(function(own) nrow(own) > 0L, features$shapes)
  parts <- feature_raster(features, keep_small = TRUE)
  list(count = 1, levels = levels(labels), read = function(window) {
    marks <- parts$read(window)
    structure(labels[parts$row[marks]], dim = dim(marks), levels = levels(labels), marks = marks)
  })
}

#' The one column that is neither empty nor a GIS's own numbering
#' `table` data.frame, with a row for each feature.
#' @noRd
class_column <- function(table) {
  columns <- Filter(function(column) is.atomic(column) && !all(column %in% c(NA, "")), table)
  is_index <- tolower(names(columns)) %in% c("id", "fid", "objectid", "ogc_fid")
  if (!all(is_index)) columns <- columns[!is_index]
  if (length(columns) == 0L) {
    fail("`train` has no column of classes. Add one with the class of each point or polygon.")
  }
  if (length(columns) > 1L) {
    fail(
      "`train` has the columns ", list_values(names(columns), 10L), ". Keep the one that holds ",
      "the classes, as in `x[, \"", names(columns)[1L], "\"]`, where `x` is an sf or a SpatVector."
    )
  }
  columns[[1L]]
}

#' Scribbles that were painted on a transparent layer, named by their colours
#' `layers` list of arrays.
#' @noRd
colour_names <- function(layers) {
  is_plane <- function(x) is.numeric(x) && is.matrix(x) && identical(dim(x), dim(layers[[1L]]))
  are_planes <- length(layers) == 3L && all(vapply(layers, is_plane, NA))
  painted <- if (are_planes) which(!is.na(layers[[1L]]))
  values <- if (are_planes) do.call(cbind, lapply(layers, `[`, painted))
  if (!is_whole(values) || any(values < 0 | values > 255)) {
    fail("`train` has ", length(layers), " layers. Give one of labels, or an 8-bit colour picture.")
  }
  names <- array(NA_character_, dim(layers[[1L]]))
  names[painted] <- grDevices::rgb(values, maxColorValue = 255)
  with_geometry(names, carried_geometry(layers))
}

#' `x` an array of numbers or names; `name` character(1). Gives an integer array, perhaps with
#' `levels` and a `legend`.
#' @noRd
whole_labels <- function(x, name = "train") {
  levels <- if (is.character(x)) sorted_values(x) else levels(x)
  values <- if (is.character(x)) match(x, levels) - 1L else as.vector(unclass(x)) - is.factor(x)
  if ("" %in% levels) {
    values <- match(values, which(levels != "") - 1L) - 1L
    levels <- levels[levels != ""]
  }
  present <- unique(values[!is.na(values)])
  odd <- present[present != trunc(present) | abs(present) >= .Machine$integer.max]
  if (length(odd) > 0L) {
    fail(
      "`", name, "` has values that are not whole numbers under 2^31: ", list_values(odd, 3L),
      ". Give labels, with NA where none is known; `as_field()` numbers any classes."
    )
  }
  if (length(present) > max_labels) {
    fail(
      "`", name, "` has ", format_count(length(present)), " distinct values, past the limit of ",
      max_labels, " classes. Merge some; paint scribbles without smoothed edges."
    )
  }
  if (!all(present %in% (seq_along(levels) - 1L))) levels <- NULL
  warn_of_spellings(levels[present + 1L], name)
  legend <- attr(x, "legend", exact = TRUE)
  structure(as.integer(values), dim = dim(x), levels = levels, legend = legend)
}

#' Warn if most of an image has a label that tools give to the pixels that are not marked
#' `known` from `known_labels()`; `n_pixels` numeric(1), those of the region.
#' @noRd
warn_of_unmarked <- function(known, n_pixels) {
  marked <- known[!is.na(known)]
  if (length(marked) <= unmarked_shares[1L] * n_pixels) {
    return(invisible())
  }
  label <- stats::quantile(marked, 0.5, names = FALSE, type = 1L) # a majority holds the middle
  called <- levels(known)[label + 1L] %||% label
  share <- sum(marked == label) / n_pixels
  if (share <= unmarked_shares[1L] || !grepl(unmarked_names, called, TRUE, useBytes = TRUE)) {
    return(invisible())
  }
  borders <- which(diff(marked) != 0L)
  touching <- mean(marked[borders] != label & marked[borders + 1L] != label)
  are_strokes <- length(unique(marked)) > 2L && touching < touching_share
  if (are_strokes || share > unmarked_shares[2L]) {
    caution(
      "`train` marks ", floor(100 * share), "% of the pixels as ", called, " and has no NA there, ",
      "so they all keep that label. If ", called, " stands for unknown, set it to NA."
    )
  }
}

#' `labels` from `whole_labels()`. Gives their coding.
#' @noRd
label_coding <- function(labels) {
  coding <- list(labels = sorted_values(labels), levels = levels(labels))
  coding$legend <- attr(labels, "legend", exact = TRUE)
  coding
}

#' The coding that `train` sets, which must have the classes that `classes` asks for
#' `known` from `read_known()`; `classes` integer or NULL.
#' @noRd
known_coding <- function(known, classes) {
  coding <- label_coding(known)
  count <- length(coding$labels)
  if (count < 2L) {
    only <- coding$levels[coding$labels + 1L] %||% coding$labels
    fail(
      "`train` marks fewer than two classes", if (count == 1L) paste(": only", only),
      ". Mark some pixels of each, the background included."
    )
  }
  if (!is.null(classes) && !count %in% classes) {
    fail(
      "`classes` does not match the ", count, " classes of `train`: it is ",
      describe_value(classes), ". Leave it out."
    )
  }
  coding
}

#' A labeller's result under the user's labels
#' `found` list of `labels` and any `probabilities`; `coding` a coding.
#' @noRd
recoded <- function(found, coding) {
  found$labels[] <- coding$labels[found$labels + 1L]
  found$labels <- with_classes(found$labels, coding)
  if (!is.null(found$probabilities)) {
    names <- as.character(coding$levels[coding$labels + 1L] %||% coding$labels)
    dimnames(found$probabilities) <- c(vector("list", length(dim(found$labels))), list(names))
  }
  found
}

#' Open `train` as a raster of whole numbers, with any `levels` and `legend`
#' `train` as given; `reference` a raster; `slice` numeric(1) or NULL.
#' @noRd
open_known <- function(train, reference, slice = NULL) {
  if (is.null(train)) {
    return(NULL)
  }
  if (is_features(train)) {
    return(known_features(train, reference))
  }
  raster <- if (is_image_source(train)) open_raster(train, "train")
  if (is.null(raster) || raster$count > 1L) {
    known <- known_labels(train, reference, slice)
    classes <- list(levels = levels(known), legend = attr(known, "legend", exact = TRUE))
    return(c(held_raster(known, reference, "train"), classes))
  }
  check_lies_on(raster, reference, "train")
  legend <- raster$legends[[1L]]
  list(count = 1, levels = legend_names(legend), legend = legend, read = function(window) {
    labels <- raster$read(window)
    if (is.factor(labels)) unclass(labels) - 1L else labels
  })
}
