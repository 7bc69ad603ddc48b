# The way of `rmrf2d_like()` from a coarse lattice to the finest.

#' Draw at each scale in turn, starting from the coarser draw
#' `data` a field that has each label; `known` integer array, NA where free; `inside` array, TRUE or
#' NA; `report` function or NULL. Gives a list of `labels`, `rows` of positions and `gap`.
#' @noRd
anneal_texture <- function(data, known, inside, report) {
  counts <- label_counts(data, cpp_highest_label(data) + 1L)
  splits <- if (length(counts) > 1L) label_splits(data, counts)
  sides <- dim(known)
  strides <- texture_strides(pmin(dim(data), sides))
  growth <- sum(inside, na.rm = TRUE) / sum(counts)
  plans <- lapply(seq_along(strides), function(step) {
    texture_plan(strides, step, dim(data), sides, growth, counts, splits)
  })
  work <- lengths(lapply(plans, `[[`, "gains")) / vapply(strides, prod, 0)
  done <- c(0, cumsum(work)) / sum(work)
  rim <- rim_width * (sides > rimmed_growth * dim(data) & dim(data) %in% rimmed_data_sides)
  middle <- Map(`+`, rim, lapply(sides, seq_len))
  known <- placed(known, middle, array(NA, sides + 2L * rim))
  inside <- placed(inside, middle, array(TRUE, dim(known)))

  for (step in seq_along(strides)) {
    stride <- strides[[step]]
    fixed <- coarsened(known, stride)
    labels <- if (step == 1L) {
      array(sample.int(length(counts), length(fixed), TRUE, counts) - 1L, dim(fixed))
    } else {
      refined(drawn$labels, strides[[step - 1L]] %/% stride, dim(fixed))
    }
    labels[!is.na(fixed)] <- fixed[!is.na(fixed)]
    if (anyNA(inside)) labels[is.na(coarsened(inside, stride))] <- NA
    progress <- if (!is.null(report)) function(part) report(done[step] + part * diff(done)[step])
    drawn <- match_texture(data, labels, stride, plans[[step]], !is.na(fixed), progress)
  }

  finest <- plans[[length(plans)]]
  labels <- take_pixels(drawn$labels, middle)
  idle <- replace(finest, c("gains", "windows"), list(numeric(), list()))
  list(
    labels = labels, rows = finest$rows[sort(drawn$positions) + 1L, , drop = FALSE],
    gap = match_texture(data, labels, 1L, idle)$gap
  )
}

#' Anneal at one scale
#' `data`, `labels` fields; `stride` integer, by axis; `plan` list; `fixed` logical array or NULL;
#' `progress` function or NULL. Gives a list of `labels`, `positions` from 0, and `gap`.
#' @noRd
match_texture <- function(data, labels, stride, plan, fixed = NULL, progress = NULL) {
  n_labels <- length(plan$pair_groups)
  cpp_match_texture(
    data, lattice_model(dim(data), t(t(plan$rows) * stride), n_labels),
    labels, lattice_model(dim(labels), plan$rows, n_labels), fixed, plan, progress
  )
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

#' `x` array; `times` integer, how often to repeat along each axis; `sides` integer, the result's.
#' @noRd
refined <- function(x, times, sides) {
  take_pixels(x, Map(function(side, times) ceiling(seq_len(side) / times), sides, times))
}

#' `x`, `frame` arrays; `indices` list, where `x` goes along each axis of `frame`.
#' @noRd
placed <- function(x, indices, frame) {
  do.call(`[<-`, c(list(quote(frame)), indices, value = quote(x)))
}
