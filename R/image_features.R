# Features say what surrounds a pixel. A filter bank is learnt once, so that every tile and every
# new image is described alike. Scales are in steps between the nearest pixels.

blur_scales <- c(0, 0.7, 1.5, 3, 6, 12) # larger see more context, and need a wider margin in tiles
shape_scales <- c(0.7, 1.5, 3, 6)
energy_scales <- c(0.3, 1, 2, 4)
energy_windows <- c(4, 10) # wider tell textures apart better, and blur their borders
most_blurred_components <- 8L # more keep fainter bands, and need more marks
most_shaped_components <- 3L
least_component_share <- 1e-4 # of the first one's variance; lower magnifies rounding

filter_kinds <- c("mean", "gradient", "curvatures", "energies") # as `Filter::Kind` in the core

#' A list of the `axes` that take standard values to principal components, the `spacing` of the
#' pixels, the `filters` of those components, and the filter of each of the `features`
#' `image` a transformed image.
#' @noRd
learn_filter_bank <- function(image) {
  values <- clipped(standard_values(image, sample_pixels(image, component_sample)))
  axes <- eigen(stats::cov(values), symmetric = TRUE)
  blurred <- seq_len(min(ncol(values), most_blurred_components))
  shaped <- utils::head(blurred, most_shaped_components)
  variances <- pmax(axes$values[blurred], least_component_share * axes$values[1L], 1e-12)
  grid <- function(kind, scale, channel, window = 0) {
    expand.grid(kind = kind, scale = scale, channel = channel, window = window)
  }
  filters <- rbind(
    grid("mean", blur_scales, blurred),
    grid(c("gradient", "curvatures"), shape_scales, shaped),
    grid("energies", energy_scales, 1L, energy_windows),
    grid("energies", energy_scales[2L], shaped[-1L], energy_windows[1L])
  )
  filters <- filters[order(filters$window, filters$scale, filters$channel), ]
  n_sides <- length(image$sides)
  widths <- c(1L, 1L, n_sides, if (n_sides == 2L) 4L else 3L)[match(filters$kind, filter_kinds)]
  list(
    axes = t(t(axes$vectors[, blurred, drop = FALSE]) / sqrt(variances)),
    spacing = step_lengths(image), filters = filters, features = rep(seq_along(widths), widths)
  )
}

#' The length of a step along each side, where the nearest pixels are 1 apart
#' `image` an image.
#' @noRd
step_lengths <- function(image) {
  if (is_hexagonal(image)) {
    staggered <- apply(abs(positions_of(nearest_structure(image))), 2L, max) == 2L
    return(ifelse(staggered, 1, sqrt(3)) / 2)
  }
  rep_len(pixel_spacing(image$geometry %||% image$origin$geometry) %||% 1, length(image$sides))
}

#' The farthest pixel along any side that has a say in a feature
#' `bank` from `learn_filter_bank()`, or NULL.
#' @noRd
filter_reach <- function(bank) {
  if (is.null(bank)) {
    return(0)
  }
  reach <- function(scales) ceiling(3 * scales / min(bank$spacing))
  max(reach(bank$filters$scale) + 1 + reach(bank$filters$window))
}

#' The list that `FilterBank` reads in C++
#' `image` a transformed image; `bank` from `learn_filter_bank()`.
#' @noRd
filter_job <- function(image, bank) {
  components <- clipped(standard_values(image, image$pixels)) %*% bank$axes
  filters <- bank$filters
  # To the filters of a volume, a matrix is one slice.
  stopifnot(length(image$sides) <= length(bank$spacing))
  sides <- c(image$sides, 1L)[seq_along(bank$spacing)]
  list(
    channels = spread_layers(components, image), sides = sides, spacing = bank$spacing,
    channel = filters$channel, kind = match(filters$kind, filter_kinds), scale = filters$scale,
    window = filters$window, n_features = length(bank$features)
  )
}

#' `image`, `bank` as for `filter_job()`; `pixels` integer. Gives a matrix, pixels x features.
#' @noRd
features_at <- function(image, bank, pixels) {
  cpp_features_at(filter_job(image, bank), pixels)
}

#' The features of every pixel times some slopes, without holding the features
#' `image`, `bank` as for `filter_job()`; `slopes` matrix, features x scores.
#' @noRd
feature_scores <- function(image, bank, slopes) {
  check_result_size(prod(image$sides, ncol(slopes)), "Use smaller tiles, or `features = FALSE`.")
  cpp_feature_scores(filter_job(image, bank), slopes)
}
