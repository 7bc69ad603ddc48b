# Smaller images that stand in for a large one: patches of it, or every few of its pixels.

#' Some rows and columns of an image
#' @param image `list`, from `check_image()`.
#' @param indices `list` with an index vector per side.
#' @return As `check_image()`. Its one channel holds the numbers that its pixels have in `image`.
#' @noRd
numbered_piece <- function(image, indices) {
  strides <- cumprod(c(1, image$sides))[seq_along(indices)]
  steps <- Map(function(at, stride) (at - 1) * stride, indices, strides)
  places <- 1 + Reduce(function(a, b) outer(a, b, "+"), steps)
  places[is.na(image$channels[[1L]][c(places)])] <- NA
  list(channels = list(places), sides = dim(places), pixels = which(!is.na(places)))
}

#' The indices along each side of a few large patches, with `NA` between them
#' @param image `list`, from `check_image()`.
#' @param size `numeric(1)`. About how many pixels they should hold.
#' @noRd
patch_indices <- function(image, size) {
  sides <- image$sides
  share <- size / length(image$pixels)
  indices <- lapply(sides, seq_len)
  # Each patch is centred on a quantile of the region, which may fill little of its frame.
  at <- arrayInd(image$pixels[spread_sample(length(image$pixels), 2^10)], sides)
  for (turn in seq_along(sides)) {
    axis <- order(sides)[turn]
    kept <- max(share^(1 / (length(sides) - turn + 1)), 36 / sides[axis])
    if (kept > 0.8) next
    share <- share / kept
    width <- ceiling(sides[axis] * kept / 3)
    centres <- stats::quantile(at[, axis], c(1, 3, 5) / 6, names = FALSE, type = 1L)
    inside <- intersect(indices[[axis]], outer(seq_len(width) - width %/% 2L - 1L, centres, "+"))
    indices[[axis]] <- replace(indices[[axis]], -inside, NA)[sort(union(inside, inside + 1L))]
  }
  if (all(is.na(take_pixels(image$channels[[1L]], indices)))) lapply(sides, seq_len) else indices
}

#' Every few pixels of a large image
#' @param image `list`, from `check_image()`.
#' @param ties `list`, as for `outline_model()`.
#' @param longest `numeric(1)`. The stride past which detail would be lost.
#' @return As `numbered_piece()`, with its `stride` and its own `ties`.
#' @noRd
coarse_image <- function(image, ties, longest) {
  wanted <- (length(image$pixels) / 2^14)^(1 / sum(image$sides > 1L))
  stride <- max(1, floor(min(wanted, longest)))
  coarse <- numbered_piece(image, lapply(image$sides, function(side) seq(1, side, by = stride)))
  if (length(coarse$pixels) < length(image$pixels) / (2 * stride^length(image$sides))) {
    return(coarse_image(image, ties, stride - 1)) # the region fell between the pixels taken
  }
  if (stride > 1 && !is.null(ties$known)) {
    # Thin scribbles would fall between them too.
    known <- which(!is.na(ties$known))
    cells <- (arrayInd(known, image$sides) - 1) %/% stride + 1
    ties$known <- replace(array(NA_integer_, coarse$sides), cells, ties$known[known])
  }
  if (stride > 1 && !is.null(ties$weights)) ties$weights <- weakest_ties(ties, coarse, stride)
  c(coarse, list(stride = stride, ties = ties))
}

#' The least weight on the way from each pixel of a coarse image to its partners
#' @param ties `list` for the whole image, with `weights`.
#' @param coarse `list`, from `numbered_piece()`.
#' @param stride `numeric(1)`.
#' @noRd
weakest_ties <- function(ties, coarse, stride) {
  sides <- utils::head(dim(ties$weights), -1L)
  rows <- positions_of(ties$mrfi)
  offsets <- rows %*% cumprod(c(1, sides))[seq_len(ncol(rows))]
  vapply(seq_along(offsets), function(r) {
    # A way that leaves the image belongs to no pair, so any weight will do for it.
    along <- lapply(seq_len(stride) - 1, function(step) {
      pixels <- pmin(pmax(c(coarse$channels[[1L]]) + step * offsets[r], 1), prod(sides))
      ties$weights[pixels + (r - 1) * prod(sides)]
    })
    array(do.call(pmin, c(along, 1, na.rm = TRUE)), coarse$sides)
  }, coarse$channels[[1L]])
}

#' The known classes, and some pixels deep inside the regions that a coarse cut finds
#'
#' Under strong ties a cut's flow travels across whole regions, and its time grows faster than the
#' image. Holding those pixels keeps the paths short. Each also has its own evidence on its side.
#' @param evidence,sides,ties,strength As for `outline_model()`.
#' @noRd
anchored_classes <- function(evidence, sides, ties, strength) {
  if (strength < 20 || prod(sides) < 2^17) {
    return(ties$known)
  }
  first <- evidence[, 1L]
  image <- list(channels = list(first), sides = sides, pixels = region_pixels(first))
  coarse <- coarse_image(image, ties, strength / 10)
  if (coarse$stride == 1) {
    return(ties$known)
  }
  places <- c(coarse$channels[[1L]])
  own <- evidence[places, , drop = FALSE]
  labels <- cut_outlines(own, coarse$sides, coarse$ties, strength / coarse$stride)
  rows <- positions_of(ties$mrfi)
  rows <- kronecker(c(-3:-1, 1:3), rows)
  deep <- labels
  for (r in seq_len(nrow(rows))) deep[which(partner_values(labels, rows[r, ]) != labels)] <- NA
  known <- ties$known %||% array(NA_integer_, sides)
  anchors <- which(deep == max.col(own, "first") - 1L & is.na(known[places]))
  replace(known, places[anchors], deep[anchors])
}

#' A row for every pixel of an image, with `NA` outside its region
#' @param values `numeric` matrix with a row per pixel of the region.
#' @param image `list`, from `check_image()`.
#' @noRd
spread_rows <- function(values, image) {
  if (nrow(values) == prod(image$sides)) {
    return(values)
  }
  all <- matrix(NA_real_, prod(image$sides), ncol(values))
  all[image$pixels, ] <- values
  all
}
