#' Fits of an observed field
#'
#' [fit_pl()], [fit_sa()], [fit_ml()] and [select_mrfi()] return lists of class `mrfout`. All hold
#' the estimated potentials `theta`, with `mrfi`, `family`, `method` and the data `Z`. Every method
#' also works on fits saved by mrf2d 1.0.
#'
#' If a fit did not converge, `print()` and `summary()` say so, and every method that uses its
#' estimates warns.
#'
#' For a model with `alpha` or `interaction`, `print()` shows the estimates, and `summary()` a table
#' with their standard errors and Wald tests.
#'
#' For pairs alone, `summary()` gives each position's relative contribution: the sum of its counts
#' times its potentials, in absolute value, over the largest such sum. The marks `.`, `*`, `**` and
#' `***` are the quarters of that scale. They are not tests of significance: see [confint.mrfout()].
#'
#' @param x,object An `mrfout`.
#' @param digits A whole number: the significant digits of any table of coefficients.
#' @param complete `TRUE` or `FALSE`: whether to keep the coefficients that are held at 0.
#' @param use.fallback Taken for the sake of [step()]. The count is always known.
#' @param ... Not used. Here and in every method, a warning names what is given.
#' @return `print()` returns the fit, invisibly. `summary()` prints, and invisibly returns a list
#'   with `method`, `dim`, `counts` (of labels), `coefficients` and `positions` (a data frame of
#'   each one's equal and different pairs, and contribution). With a formula, `coefficients` is the
#'   table, as for [glm()].
#'
#'   `coef()` gives the pair parameters, named from [vec_description()]; then their `interaction`
#'   terms; then the site terms by label, named as `"1:water"`. `nobs()` counts the pixels that the
#'   fit explains: those that are not `NA` or fixed, and have their covariates.
#' @seealso [vcov.mrfout()], [logLik.mrfout()], [anova.mrfout()], [predict.mrfout()],
#'   [simulate.mrfout()], [update.mrfout()], [tidy.mrfout()], [plot.mrfout()], [gof_mrf2d()]
#' @name mrfout
#' @examples
#' fit <- fit_pl(Z_potts, mrfi(1), "absdif")
#' fit
#' summary(fit)
#' coef(fit)
NULL

#' @rdname mrfout
#' @export
print.mrfout <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  report_unused(...)
  digits <- check_count(digits %||% 4L, "digits", 0, 22)
  labels <- position_labels(positions_of(x$mrfi))
  cat("Model fitted via", x$method, "\n")
  cat(length(labels), "interacting positions:", labels, "\n")
  cat("family:", x$family, "\n")
  kept <- kept_with(x, "x")
  writeLines(describe_formulas(kept$sample))
  print_unobserved(kept$sample)
  fit <- print_convergence(x)
  if (length(kept$others) > 0L) {
    cat("\nCoefficients:\n")
    shown <- format(coef(fit), digits = digits)
    print(shown, quote = FALSE, print.gap = 2L)
  }
  print_held_terms(kept$terms)
  invisible(x)
}

#' `sample` from `check_sample()`.
#' @noRd
describe_formulas <- function(sample) {
  formulas <- vapply(sample$parts, function(part) deparse1(part$recipe$terms[[2L]]), "")
  sprintf("%s = ~ %s", names(formulas), formulas)
}

#' `sample` from `check_sample()`.
#' @noRd
print_unobserved <- function(sample) {
  if (is.null(sample$unobserved)) {
    return()
  }
  cat(
    format_count(sum(vapply(sample$unobserved, sum, 0L))), " labels were not observed",
    if (!is.null(sample$skipped)) "; their neighbours do not inform the estimate", ".\n",
    sep = ""
  )
}

#' `terms` data.frame, as from `pair_terms()`, or NULL.
#' @noRd
print_held_terms <- function(terms) {
  if (any(terms$held)) {
    held <- toString(terms$term[terms$held])
    writeLines(strwrap(paste("Held at 0, since the data cannot separate them:", held), exdent = 2L))
  }
}

#' @rdname mrfout
#' @importFrom stats coef
#' @export
coef.mrfout <- function(object, complete = TRUE, ...) {
  report_unused(...)
  check_converged(object)
  names <- parameter_names(object$mrfi, object$family, nrow(object$theta) - 1L)
  kept <- attr(object, "design")
  estimates <- c(stats::setNames(smr_array(object$theta, object$family), names), kept$others)
  keeps_all <- check_flag(complete, "complete") || is.null(kept$terms)
  if (keeps_all) estimates else estimates[!kept$terms$held]
}

#' @rdname mrfout
#' @importFrom stats nobs
#' @export
nobs.mrfout <- function(object, use.fallback = FALSE, ...) { # nolint: object_name_linter.
  report_unused(...)
  Z <- object[["Z"]]
  count_free(if (is_field_list(Z)) Z else list(Z), kept_with(object)$sample$fixed)
}

