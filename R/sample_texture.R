# A draw is reported if its patches per pixel differ from the data's by more than this factor.
patch_tolerance <- 3
spare_patches <- 5 # added to both counts, since a few are chance

#' Draw a field with the texture of another
#'
#' `rmrf2d_like()` draws a new field, of any size, that looks like `Z`. There is no model to choose.
#' Use it for real textures, where [simulate()] of a fitted model often gives a blank field or
#' noise.
#'
#' The draw starts as noise on a coarse lattice, and is annealed at ever finer scales until it shows
#' small patterns as often as `Z` does. The patterns are blocks of 2 x 2, windows of 3 x 3 at
#' several spacings, and pairs of labels at the positions where the draw strays most, as in
#' Gimel'farb (1996). Only their counts are taken from `Z`, never a piece of it. The time is linear
#' in the pixels, and [set.seed()] fixes the result.
#'
#' Every draw matches the statistics of `Z`, its fixed pixels included. So draws vary less than
#' nature does, and would understate the uncertainty of a label's share. A trend across `Z` is not
#' kept. With many labels, neighbouring ones are taken to be alike, as grey levels are.
#'
#' @param Z A matrix, or a three-dimensional array, of labels from 0 up, with `NA` where there are
#'   none. [as_field()] converts other codings.
#' @param init_Z A vector of two or three sides; or an array of labels, with `NA` outside the
#'   region. Only those of its labels that lie in `fixed_region` are used.
#' @param fixed_region A logical or 0/1 array: the pixels that keep their label in `init_Z`, such as
#'   wells. `NULL` for none.
#' @inheritParams rmrf2d
#' @return An integer array of labels, with the levels of `Z` and two more attributes:
#'
#'   * `"mrfi"`: the positions whose pairs were steered at the finest scale.
#'   * `"gap"`: the total variation, from 0 to 1, between the shares of pairs in the draw and in
#'     `Z`, at the worst position up to 10 pixels away. Over 32 labels are merged into 32 for this.
#'
#'   It warns if the draw has over three times as many patches per pixel as `Z`, or under a third.
#' @references Gimel'farb, G. L. (1996). Texture modeling by multiple pairwise pixel interactions.
#'   *IEEE Transactions on Pattern Analysis and Machine Intelligence*, 18(11), 1110-1114.
#' @seealso `vignette("textures")`
#' @export
#' @examples
#' set.seed(1)
#' X <- rmrf2d_like(field1, c(120, 80))
#' dplot(X)
#' attr(X, "gap")
#'
#' # Through known pixels
#' wells <- array(runif(length(field1)) < 0.02, dim(field1))
#' X <- rmrf2d_like(field1, field1, fixed_region = wells)
#' all(X[wells] == field1[wells])
rmrf2d_like <- function(Z, init_Z = dim(Z), fixed_region = NULL, verbose = interactive()) {
  used <- which(label_counts(Z, check_field(Z) + 1L) > 0L, useNames = FALSE) - 1L
  if (length(used) == 0L) fail("`Z` has only NA. Give a field with labels.")
  start <- chain_start(init_Z, NULL, fixed_region)
  check_texture_start(start, Z, used)
  with_progress(verbose, "Drawing", function(report) {
    # A matrix is a volume of one slice.
    n_axes <- max(length(dim(Z)), length(start$sides))
    as_used <- function(x, sides) array(match(x, used) - 1L, c(sides, 1L)[seq_len(n_axes)])
    data <- as_used(Z, dim(Z))
    known <- as_used(if (is.null(start$fixed)) NA else ifelse(start$fixed, init_Z, NA), start$sides)
    inside <- array(if (start$randomise) TRUE else !is.na(init_Z), dim(known))
    drawn <- anneal_texture(data, known, inside, report)
    warn_of_patches(drawn$labels, data, !is.null(start$fixed))
    structure(
      array(used[drawn$labels + 1L], start$sides, dimnames(start$labels)),
      levels = attr(Z, "levels"), legend = attr(Z, "legend"), geometry = attr(init_Z, "geometry"),
      mrfi = new_mrfi(drawn$rows[, seq_along(start$sides), drop = FALSE]), gap = drawn$gap
    )
  })
}

