# Known pixels are held out a whole mark at a time, since the pixels of one stroke prove nothing of
# each other. A mark is a stroke, a polygon, a point, or several that lie close together.

n_mark_folds <- 4L # more learn from more of the marks, and take longer
# Of the distance from a usual pixel to the nearest mark. Lower judges classes where they are easier
# than in the rest of the image; higher leaves fewer marks to learn from.
mark_gap <- 1 / 3
longest_usual_distance <- 48 # in pixels; higher makes one mark of all in a corner of a large image
largest_mark_share <- 0.75 # of its class; a larger mark is cut in two, or too little would be left
long_mark <- 2 # in those distances; lower cuts marks into halves that say too much of each other
most_mark_cells <- 2^22 # of the grid on which marks are told apart; more take more memory
window_budget <- 2^15 # pixels in all windows; more judge more marks, and take longer
window_radii <- c(12, 8, 5, 3) # wider judge stronger priors, and leave room for fewer marks

#' The known `pixels` of the region, with their `classes` (from 1), `marks` and `folds`, and the
#' usual `distance` to them. A class's only pixel is in fold 0, and is never held out.
#' `graph` a graph with known classes; `numbers` integer array or NULL: pixels that share a number
#' are of one mark.
#' @noRd
split_marks <- function(graph, numbers = NULL) {
  image <- graph$image
  pixels <- which(!is.na(graph$known))
  pixels <- pixels[!is.na(image$channels[[1L]][pixels])]
  classes <- graph$known[pixels] + 1L
  at <- true_coordinates(image, pixels)
  distance <- min(usual_distance(image, at), longest_usual_distance)
  marks <- folds <- integer(length(pixels))
  for (own in split(seq_along(pixels), classes)) {
    places <- at[own, , drop = FALSE]
    found <- merged_marks(close_marks(places, mark_gap * distance), numbers[pixels[own]])
    marks[own] <- max(marks) + match(found, unique(found))
    pieces <- cut_marks(found, places, is.na(numbers[pixels[own]] %||% NA), long_mark * distance)
    if (length(own) > 1L) folds[own] <- deal_marks(pieces, classes[own[1L]])
  }
  list(pixels = pixels, classes = classes, marks = marks, folds = folds, distance = distance)
}

#' Where pixels lie, in the raster if the image is a mosaic of its patches
#' `image` an image; `pixels` integer. Gives a matrix with a row for each.
#' @noRd
true_coordinates <- function(image, pixels) {
  arrayInd(image$origin$places[pixels] %||% pixels, image$origin$sides %||% image$sides)
}

#' The median distance from a pixel of the region to the nearest of some others
#' `image` an image; `at` matrix of those others' coordinates, a row each.
#' @noRd
usual_distance <- function(image, at) {
  to <- t(at[spread_sample(nrow(at), 2^12), , drop = FALSE])
  from <- true_coordinates(image, sample_pixels(image, 2^7))
  stats::median(apply(from, 1L, function(pixel) sqrt(min(colSums((to - pixel)^2)))))
}

#' A number for each pixel, shared with those that touch it on a grid of cells
#' `at` matrix of coordinates; `width` numeric(1), of a cell.
#' @noRd
close_marks <- function(at, width) {
  least <- ceiling((prod(apply(at, 2L, max)) / most_mark_cells)^(1 / ncol(at)))
  cells <- (at - 1) %/% max(least, floor(width))
  cells <- t(t(cells) - apply(cells, 2L, min) + 1)
  grid <- replace(array(NA_integer_, apply(cells, 2L, max)), cells, 0L)
  patch_numbers(grid, mrfi(1, "m", dims = ncol(at)))[cells]
}

#' `marks` integer; `numbers` integer with `NA`s, or NULL. Marks that share a number become one.
#' @noRd
merged_marks <- function(marks, numbers) {
  given <- which(!is.na(numbers))
  least_by <- function(x, groups) x[order(x)][match(groups, groups[order(x)])]
  repeat {
    joined <- least_by(replace(marks, given, least_by(marks[given], numbers[given])), marks)
    if (identical(joined, marks)) {
      return(marks)
    }
    marks <- joined
  }
}

#' Halve the largest mark while it is most of its class, or is long and some fold has none
#' `marks` integer, of one class's pixels; `at` matrix of their coordinates; `unnumbered` logical,
#' whether they may be cut for length; `longest` numeric(1).
#' @noRd
cut_marks <- function(marks, at, unnumbered, longest) {
  repeat {
    own <- which(marks == which.max(tabulate(marks)))
    extents <- apply(at[own, , drop = FALSE], 2L, function(x) diff(range(x)))
    is_long <- max(extents) > longest && all(unnumbered) && length(unique(marks)) < n_mark_folds
    if (!is_long && length(own) <= max(largest_mark_share * length(marks), 1)) {
      return(marks)
    }
    along <- order(at[own, which.max(extents)])
    marks[own[along[seq_len(length(own) %/% 2L)]]] <- max(marks) + 1L
  }
}

#' Each pixel's fold. Marks are dealt to and fro, from the largest down, so the folds are alike.
#' `marks` integer, of one class's pixels; `first` integer(1), the fold to start with.
#' @noRd
deal_marks <- function(marks, first) {
  turns <- c(seq_len(n_mark_folds), rev(seq_len(n_mark_folds)))
  ranks <- rank(-tabulate(marks), ties.method = "first")[marks]
  (turns[(ranks - 1L) %% length(turns) + 1L] + first) %% n_mark_folds + 1L
}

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
  region <- new_image(list(array(image$channels[[1L]][places], sides)))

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