#' @rdname mrfout
#' @export
summary.mrfout <- function(object, digits = max(3L, getOption("digits") - 3L), ...) {
  report_unused(...)
  digits <- check_count(digits %||% 4L, "digits", 0, 22)
  design <- design_of_fit(object)
  cat("Model adjusted via", object$method, "\n")
  object <- print_convergence(object)
  figures <- summary_figures(object, design)
  if (design$sample$is_list) {
    cat(length(design$fields), "fields:", list_values(vapply(figures$dim, format_sides, "")), "\n")
  } else {
    cat("Image dimension:", figures$dim, "\n")
  }
  cat(length(figures$counts), "colors, distributed as:\n")
  print_label_counts(figures$counts)
  print_unobserved(design$sample)
  rules <- family_rules(object$family)
  if (length(figures$coefficients) > design$n_pairs) {
    figures$coefficients <- print_coefficient_table(object, design, digits)
  } else {
    cat("\n", rules$heading, ":\n", sep = "")
    if (isTRUE(rules$shared)) print_shared_parameter(figures) else print_parameters(figures, rules)
  }
  print_held_terms(design[["terms"]])
  if (!is.null(object$mc_error)) {
    cat("\nLargest Monte Carlo error:", signif(max(0, object$mc_error), 2L), "\n")
  }
  invisible(figures)
}

#' `fit` an mrfout; `design` from `design_of_fit()`.
#' @noRd
summary_figures <- function(fit, design) {
  n_labels <- design$sample$n_labels
  total <- function(count) Reduce(`+`, lapply(design$fields, count))
  counts <- matrix(total(function(field) cpp_count_pairs(field$labels, field$model)), n_labels^2)
  equal <- colSums(counts * as.vector(diag(n_labels)))
  contribution <- colSums(abs(counts * as.vector(fit$theta)))
  list(
    method = fit$method, dim = as_given(lapply(design$fields, function(f) f$model$dim), design),
    counts = total(function(field) label_counts(field$labels, n_labels)), coefficients = coef(fit),
    positions = data.frame(
      position = position_labels(positions_of(fit$mrfi)), equal = equal,
      different = colSums(counts) - equal,
      contribution = contribution / max(contribution, .Machine$double.xmin)
    )
  )
}

#' `fit`, `design` as for `summary_figures()`; `digits` numeric(1). Gives the table.
#' @noRd
print_coefficient_table <- function(fit, design, digits) {
  terms <- coefficient_table(fit)
  table <- as.matrix(terms[c("estimate", "std.error", "statistic", "p.value")])
  dimnames(table) <- list(terms$term, c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
  cat("\n", describe_design(design), "\n", format_count(nobs(fit)), " pixels counted\n", sep = "")
  classes <- levels(design$sample$labels[[1L]])
  if (length(classes) > 0L) {
    cat("Labels:", list_values(paste(seq_along(classes) - 1L, "=", classes), 12L), "\n")
  }
  cat("\nCoefficients:\n")
  stats::printCoefmat(table, digits = digits)
  table
}

#' `counts` named integer.
#' @noRd
print_label_counts <- function(counts) {
  width <- max(6L, nchar(sprintf("%d", counts)), nchar(names(counts)))
  cat(sprintf("%*s", width, names(counts)), "\n")
  cat(sprintf("%*d", width, counts), "\n")
}

#' The lines of a table, header first
#' `margin` character, the first column, with its header; `rule` character(1), what follows it;
#' `cells` character matrix with column names.
#' @noRd
table_lines <- function(margin, rule, cells) {
  cells <- format(rbind(colnames(cells), cells), justify = "right", width = 6L)
  paste0(format(margin, justify = "right"), rule, apply(cells, 1L, paste, collapse = " "))
}

#' `figures` from `summary()`.
#' @noRd
print_shared_parameter <- function(figures) {
  cat("", figures$coefficients, "\n\n")
  pairs <- cbind(Equal = figures$positions$equal, Different = figures$positions$different)
  pairs <- rbind(pairs, colSums(pairs))
  margin <- c("Position", figures$positions$position, "total")
  writeLines(table_lines(margin, "| ", formatC(pairs, digits = 0L, format = "f")))
}

#' `figures` from `summary()`; `rules` list, the family.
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

#' `design` a design.
#' @noRd
describe_design <- function(design) {
  positions <- position_labels(positions_of(design$mrfi))
  pairs <- if (length(positions) > 0L) paste(design$family, "at", list_values(positions))
  paste(c(pairs %||% "no pairs", describe_formulas(design$sample)), collapse = "; ")
}
