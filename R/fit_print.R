#' Fits of an observed field
#'
#' [fit_pl()], [fit_sa()], [fit_ml()] and [select_mrfi()] return lists of class `mrfout`. All hold
#' the estimated potentials `theta`, with `mrfi`, `family`, `method` and the data `Z`. Every method
#' also works on fits saved by mrf2d 1.0.
#'
#' `summary()` gives each position's relative contribution: the sum of its counts times its
#' potentials, in absolute value, over the largest such sum. The marks `.`, `*`, `**` and `***`
#' are the quarters of that scale. They are not tests of significance: see [confint.mrfout()].
#'
#' @param x,object An `mrfout`.
#' @param ... Not used.
#' @return `print()` returns the fit, invisibly. `summary()` prints, and invisibly returns a list
#'   with `method`, `dim`, `counts` (of labels), `coefficients` and `positions` (a data frame of
#'   each one's equal and different pairs, and contribution). `coef()` gives the parameters, named
#'   from [vec_description()]. `nobs()` counts the pixels that are not `NA`.
#' @seealso [vcov.mrfout()], [logLik.mrfout()], [simulate.mrfout()], [tidy.mrfout()],
#'   [plot.mrfout()], [gof_mrf2d()]
#' @name mrfout
#' @examples
#' fit <- fit_pl(Z_potts, mrfi(1), "absdif")
#' fit
#' summary(fit)
#' coef(fit)
NULL

#' @rdname mrfout
#' @export
print.mrfout <- function(x, ...) {
  labels <- position_labels(positions_of(x$mrfi))
  cat("Model fitted via", x$method, "\n")
  cat(length(labels), "interacting positions:", labels, "\n")
  cat("family:", x$family, "\n")
  invisible(x)
}

#' @rdname mrfout
#' @importFrom stats coef
#' @export
coef.mrfout <- function(object, ...) {
  names <- parameter_names(object$mrfi, object$family, nrow(object$theta) - 1L)
  stats::setNames(smr_array(object$theta, object$family), names)
}

#' @rdname mrfout
#' @importFrom stats nobs
#' @export
nobs.mrfout <- function(object, ...) {
  sum(!is.na(object[["Z"]]))
}

#' @rdname mrfout
#' @export
summary.mrfout <- function(object, ...) {
  model <- model_of_fit(object)
  n_labels <- model$n_labels
  counts <- matrix(cpp_count_pairs(object$Z, model), n_labels^2)
  equal <- colSums(counts * as.vector(diag(n_labels)))
  contribution <- colSums(abs(counts * as.vector(model$theta)))
  figures <- list(
    method = object$method, dim = model$dim, counts = label_counts(object$Z, n_labels),
    coefficients = coef(object),
    positions = data.frame(
      position = position_labels(model$positions), equal = equal,
      different = colSums(counts) - equal,
      contribution = contribution / max(contribution, .Machine$double.xmin)
    )
  )
  rules <- family_rules(object$family)
  cat("Model adjusted via", object$method, "\n")
  cat("Image dimension:", model$dim, "\n")
  cat(n_labels, "colors, distributed as:\n")
  print_label_counts(figures$counts)
  cat("\n", rules$heading, ":\n", sep = "")
  if (isTRUE(rules$shared)) print_shared_parameter(figures) else print_parameters(figures, rules)
  if (!is.null(object$mc_error)) {
    cat("\nLargest Monte Carlo error:", signif(max(0, object$mc_error), 2L), "\n")
  }
  invisible(figures)
}

#' @param counts Named `integer`.
#' @noRd
print_label_counts <- function(counts) {
  width <- max(6L, nchar(sprintf("%d", counts)))
  cat(sprintf("%*s", width, names(counts)), "\n")
  cat(sprintf("%*d", width, counts), "\n")
}

#' The lines of a table, header first
#' @param margin `character`. The first column, with its header.
#' @param rule `character(1)`. What follows it.
#' @param cells `character` matrix with column names.
#' @noRd
table_lines <- function(margin, rule, cells) {
  cells <- format(rbind(colnames(cells), cells), justify = "right", width = 6L)
  paste0(format(margin, justify = "right"), rule, apply(cells, 1L, paste, collapse = " "))
}

#' @param figures `list`, from `summary()`.
#' @noRd
print_shared_parameter <- function(figures) {
  cat("", figures$coefficients, "\n\n")
  pairs <- cbind(Equal = figures$positions$equal, Different = figures$positions$different)
  pairs <- rbind(pairs, colSums(pairs))
  margin <- c("Position", figures$positions$position, "total")
  writeLines(table_lines(margin, "| ", formatC(pairs, digits = 0L, format = "f")))
}

#' @param figures `list`, from `summary()`.
#' @param rules `list`. The family.
#' @noRd
print_parameters <- function(figures, rules) {
  labels <- rules$labels(length(figures$counts) - 1L)
  cells <- matrix(sprintf("%.3f", figures$coefficients), ncol = length(labels), byrow = TRUE)
  colnames(cells) <- if (isTRUE(rules$potts)) "Value" else sub(".* ", "", labels)
  contribution <- figures$positions$contribution
  marks <- c("", ".", "*", "**", "***")[ceiling(4 * contribution) + 1]
  notes <- c("  Rel. Contribution", sprintf("  %.3f %s", contribution, marks))
  writeLines(paste0(table_lines(c("Position", figures$positions$position), "| ", cells), notes))
}
