# Labels that exist but were not seen.
#
# They stay NA in a design, and its sample has three more lists of masks. `unobserved` are those
# that the likelihood sums over. `beside` are all unseen pixels and their neighbours, whose laws
# given all others are unknown. A fit by pseudo-likelihood has those as `skipped` too.

imputing_cycles <- 200 # enough for gaps of some dozen pixels across; larger ones settle later
scatter_sample <- 20000 # pixels looked at; more find rarer gaps, which do no harm
least_scatter <- 0.01 # share of isolated gaps; fewer move an estimate by under 0.005
scatter_reach <- 2 # share times the root of the pixels, at which the bias is half a standard error

#' `sample` list with `labels`, `fixed` and `boundary`; `masks` from `check_unobserved()`; `rows`
#' integer matrix of positions; `is_pseudo` logical(1).
#' @noRd
with_unobserved <- function(sample, masks, rows, is_pseudo) {
  grow <- function(mask) with_neighbours(mask, rows, sample$boundary == "periodic")
  # The model cannot draw a fixed pixel. If that is unseen, its neighbours must be given too.
  sample$fixed <- Map(function(fixed, mask) {
    while (any(lost <- fixed & mask)) {
      wider <- fixed | grow(lost)
      if (sum(wider) == sum(fixed)) break
      fixed <- wider
    }
    fixed
  }, sample$fixed, masks)
  sample$unobserved <- Map(function(mask, fixed) mask & !(fixed %||% FALSE), masks, sample$fixed)
  sample$beside <- lapply(masks, grow)
  if (is_pseudo) {
    sample$skipped <- sample$beside
    if (count_free(sample$labels, Map(either_mask, sample$fixed, sample$skipped)) == 0L) {
      fail(
        "No pixel of `Z` has all its neighbours observed, so `unobserved` leaves nothing for the ",
        "pseudo-likelihood. Use `fit_ml()`, or fewer positions in `mrfi`."
      )
    }
  }
  sample
}

#' `mask` logical array; `rows` integer matrix of positions; `periodic` logical(1).
#' @noRd
with_neighbours <- function(mask, rows, periodic) {
  rows <- rbind(rows, -rows)
  wider <- mask
  for (r in seq_len(nrow(rows))) wider[which(partner_values(mask, rows[r, ], periodic))] <- TRUE
  wider
}

#' `design` a design.
#' @noRd
has_unobserved <- function(design) {
  !is.null(design$sample$unobserved)
}

#' The design of the whole region, with arbitrary labels for the unobserved ones
#' `design` a design.
#' @noRd
completed <- function(design) {
  if (!has_unobserved(design)) {
    return(design)
  }
  labels <- Map(filled_in, design$sample$labels, design$sample$unobserved)
  design$sample[c("unobserved", "beside", "skipped")] <- NULL
  with_labels(design, labels)
}

#' `Z` a field; `gaps` logical array. Gives it, with its own labels in turn in the gaps.
#' @noRd
filled_in <- function(Z, gaps) {
  seen <- Z[!is.na(Z)]
  replace(Z, gaps, rep_len(if (length(seen) > 0L) seen else 0L, sum(gaps)))
}

#' The same, in which only the unobserved labels can move
#' `design` a design.
#' @noRd
clamped <- function(design) {
  if (!has_unobserved(design)) {
    return(design)
  }
  with_fixed(completed(design), lapply(design$sample$unobserved, `!`))
}

#' The design of the whole region, with the unobserved labels drawn from the fit given the others
#' `design` a design with `par`.
#' @noRd
imputed <- function(design) {
  if (!has_unobserved(design)) {
    return(design)
  }
  drawn <- draw_statistics(clamped(design), design$par, draw_schedule(0, imputing_cycles, 1))
  with_labels(completed(design), Map(dressed_like, drawn$labels, design$sample$labels))
}

#' Say so if NA look like labels that were not seen, and not like the outside of a region
#' `sample` from `check_sample()`; `rows` integer matrix of positions; `can_be_told` logical(1),
#' whether the fitter has `unobserved`.
#' @noRd
warn_of_scattered_gaps <- function(sample, rows, can_be_told) {
  if (nrow(rows) == 0L || !any(vapply(sample$labels, anyNA, NA))) {
    return()
  }
  counts <- rowSums(vapply(sample$labels, count_holes, c(holes = 0, enclosed = 0), rows))
  share <- counts[["holes"]] / max(1, counts[["enclosed"]])
  n_pixels <- count_free(sample$labels, sample$fixed)
  if (counts[["holes"]] >= 5 && share > max(least_scatter, scatter_reach / sqrt(n_pixels))) {
    caution(
      "`Z` has NA scattered among its labels. They are taken to lie outside the region. If they ",
      "are labels that were not seen, that biases the interactions: ",
      if (can_be_told) {
        "give `unobserved = TRUE`. If they do lie outside, give `unobserved = FALSE`."
      } else {
        paste0(
          "only `fit_pl()` and `fit_ml()` allow for it, with `unobserved = TRUE`. If they do lie ",
          "outside, wrap the call in `suppressWarnings(classes = \"mrf2d_scattered_gaps\")`."
        )
      },
      class = "mrf2d_scattered_gaps"
    )
  }
}

#' Of a sample of pixels, those whose nearest neighbours all have labels, and the NA among them
#'
#' Masks, blobs and lines have next to no such holes. Steps that link no two labels, as those along
#' the sides of a hexagonal grid, give way to the shortest positions that do.
#' `Z` a field; `rows` integer matrix of positions.
#' @noRd
count_holes <- function(Z, rows) {
  sides <- dim(Z)
  pixels <- spread_indices(seq_along(Z), scatter_sample)
  at <- arrayInd(pixels, sides)
  is_seen <- function(step) {
    to <- at + rep(step, each = nrow(at))
    to[to < 1 | to > rep(sides, each = nrow(at))] <- NA
    !is.na(Z[to])
  }
  here <- !is.na(Z[pixels])
  linking <- function(steps) Filter(function(step) any(here & is_seen(step)), asplit(steps, 1L))
  steps <- linking(diag(length(sides)))
  if (length(steps) == 0L) {
    shortest <- utils::head(order(rowSums(rows^2)), 8L)
    steps <- utils::head(linking(cbind(rows, 0)[shortest, seq_along(sides), drop = FALSE]), 2L)
  }
  enclosed <- length(steps) > 0L
  for (step in steps) enclosed <- enclosed & is_seen(step) & is_seen(-step)
  c(holes = sum(enclosed & !here), enclosed = sum(enclosed))
}
