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

#' `classes` integer with `NA`s; `size` numeric(1). Gives the indices of up to so many of each.
#' @noRd
sample_by_class <- function(classes, size) {
  members <- split(seq_along(classes), classes)
  as.integer(unlist(lapply(members, function(own) own[spread_sample(length(own), size)])))
}
