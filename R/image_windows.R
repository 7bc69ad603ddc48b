# Held-out marks are judged in small windows around them.

window_budget <- 2^15 # pixels in all windows; more judge more marks, and take longer
window_radii <- c(12, 8, 5, 3) # wider judge stronger priors, and leave room for fewer marks

#' Windows around the marks, in a row, so that one cut labels all folds whatever the image's size
#'
#' Each window belongs to a fold, whose marks it does not know. Gives a list of their `graph` and
#' `radius`, and for each pixel of its region the `places` in the image, the `folds`, and the
#' `truth`: the class from 1 of a pixel that is held out, and else `NA`.
#' `graph` a graph; `marks` from `split_marks()`; `radius` numeric(1).
#' @noRd
mark_windows <- function(graph, marks, radius = widest_radius(graph$image$sides, marks)) {
  image <- graph$image
  layout <- window_layout(image$sides, marks, radius)
  size <- layout$size
  last <- length(size)
  strides <- cumprod(c(1, image$sides))[seq_len(last)]
  steps <- Map(function(n, stride) (seq_len(n) - 1) * stride, size, strides)
  gap <- min(max(1L, abs(positions_of(graph$mrfi))), size[last])
  steps[[last]] <- c(steps[[last]], rep(NA, gap))
  box <- c(Reduce(function(a, b) outer(a, b, "+"), steps))
  places <- c(outer(box, 1 + colSums((layout$corners - 1) * strides), "+"))
  sides <- c(size[-last], length(places) / prod(size[-last]))
  geometry <- image$geometry %||% image$origin$geometry # for the spacing
  region <- new_image(list(array(image$channels[[1L]][places], sides)), geometry)

  inside <- region$pixels
  window <- (inside - 1L) %/% length(box) + 1L
  mark <- match(places[inside], marks$pixels)
  known <- array(graph$known[places], sides)
  known[inside[which(marks$folds[mark] == layout$folds[window])]] <- NA
  weights <- NULL
  if (!is.null(graph$weights)) {
    layers <- (seq_along(graph$mrfi) - 1) * prod(image$sides)
    weights <- array(graph$weights[c(outer(places, layers, "+"))], c(sides, length(layers)))
    weights[is.na(weights)] <- 0
  }
  list(
    graph = new_graph(region, graph$mrfi, weights, known), radius = radius,
    places = places[inside], folds = layout$folds[window],
    truth = ifelse(layout$windows[mark] == window, marks$classes[mark], NA)
  )
}

#' The radius that leaves room for a window on every mark. It is infinite in a small image.
#' `sides` integer; `marks` from `split_marks()`.
#' @noRd
widest_radius <- function(sides, marks) {
  radii <- c(Inf, window_radii)
  counts <- c(n_mark_folds, rep(max(marks$marks), length(window_radii)))
  fits <- counts * vapply(radii, function(r) prod(pmin(2 * r + 1, sides)), 0) <= window_budget
  radii[c(which(fits), length(radii))[1L]]
}

#' The windows' `size`, `corners` (a column each) and `folds`, and the window that judges each known
#' pixel. If they are too many, every class and every mark has its turn.
#' `sides` integer; `marks` from `split_marks()`; `radius` numeric(1).
#' @noRd
window_layout <- function(sides, marks, radius) {
  size <- pmin(2 * radius + 1, sides)

  at <- arrayInd(marks$pixels, sides)
  cells <- ((at - 1) %/% min(radius, max(sides))) %*% cumprod(c(1, sides))[seq_along(sides)]
  keys <- c(cells) * (n_mark_folds + 1) + marks$folds
  firsts <- which(!duplicated(keys + 1i * marks$classes))
  turn_in <- function(groups, by) stats::ave(by, groups, FUN = function(x) order(order(x)))
  turns <- turn_in(marks$marks[firsts], (seq_along(firsts) * sqrt(2)) %% 1)
  turns <- turn_in(marks$classes[firsts], turns + (seq_along(firsts) * sqrt(3)) %% 1)
  kept <- utils::head(unique(keys[firsts[order(turns)]]), window_budget %/% prod(size))

  windows <- match(keys, kept)
  judged <- !is.na(windows)
  centres <- t(rowsum(at[judged, , drop = FALSE] + 0, windows[judged]) / tabulate(windows))
  corners <- pmin(pmax(round(centres) - radius, 1), sides - size + 1)
  list(
    size = size, corners = corners,
    folds = pmax(marks$folds[match(kept, keys)], 1L),
    windows = replace(windows, marks$folds == 0L, NA)
  )
}
