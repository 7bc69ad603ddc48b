# An image is the checked form of observed data. It is made here and never assigned into: whatever
# changes its values, units or extent gives a new one.

outlier_bound <- 8 # in standard units; lower guards a scale better, and flattens more real contrast

#' `channels` list of double arrays, the first `NA` outside the region; `geometry` list or NULL;
#' `centres`, `scales` numeric, which take values to standard units; `pixels` integer, the region;
#' `origin` for a part of a larger image, a list of these pixels' `places` in it, its `sides` and
#' any `geometry`.
#' @noRd
new_image <- function(channels, geometry = NULL, centres = numeric(length(channels)),
                      scales = rep(1, length(channels)), origin = NULL,
                      pixels = region_pixels(channels[[1L]])) {
  list(
    channels = channels, sides = as.vector(dim(channels[[1L]])), pixels = pixels,
    geometry = geometry, centres = centres, scales = scales, origin = origin
  )
}

#' Other values or units on the same region
#' `image` an image; the rest as for `new_image()`.
#' @noRd
with_channels <- function(image, channels, centres = image$centres, scales = image$scales) {
  new_image(channels, image$geometry, centres, scales, image$origin, image$pixels)
}

#' `image` an image; `field` an array, one number, or NULL for no change.
#' @noRd
divided_by <- function(image, field) {
  if (is.null(field)) image else with_channels(image, lapply(image$channels, `/`, field))
}

#' `image` an image; `layers` list with an array per channel, or NULL for no change.
#' @noRd
less_layers <- function(image, layers) {
  if (is.null(layers)) image else with_channels(image, Map(`-`, image$channels, layers))
}

#' `Y`, `mask` as given, but already read; `name` character(1); `origin` as for `new_image()`.
#' @noRd
check_image <- function(Y, name = "Y", mask = NULL, origin = NULL) {
  channels <- check_channels(Y, name)
  gaps <- lapply(Filter(anyNA, channels[-1L]), is.na)
  if (!is.null(mask)) gaps <- c(gaps, list(!check_mask(mask, "mask", c(dim(channels[[1L]])))))
  if (length(gaps) > 0L) channels[[1L]][Reduce(`|`, gaps)] <- NA
  image <- new_image(channels, carried_geometry(Y), origin = origin)
  if (length(image$pixels) == 0L) fail_no_pixels(name)
  image
}

#' `Y` as given, but already read; `name` character(1). Gives a list of double arrays of one size.
#' @noRd
check_channels <- function(Y, name) {
  channels <- if (is.list(Y) && !is.data.frame(Y)) spread_geometry(Y) else list(Y)
  odd <- Filter(function(values) !is.numeric(values) && !is.logical(values), channels)
  if (any(vapply(odd, is.factor, NA))) {
    fail(
      "`", name, "` holds the classes ", list_values(levels(Find(is.factor, odd))), ", which are ",
      "not measurements. To clean a map of classes, use `smooth_labels()`."
    )
  }
  if (length(channels) == 0L || length(odd) > 0L) {
    fail_with(
      c(odd, list(Y))[[1L]], name, "is not a numeric image",
      "Give a matrix, a 3-D array, or a list of them; `as.matrix()` converts a data frame."
    )
  }
  if (length(channels) > max_channels) {
    fail(
      "`", name, "` has ", format_count(length(channels)), " channels, past the limit of ",
      format_count(max_channels), ". Give fewer, or their principal components."
    )
  }
  sizes <- unique(lapply(channels, check_array_sides, name))
  if (length(sizes) > 1L) {
    fail(
      "`", name, "` has channels of different sizes: ",
      list_values(vapply(sizes, format_sides, "")), ". Crop or resample them to one size."
    )
  }
  lapply(channels, function(values) {
    if (largest_abs(values) > 1e100) {
      fail(
        "`", name, "` has infinite values, or ones beyond 1e100: ",
        list_values(unique(values[which(abs(values) > 1e100)])), ". Set them to NA, or rescale."
      )
    }
    if (!is.double(values)) storage.mode(values) <- "double"
    values
  })
}

#' `name` character(1).
#' @noRd
fail_no_pixels <- function(name) {
  fail("`", name, "` has no pixel with a value. Check its NAs, and any mask.")
}

#' `x` an array that goes with an image; `sides` integer, the image's; `name` character(1).
#' @noRd
check_same_sides <- function(x, sides, name) {
  if (!identical(as.vector(dim(x)), sides)) {
    fail_with(x, name, "has the wrong size", "Give an image of ", format_sides(sides), ".")
  }
}

#' `values` an array.
#' @noRd
region_pixels <- function(values) {
  if (anyNA(values)) which(!is.na(values)) else seq_along(values)
}

#' `channels` list of arrays; `pixels` integer. Gives a matrix, pixels x channels.
#' @noRd
channel_values <- function(channels, pixels) {
  values <- vapply(channels, function(channel) channel[pixels], numeric(length(pixels)))
  dim(values) <- c(length(pixels), length(channels))
  values
}

#' `image` an image; `pixels` integer. Gives a matrix, pixels x channels.
#' @noRd
standard_values <- function(image, pixels) {
  values <- vapply(seq_along(image$channels), function(j) {
    (image$channels[[j]][pixels] - image$centres[[j]]) / image$scales[[j]]
  }, numeric(length(pixels)))
  dim(values) <- c(length(pixels), length(image$channels))
  values
}

#' Standard values in which a few outliers cannot set a scale
#' `values` numeric matrix.
#' @noRd
clipped <- function(values) {
  pmin(pmax(values, -outlier_bound), outlier_bound)
}

#' The range without its tails, or with them if nothing else varies
#' `values` numeric; `tail` numeric(1), the share at each end.
#' @noRd
central_range <- function(values, tail = 0.01) {
  ends <- stats::quantile(values, c(tail, 1 - tail), names = FALSE)
  if (ends[2L] > ends[1L]) ends else range(values)
}

#' A row for every pixel of an image, with `NA` outside its region
#' `values` numeric matrix with a row per pixel of the region; `image` an image.
#' @noRd
spread_rows <- function(values, image) {
  if (nrow(values) == prod(image$sides)) {
    return(values)
  }
  all <- matrix(NA_real_, prod(image$sides), ncol(values))
  all[image$pixels, ] <- values
  all
}

#' The same, as an array for each column
#' `values` numeric matrix with a row per pixel of the region; `image` an image.
#' @noRd
spread_layers <- function(values, image) {
  blank <- array(NA_real_, image$sides)
  lapply(seq_len(ncol(values)), function(j) replace(blank, image$pixels, values[, j]))
}

#' The names of a list, with numbers for those that it lacks
#' `x` list; `prefix` character(1), what goes before a number.
#' @noRd
fill_names <- function(x, prefix) {
  given <- rlang::names2(x)
  make.unique(as.character(ifelse(nzchar(given), given, paste0(prefix, seq_along(x)))))
}

#' `Y` an array, or a list of them.
#' @noRd
channel_names <- function(Y) {
  fill_names(as_channels(Y), "")
}

#' Names such as "mu:red", or plain "mu" without channels
#' `Y` an array, or a list of them; `terms`, `channels` character.
#' @noRd
channel_terms <- function(Y, terms, channels = channel_names(Y)) {
  if (is.list(Y)) as.vector(t(outer(terms, channels, paste, sep = ":"))) else terms
}
