# Changes of an image's values that make its classes more nearly Gaussian, or more distinct.

averaging_passes <- 3L # more remove more noise, and blur thin layers

#' Each pixel replaced by the mean of itself and its neighbours, some times over
#' `image` an image; `mrfi` an mrfi; `passes` integer(1), or NULL for no change.
#' @noRd
averaged_image <- function(image, mrfi, passes) {
  if (is.null(passes)) {
    return(image)
  }
  around <- c(image$pixels, neighbours_of(image, mrfi, image$pixels))
  with_channels(image, lapply(image$channels, function(y) {
    for (pass in seq_len(passes)) {
      y[image$pixels] <- rowMeans(matrix(y[around], length(image$pixels)), na.rm = TRUE)
    }
    y
  }))
}

#' A transform that averages, in units that suit the result
#' `transform` a transform; `averaged` the image that it gave, averaged `averaging_passes` times.
#' @noRd
with_averaging <- function(transform, averaged) {
  ends <- apply(channel_values(averaged$channels, averaged$pixels), 2L, central_range)
  shrinkage <- pmax((ends[2L, ] - ends[1L, ]) / 4 / transform$scales, 1e-3)
  utils::modifyList(transform, list(
    averaged = averaging_passes, scales = transform$scales * shrinkage,
    loadings = t(t(transform$loadings) * shrinkage)
  ))
}

#' A blur's scale along each axis, so that it is round in space and takes in about as many pixels in
#' a volume as in a plane
#' `image` an image; `scale` numeric(1) or NULL.
#' @noRd
blur_along <- function(image, scale) {
  if (is.null(scale)) {
    return(NULL)
  }
  steps <- step_lengths(image)
  scales <- scale / steps
  is_thick <- image$sides > 1L & steps < 1.5
  if (sum(is_thick) == 3L) (2 * sqrt(pi) * scales)^(2 / 3) / (2 * sqrt(pi)) else scales
}

#' `image` an image; `scale` numeric, the sd of a Gaussian along each axis, or NULL for no change.
#' @noRd
blurred_image <- function(image, scale) {
  if (is.null(scale)) {
    return(image)
  }
  outside <- is.na(image$channels[[1L]])
  weights <- blurred_sums(!outside, scale)
  with_channels(image, lapply(image$channels, function(y) {
    replace(gaussian_blur(replace(y, outside, NA), scale, weights), outside, NA)
  }))
}

#' Square roots, which keep their sign
#' `image` an image; `root` logical(1), or NULL for no change.
#' @noRd
rooted_image <- function(image, root) {
  if (!isTRUE(root)) {
    return(image)
  }
  with_channels(image, lapply(image$channels, function(y) sign(y) * sqrt(abs(y))))
}
