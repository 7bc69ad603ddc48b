# When a draw is reported as unlike the data: lower ones report more sound draws.
patch_tolerance <- 3 # a factor between the counts of patches
spare_patches <- 5 # added to both counts, since a few are chance
gap_tolerance <- 0.1 # beyond what chance gives a small field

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
#' nature does, and would understate the uncertainty of a label's share. `Z` should be alike
#' throughout: a large feature that it has only once, or a trend, tends to come back in the same
#' place. With over 15 labels, consecutive ones are taken to be alike, as grey levels are.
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
#'   It warns if the gap stays wide, or if the draw has over three times as many patches as `Z` in
#'   an equal region, or under a third.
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
    inside <- array(if (start$randomise) TRUE else ifelse(is.na(init_Z), NA, TRUE), dim(known))
    drawn <- anneal_texture(data, known, inside, report)
    warn_of_unlike_draw(drawn, data, !is.null(start$fixed))
    labels <- array(used[drawn$labels + 1L], start$sides, dimnames(start$labels))
    structure(
      with_geometry(with_classes(labels, Z), attr(init_Z, "geometry")),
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

#' The patches of two fields, counted in regions of one shape, since edges and NA cut patches up
#' `draw`, `data` fields with as many axes. Gives numeric(2).
#' @noRd
count_patches_alike <- function(draw, data) {
  sides <- pmin(dim(draw), dim(data))
  nearest <- mrfi(1, dims = length(sides))
  places <- expand.grid(ifelse(dim(draw) == dim(data), list(0), list(c(0, 0.5, 1))))
  rowMeans(apply(places, 1L, function(place) {
    parts <- lapply(list(draw, data), function(x) {
      take_pixels(x, Map(`+`, round(place * (dim(x) - sides)), lapply(sides, seq_len)))
    })
    outside <- is.na(parts[[1L]]) | is.na(parts[[2L]])
    vapply(parts, function(x) {
      max(0L, patch_numbers(replace(x, outside, NA), nearest), na.rm = TRUE)
    }, 0L)
  }))
}

#' `drawn` list, from `anneal_texture()`; `data` a field; `has_fixed` logical(1).
#' @noRd
warn_of_unlike_draw <- function(drawn, data, has_fixed) {
  patches <- count_patches_alike(drawn$labels, data)
  n_groups <- min(cpp_highest_label(data) + 1L, most_pair_groups)
  chance_gap <- 2 * n_groups / sqrt(min(sum(!is.na(drawn$labels)), sum(!is.na(data))))
  fault <- if (abs(diff(log(patches + spare_patches))) > log(patch_tolerance)) {
    shown <- vapply(round(patches), format_count, "")
    paste0("The draw has ", shown[1L], " patches where `Z` has ", shown[2L], ", in equal regions.")
  } else if (drawn$gap > gap_tolerance + chance_gap) {
    paste0("The draw's pairs of labels differ from those of `Z` by ", signif(drawn$gap, 2L), ".")
  }
  if (!is.null(fault)) {
    caution(
      fault, " Compare the two by eye. Give a `Z` that is alike throughout and holds each shape ",
      "several times", if (has_fixed) ", and fixed pixels that fit it", "."
    )
  }
}
