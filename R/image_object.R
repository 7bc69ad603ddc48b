# An `image` is the checked form of observed data: its channels, their region and their units.

#' The channels of an image, as a list of numeric arrays of one size
#' @param Y The user's value, already read if it was a file.
#' @param name `character(1)`.
#' @noRd
check_channels <- function(Y, name) {
  channels <- if (is.list(Y) && !is.data.frame(Y)) spread_geometry(Y) else list(Y)
  is_numbers <- vapply(channels, function(values) is.numeric(values) || is.logical(values), NA)
  if (length(channels) == 0L || !all(is_numbers)) {
    fail(
      "`", name, "` is not a numeric image. Give a matrix, a 3-D array, or a list of them; ",
      "`as.matrix()` converts a data frame."
    )
  }
  if (length(channels) > max_channels) {
    fail(
      "`", name, "` has ", format_count(length(channels)), " channels, past the limit of ",
      format_count(max_channels), ". Give fewer, or their principal components."
    )
  }
  if (length(unique(lapply(channels, check_array_sides, name))) > 1L) {
    fail("`", name, "` has channels of different sizes. Crop or resample them to one size.")
  }
  lapply(channels, function(values) {
    if (max(-min(values, 0, na.rm = TRUE), values, na.rm = TRUE) > 1e100) {
      fail("`", name, "` has infinite values, or ones beyond 1e100. Set them to NA, or rescale.")
    }
    if (!is.double(values)) storage.mode(values) <- "double"
    values
  })
}

#' Check an image and find its region
#' @param Y,mask The user's values.
#' @param name `character(1)`.
#' @return A `list` with `channels`, of which the first is `NA` wherever any is or the mask says
#'   so; `sides`; `pixels`, the indices of the region; and `geometry`.
#' @noRd
check_image <- function(Y, name = "Y", mask = NULL) {
  channels <- check_channels(Y, name)
  sides <- as.vector(dim(channels[[1L]]))
  gaps <- lapply(Filter(anyNA, channels[-1L]), is.na)
  if (!is.null(mask)) gaps <- c(gaps, list(!check_mask(mask, "mask", sides)))
  if (length(gaps) > 0L) channels[[1L]][Reduce(`|`, gaps)] <- NA
  pixels <- region_pixels(channels[[1L]])
  if (length(pixels) == 0L) {
    fail("`", name, "` has no pixel with a value. Check its NAs, and any mask.")
  }
  list(channels = channels, sides = sides, pixels = pixels, geometry = carried_geometry(Y))
}

#' @param values An array.
#' @noRd
region_pixels <- function(values) {
  if (anyNA(values)) which(!is.na(values)) else seq_along(values)
}

#' Up to `size` of the numbers 1 to n, spread evenly but in step with no row or column
#' @param n,size `numeric(1)`.
#' @noRd
spread_sample <- function(n, size) {
  if (n <= size) {
    return(seq_len(n))
  }
  jitter <- (seq_len(size) * (sqrt(5) - 1) / 2) %% 1
  ceiling((seq_len(size) - jitter) * n / size)
}

#' @param channels `list` of arrays.
#' @param pixels `integer`.
#' @return A matrix with a row per pixel and a column per channel.
#' @noRd
channel_values <- function(channels, pixels) {
  values <- vapply(channels, function(channel) channel[pixels], numeric(length(pixels)))
  dim(values) <- c(length(pixels), length(channels))
  values
}

#' The range without its tails, or with them if nothing else varies
#' @param values `numeric`.
#' @param tail `numeric(1)`. The share at each end.
#' @noRd
central_range <- function(values, tail = 0.01) {
  ends <- stats::quantile(values, c(tail, 1 - tail), names = FALSE)
  if (ends[2L] > ends[1L]) ends else range(values)
}

#' Choose units in which each channel has a spread near 1, and drop the redundant channels
#' @param image `list`, from `check_image()`.
#' @return `image` with `centres` and `scales` for the channels `used`. In those units, all
#'   channels are `offsets` plus `loadings` times the used ones. Very many channels are reduced.
#' @noRd
standardise_image <- function(image) {
  if (length(image$channels) > most_whole_channels) {
    return(reduce_image(image))
  }
  sample <- image$pixels[spread_sample(length(image$pixels), 2^16)]
  ends <- apply(channel_values(image$channels, sample), 2L, central_range)
  widths <- (ends[2L, ] - ends[1L, ]) / 4
  scales <- ifelse(widths > 0, pmax(widths, 1e-40 * extreme_values(image), 1e-140), 1)
  dependence <- channel_dependence(image)
  used <- dependence$used
  image$channels <- fitted_channels(list(channels = used), image$channels)
  centres <- colMeans(ends)[used]
  c(image, list(
    used = used, centres = centres, scales = scales[used],
    offsets = as.vector(dependence$intercepts + dependence$slopes %*% centres),
    loadings = dependence$slopes %*% diag(scales[used], length(used))
  ))
}

#' @param image `list`.
#' @noRd
extreme_values <- function(image) {
  vapply(image$channels, function(y) max(-min(y, na.rm = TRUE), y, na.rm = TRUE), 0)
}

#' Express constant and duplicate channels by the others
#' @param image `list`, from `check_image()`.
#' @return A `list` with `used`, and every channel's `intercepts` and `slopes` on those.
#' @noRd
channel_dependence <- function(image) {
  n <- length(image$channels)
  if (n == 1L) {
    return(list(used = 1L, intercepts = 0, slopes = diag(1)))
  }
  values <- channel_values(image$channels, image$pixels)
  covariance <- if (nrow(values) > 1L) stats::cov(values) else diag(0, n)
  spreads <- sqrt(diag(covariance))
  correlation <- covariance / pmax(outer(spreads, spreads), .Machine$double.xmin)
  slopes_on <- function(used) {
    t(solve(correlation[used, used], correlation[used, , drop = FALSE], tol = 0))
  }
  used <- integer()
  for (j in which(spreads > 0)) {
    explained <- if (length(used) > 0L) sum(slopes_on(used)[j, ] * correlation[used, j]) else 0
    if (explained < 1 - 1e-10) used <- c(used, j)
  }
  slopes <- if (length(used) > 0L) slopes_on(used) * outer(spreads, spreads[used], "/")
  if (length(used) == 0L) used <- 1L
  slopes <- slopes %||% diag(1, n, 1L)
  means <- colMeans(values)
  list(used = used, intercepts = means - slopes %*% means[used], slopes = slopes)
}

#' @param image `list`, from `standardise_image()`.
#' @param pixels `integer`.
#' @noRd
standard_values <- function(image, pixels) {
  t((t(channel_values(image$channels, pixels)) - image$centres) / image$scales)
}