#' `start` list, from `chain_start()`; `Z` a checked field; `used` integer, its labels.
#' @noRd
check_texture_start <- function(start, Z, used) {
  if (isTRUE(start$sides[3L] > 1L) && !isTRUE(dim(Z)[3L] > 1L)) {
    fail(
      "`init_Z` asks for a volume of ", format_sides(start$sides), ", but `Z` has one slice, and ",
      "so no texture across slices. Give a volume as `Z`, or draw the slices one by one."
    )
  }
  if (!any(start$fixed)) {
    return()
  }
  if (start$randomise) {
    fail("`fixed_region` has no labels to keep, since `init_Z` is a size. Give an array of labels.")
  }
  theirs <- as.character(attr(start$labels, "levels"))
  ours <- as.character(attr(Z, "levels"))
  if (length(ours) > 0L && !identical(theirs, ours[seq_along(theirs)])) {
    fail(
      "`init_Z` has the levels ", list_values(theirs), ", but `Z` has ", list_values(ours),
      ". Code them alike, as with `array(match(x, levels(Z)) - 1, dim(x))`."
    )
  }
  strange <- sort(setdiff(start$labels[start$fixed], c(used, NA)))
  if (length(strange) > 0L) {
    fail(
      "`init_Z` has the labels ", list_values(strange), " in `fixed_region`, but `Z` has only ",
      list_values(used), ". Code them alike, or leave those pixels free."
    )
  }
  if (all(start$fixed | is.na(start$labels))) {
    caution(
      "`fixed_region` leaves no pixel to draw, since NA in `init_Z` means outside the region. ",
      "Put any label, such as 0, in the pixels to be drawn."
    )
  }
}

#' Draw at each scale in turn, starting from the coarser draw
#' `data` a field that has each label; `known` integer array, NA where free; `inside` logical array;
#' `report` function or NULL. Gives a list of `labels`, `rows` of positions and `gap`.
#' @noRd
anneal_texture <- function(data, known, inside, report) {
  counts <- label_counts(data, cpp_highest_label(data) + 1L)
  splits <- if (length(counts) > 1L) label_splits(data, counts)
  strides <- texture_strides(pmin(dim(data), dim(known)))
  plans <- Map(strides, seq_along(strides), f = function(stride, step) {
    sides <- ceiling(dim(known) / stride)
    room <- pmin(dim(data) %/% stride, sides) %/% 2L
    growth <- sum(inside) / prod(stride) / sum(counts)
    texture_plan(length(strides) + 1L - step, step - 1L, room, counts, splits, growth)
  })
  work <- lengths(lapply(plans, `[[`, "gains")) / vapply(strides, prod, 0)
  done <- c(0, cumsum(work)) / sum(work)
  for (step in seq_along(strides)) {
    stride <- strides[[step]]
    fixed <- coarsened(known, stride)
    labels <- if (step == 1L) {
      array(sample.int(length(counts), length(fixed), TRUE, counts) - 1L, dim(fixed))
    } else {
      refined(drawn$labels, strides[[step - 1L]] %/% stride, dim(fixed))
    }
    labels[!is.na(fixed)] <- fixed[!is.na(fixed)]
    labels[is.na(coarsened(replace(inside, !inside, NA), stride))] <- NA
    rows <- plans[[step]]$rows
    drawn <- cpp_match_texture(
      data, lattice_model(dim(data), t(t(rows) * stride), length(counts)),
      labels, lattice_model(dim(labels), rows, length(counts)), !is.na(fixed), plans[[step]],
      if (!is.null(report)) function(part) report(done[step] + part * diff(done)[step])
    )
  }
  list(labels = drawn$labels, rows = rows[sort(drawn$positions) + 1L, , drop = FALSE], gap = drawn$gap)
}

#' For each cell of a coarser lattice, the value nearest its middle that is not NA
#' `x` array; `stride` integer, the cells' sides. Gives an array.
#' @noRd
coarsened <- function(x, stride) {
  if (all(stride == 1L)) {
    return(x)
  }
  sides <- ceiling(dim(x) / stride)
  pixels <- which(!is.na(x))
  at <- t(arrayInd(pixels, dim(x))) - 1L
  cells <- 1 + colSums(at %/% stride * cumprod(c(1, sides))[seq_along(sides)])
  inwards <- order(colSums((at %% stride - (stride - 1) / 2)^2), decreasing = TRUE)
  replace(array(NA, sides), cells[inwards], x[pixels[inwards]])
}

#' `x` array; `factor` integer, how often to repeat along each axis; `sides` integer, the result's.
#' @noRd
refined <- function(x, factor, sides) {
  take_pixels(x, Map(function(side, times) ceiling(seq_len(side) / times), sides, factor))
}

#' `draw`, `data` fields; `has_fixed` logical(1).
#' @noRd
warn_of_patches <- function(draw, data, has_fixed) {
  n_patches <- function(x) max(0L, patch_numbers(x, mrfi(1, dims = length(dim(x)))), na.rm = TRUE)
  found <- n_patches(draw)
  expected <- n_patches(data) * sum(!is.na(draw)) / sum(!is.na(data))
  ratio <- (found + spare_patches) / (expected + spare_patches)
  if (ratio > patch_tolerance || ratio < 1 / patch_tolerance) {
    caution(
      "The draw has ", format_count(found), " patches, where `Z` has about ",
      format_count(round(expected)), " in as many pixels. Compare the two by eye. Give a `Z` ",
      "that is alike throughout and holds each shape several times",
      if (has_fixed) ", and fixed pixels that fit it", "."
    )
  }
}
