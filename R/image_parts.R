# Smaller things that stand in for a large image. `sample_pixels()` takes single pixels, and
# `image_part()` takes rows and columns, which the `*_indices()` choose.

#' `image` an image; `size` numeric(1), the most to take from its region.
#' @noRd
sample_pixels <- function(image, size) {
  spread_indices(image$pixels, size)
}

#' `image` an image; `indices` list with those to take along each axis, where `NA` makes a gap.
#' Gives an image whose `origin` has its pixels' places in `image`.
#' @noRd
image_part <- function(image, indices) {
  strides <- cumprod(c(1, image$sides))[seq_along(indices)]
  steps <- Map(function(at, stride) (at - 1) * stride, indices, strides)
  places <- 1 + Reduce(function(a, b) outer(a, b, "+"), steps)
  channels <- lapply(image$channels, take_pixels, indices)
  places[is.na(channels[[1L]])] <- NA
  geometry <- image$geometry %||% image$origin$geometry
  origin <- list(places = places, sides = image$sides, geometry = geometry)
  new_image(channels, NULL, image$centres, image$scales, origin)
}

#' Where the region of a part lies in the image that it was taken from
#' `part` from `image_part()`.
#' @noRd
places_of <- function(part) {
  part$origin$places[part$pixels]
}

#' Many small tiles, evenly spaced: each kind of ground has its share
#' `image` an image; `size` numeric(1), about how many pixels; `width` integer(1), of a tile.
#' Gives NULL if the image is no larger.
#' @noRd
tile_indices <- function(image, size, width) {
  share <- (size / length(image$pixels))^(1 / max(1L, sum(image$sides > 2L * width)))
  if (share >= 1) {
    return(NULL)
  }
  lapply(image$sides, function(side) {
    count <- ceiling(side * share / width)
    if (side <= 2L * width || count * width >= side) {
      return(seq_len(side))
    }
    firsts <- floor((seq_len(count) - 0.5) * side / count - width / 2)
    as.vector(outer(c(seq_len(width), NA), firsts, "+"))
  })
}

least_patch_span <- 36 # pixels in the three patches along an axis; fewer would cut every outline

#' A few large patches: whole objects keep their outlines
#' `image` an image; `size` numeric(1), about how many pixels.
#' @noRd
patch_indices <- function(image, size) {
  sides <- image$sides
  share <- size / length(image$pixels)
  indices <- lapply(sides, seq_len)
  # Each patch is centred on a quantile of the region, which may fill little of its frame.
  at <- arrayInd(sample_pixels(image, 2^10), sides)
  for (turn in seq_along(sides)) {
    axis <- order(sides)[turn]
    kept <- max(share^(1 / (length(sides) - turn + 1)), least_patch_span / sides[axis])
    if (kept > 0.8) next
    share <- share / kept
    width <- ceiling(sides[axis] * kept / 3)
    centres <- stats::quantile(at[, axis], c(1, 3, 5) / 6, names = FALSE, type = 1L)
    inside <- intersect(indices[[axis]], outer(seq_len(width) - width %/% 2L - 1L, centres, "+"))
    indices[[axis]] <- replace(indices[[axis]], -inside, NA)[sort(union(inside, inside + 1L))]
  }
  if (all(is.na(take_pixels(image$channels[[1L]], indices)))) lapply(sides, seq_len) else indices
}

#' Every few pixels: the layout of the whole is kept
#' `sides` integer; `stride` numeric(1).
#' @noRd
stride_indices <- function(sides, stride) {
  lapply(sides, function(side) seq(1, side, by = stride))
}

#' The stride that leaves about `size` pixels, before rounding
#' `image` an image; `size` numeric(1).
#' @noRd
stride_for <- function(image, size) {
  (length(image$pixels) / size)^(1 / max(1L, sum(image$sides > 1L)))
}

#' Arrays in a row along their second side, with `NA` between and around them
#' `arrays` list of arrays with equally many sides; `gap` numeric(1).
#' @noRd
side_by_side <- function(arrays, gap) {
  sides <- vapply(arrays, dim, dim(arrays[[1L]]))
  offsets <- cumsum(c(0, sides[2L, ] + gap))
  whole <- replace(apply(sides, 1L, max), 2L, offsets[length(offsets)] - gap)
  check_result_size(prod(whole), "Give fewer images, or ones of more similar shapes.")
  row <- array(arrays[[1L]][NA_integer_], c(whole, 1)[1:3])
  for (i in seq_along(arrays)) {
    own <- lapply(c(sides[, i], 1L)[1:3], seq_len)
    row[own[[1L]], offsets[i] + own[[2L]], own[[3L]]] <- arrays[[i]]
  }
  `dim<-`(row, whole)
}
