gof_chains <- 4 # fewer spare the run-in, more use more workers
max_paired_labels <- 8L # for counts of each kind of pair; with more, most of those are empty

#' Goodness of fit
#'
#' Compares the co-occurrence counts of the data with those of fields simulated from a fit, at the
#' model's own positions and at others. The counts are, per position, the pairs of equal labels,
#' and, with up to eight labels, the pairs of each kind.
#'
#' The fit was tuned to the data, so the data look more typical than a fresh field would. To undo
#' that, each count is regressed on the model's sufficient statistics, over the data and the
#' simulations together. Its score `z` is the studentised residual. The Monte Carlo p-value of a
#' count is the share of all these fields with a score as far from 0. The adjusted p-values and
#' the overall one compare with each field's largest score, so they allow for the number of counts.
#'
#' Unless `cycles` is given, the fields come from four chains. Each runs as in [simulate.mrfout()],
#' and then gives a field every autocorrelation time, or every 30 cycles if that is more. While the
#' counts of successive fields have a mean correlation above 0.25, the spacing is doubled, up to
#' twice. A warning says if it is then above 0.6.
#'
#' @section Where it fails:
#' No p-value is below `1 / (nsim + 1)`. The regression is linear, so the level is approximate on
#' small fields. There a strongly dependent model from [fit_pl()] may be rejected twice as often as
#' it should be: fit it by [fit_ml()]. Only pairs are counted: a model can pass and still miss
#' larger shapes.
#'
#' @param fit An [mrfout].
#' @param positions An [mrfi] object: the positions to check beside those of the model. `NULL`
#'   takes `mrfi(5, "m")`, or `mrfi(2, "m", dims = 3)` for a volume.
#' @param nsim A whole number: how many fields to simulate. It must exceed the number of
#'   parameters by 10 or more.
#' @inheritParams simulate.mrfout
#' @param x,object A result of `gof_mrf2d()`.
#' @param digits A whole number: the significant digits to print.
#' @param ... Not used.
#' @return A list of class `mrfgof` with the overall `p_value`, `nsim`, and `counts`: a data frame
#'   with `position`, its coordinates, `in_model`, `pair`, `observed`, `expected` (the mean of the
#'   simulations), `z`, `p_value` and `p_adjusted`. `plot()` and `autoplot()` give a ggplot of the
#'   score of equal pairs at each position, with a cross where any count is off at the 5% level.
#' @export
#' @examples
#' set.seed(1)
#' nearest <- fit_ml(field1[1:60, 1:60], mrfi(1), "oneeach")
#' check <- gof_mrf2d(nearest, nsim = 39)
#' check
#' plot(check)
gof_mrf2d <- function(fit, positions = NULL, nsim = 199, cycles = NULL, sampler = "auto",
                      verbose = interactive()) {
  design <- design_of_fit(fit, "fit")
  check_converged(fit)
  model <- design$fields[[1L]]$model
  nsim <- check_count(nsim, "nsim", design$space$size + 10, max_jobs)
  if (is.null(positions)) {
    positions <- if (length(model$dim) == 2L) mrfi(5, "m") else mrfi(2, "m", dims = 3)
  }
  rows <- first_of_each_pair(stack_positions(model$positions, positions_of(positions, "positions")))
  if (nrow(rows) == 0L) {
    fail("`positions` and the model are both empty. Give some positions to check.")
  }
  checked <- lapply(design$sample$labels, function(Z) {
    lattice_model(dim(Z), rows, model$n_labels, design$sample$boundary)
  })
  kinds <- pair_kinds(model$n_labels)
  check_result_size(nsim * nrow(rows) * ncol(kinds), "Lower `nsim`, or check fewer `positions`.")
  summarise <- function(labels) {
    pairs <- matrix(Reduce(`+`, Map(cpp_count_pairs, labels, checked)), nrow(kinds))
    c(statistics_of(with_labels(design, labels)), crossprod(kinds, pairs))
  }
  simulated <- map_simulations(design, nsim, verbose, summarise, cycles, sampler, gof_chains)
  warn_of_poor_pseudo_fit(design, fit, "the simulations are unlike the data")
  fields <- do.call(rbind, c(list(summarise(design$sample$labels)), simulated))
  is_statistic <- seq_len(ncol(fields)) <= design$space$size
  tests <- test_counts(fields[, !is_statistic, drop = FALSE], fields[, is_statistic, drop = FALSE])

  at <- rep(seq_len(nrow(rows)), each = ncol(kinds))
  counts <- data.frame(
    position = position_labels(rows)[at], position_frame(rows[at, , drop = FALSE]),
    in_model = at <= nrow(model$positions), pair = colnames(kinds), tests
  )
  structure(list(p_value = min(tests$p_adjusted), nsim = nsim, counts = counts), class = "mrfgof")
}

#' Which cells of a slice each count adds up
#' `n_labels` integer(1). Gives a 0/1 matrix with a row per cell and a named column per count.
#' @noRd
pair_kinds <- function(n_labels) {
  equal <- cbind(equal = as.vector(diag(n_labels)))
  if (n_labels > max_paired_labels) {
    return(equal)
  }
  names <- c("0,0", families$free$labels(n_labels - 1L))
  cbind(equal, `colnames<-`(diag(n_labels^2), names))
}

#' `counts`, `statistics` numeric matrices with a row per field, the data first.
#' @noRd
test_counts <- function(counts, statistics) {
  regression <- qr(cbind(1, sweep(statistics, 2L, colMeans(statistics))))
  room <- pmax(1 - stats::hat(regression), 1e-9)
  residuals <- qr.resid(regression, counts) / sqrt(room)
  others <- sweep(-residuals^2, 2L, colSums(residuals^2 * room), "+")
  # The added 1 keeps rare pairs, and counts that the statistics fix, from large scores.
  z <- round(residuals / sqrt(pmax(others, 0) / (nrow(counts) - regression$rank - 1) + 1), 6L)
  largest <- apply(abs(z), 1L, max)
  data.frame(
    observed = counts[1L, ], expected = colMeans(counts[-1L, , drop = FALSE]), z = z[1L, ],
    p_value = rowMeans(t(abs(z)) >= abs(z[1L, ])),
    p_adjusted = vapply(abs(z[1L, ]), function(score) mean(largest >= score), 0)
  )
}

#' @rdname gof_mrf2d
#' @export
print.mrfgof <- function(x, digits = 3L, ...) {
  report_unused(...)
  digits <- check_count(digits %||% 3L, "digits", 0, 22)
  cat("Goodness of fit at", length(unique(x$counts$position)), "positions, from", x$nsim)
  cat(" simulated fields\nOverall p-value:", format(x$p_value, digits = digits), "\n\n")
  cat("Largest departures:\n")
  shown <- c("position", "pair", "observed", "expected", "z", "p_adjusted")
  largest <- utils::head(x$counts[order(-abs(x$counts$z)), shown], 5L)
  print(largest, digits = digits, row.names = FALSE)
  invisible(x)
}
