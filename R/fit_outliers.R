# A covariate with a few values far beyond the rest, such as a slip or a code for no data.
#
# Newton's method moves such a pixel's log-odds by about 1 a step, and gains ever less, just as it
# does under separation. So the other pixels are fitted first. If that fit predicts the outliers'
# labels, they change nothing, and it is the start. If not, they decide the slope, as in `glm()`.

outlier_gap <- 1e3 # times the rest's spread; lower takes heavy tails, higher leaves -9999
outlier_share <- 0.05 # of the distinct values; more of them are a scale of their own
outlier_loss <- 30 # of log pseudo-likelihood each; more would move the estimate
outlier_cap <- 1e10 # white units; beyond it, sums of statistics would lose the other pixels

#' `columns` numeric matrix; `counted` integer, its rows that inform the fit. Gives those that hold
#' an outlier as `rows`, and the first one's `column` and `value`; or NULL.
#' @noRd
find_outliers <- function(columns, counted) {
  sampled <- spread_indices(counted, whitening_sample[1L])
  found <- NULL
  for (j in seq_len(ncol(columns))) {
    usual <- unique(columns[sampled, j])
    centre <- stats::median(usual)
    spread <- stats::median(abs(usual - centre))
    if (length(usual) < 2L || max(abs(range(columns[, j]) - centre)) <= outlier_gap * spread) next
    distances <- abs(columns[counted, j] - centre)
    ranked <- sort(unique(distances[distances > 0]), decreasing = TRUE)
    ranked <- utils::head(ranked, 1 + max(3, outlier_share * length(ranked)))
    gaps <- which(ranked[-length(ranked)] > outlier_gap * ranked[-1L])
    if (length(gaps) == 0L) next
    rows <- counted[distances >= ranked[max(gaps)]]
    if (is.null(found)) found <- list(column = colnames(columns)[j], value = columns[rows[1L], j])
    found$rows <- union(found$rows, rows)
  }
  found
}

#' Give a sample its `parts`, in units that suit its outliers, if it has any
#' `sample` list with `labels` and `fixed`; `read` list from `read_covariates()`, per formula;
#' `mrfi`, `family` as given. Gives it, with `outliers`: their `pixels`, and `are_harmless`.
#' @noRd
with_parts <- function(sample, read, mrfi, family) {
  counted <- lapply(read, counted_rows, sample)
  found <- Map(function(own, rows) find_outliers(own$columns, rows), read, counted)
  parts_from <- function(counted) {
    Map(function(own, rows, outliers) {
      needed <- if (!is.null(outliers)) spread_indices(intersect(outliers$rows, rows), 100)
      new_part(own, rows, needed, sample$labels)
    }, read, counted, found)
  }
  if (all(lengths(found) == 0L)) {
    return(replace(sample, "parts", list(parts_from(counted))))
  }
  pixels <- unique(unlist(Map(function(own, outliers) own$rows[outliers$rows], read, found)))
  sample$outliers <- list(pixels = pixel_masks(pixels, sample$labels), are_harmless = TRUE)
  sample$parts <- parts_from(Map(function(rows, own) setdiff(rows, own$rows), counted, found))
  for (name in names(read)) {
    sample$parts[[name]]$values <- lapply(sample$parts[[name]]$values, function(values) {
      values / pmax(1, sqrt(rowSums(values^2)) / outlier_cap, na.rm = TRUE)
    })
  }
  design <- new_design(sample, mrfi, family)
  check_parameter_count(design$space$size)
  rest <- estimate_by_newton(without_harmless(design))
  loss <- rest$value - pl_derivatives(design, rest$par, FALSE)$value
  if (isTRUE(loss < outlier_loss * length(pixels))) {
    return(sample)
  }
  first <- Find(length, found)
  caution(
    "`", first$column, "` has extreme values, such as ", describe_value(signif(first$value, 6L)),
    ", at ", format_count(length(pixels)), " of its pixels, and these outliers alone decide its ",
    "coefficient. If they stand for no data, set them to NA; or else transform it.",
    class = "mrf2d_outliers"
  )
  sample$outliers[c("are_harmless", "is_bounded")] <- list(FALSE, !rest$unbounded)
  replace(sample, "parts", list(parts_from(counted)))
}

#' The parameters from which a fit starts unless it is told otherwise
#' `design` a design.
#' @noRd
default_start <- function(design) {
  if (isTRUE(design$sample$outliers$are_harmless)) {
    estimate_by_newton(without_harmless(design))$par
  } else {
    numeric(design$space$size)
  }
}
