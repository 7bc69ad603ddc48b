#' The site terms of a fit
#'
#' These describe the formula `alpha`, as they would for [glm()]. The labels are no column of the
#' frame, and the pair terms are no columns of the matrix. A fit without `alpha` has the formula
#' `~0`. Each label but 0 has a coefficient for each column.
#'
#' `augment()` puts the labels, the layers, [fitted()] and [residuals()] in one table.
#'
#' @param x,object,formula An [mrfout].
#' @param env Not used: the formula has its own environment, with just the constants that it needs.
#' @param ... Not used.
#' @return `model.frame()` and `model.matrix()` have a row for each pixel that the fit counted, in
#'   the order of the array, and field after field. The row names are the pixels' indices in that
#'   order.
#'
#'   `augment()` gives a data frame with a row for each pixel that has a label. Its columns are
#'   `field` if there are several, the indices `x` (row), `y` (column) and maybe `z`, `label`,
#'   `class` if the field has `levels()`, and the layers. With two labels, `.fitted` is the
#'   probability of label 1 given the neighbours, and `.resid` the label less that. With more,
#'   they are `.fitted_0`, `.resid_0` and so on. A layer named `x` becomes `x.1`.
#' @seealso [drop1.mrfout()] to choose terms, and [mrfout-clients] for car, emmeans and lmtest.
#' @importFrom stats formula
#' @export
#' @examples
#' Z <- field1[1:40, 1:40]
#' fit <- fit_pl(Z, mrfi(1), alpha = ~ poly(east, 2), data = list(east = row(Z)))
#' formula(fit)
#' head(model.matrix(fit))
#' head(augment(fit))
formula.mrfout <- function(x, env = NULL, ...) {
  report_unused(...)
  stats::formula(site_terms(x, "x"))
}

#' @rdname formula.mrfout
#' @importFrom stats terms
#' @export
terms.mrfout <- function(x, ...) {
  report_unused(...)
  site_terms(x, "x")
}

#' `fit` as given; `name` character(1), its argument. Gives a terms object.
#' @noRd
site_terms <- function(fit, name = "object") {
  kept_with(fit, name)$sample$parts$alpha$recipe$terms %||%
    stats::terms(stats::as.formula("~0", globalenv()))
}

#' @rdname formula.mrfout
#' @importFrom stats model.frame
#' @export
model.frame.mrfout <- function(formula, ...) {
  report_unused(...)
  sample <- design_of_fit(formula, "formula")$sample
  counted <- counted_pixels(sample)
  part <- sample$parts$alpha
  recipe <- part$recipe %||% list(terms = site_terms(formula))
  # A term such as `x - mean(x)` must see the pixels that it saw in the fit.
  inside <- pixels_inside(sample$labels)
  pixels <- pixel_variables(part$layers %||% list(NULL), sample$labels, inside)
  frame <- with_memory(suppressWarnings(model_frame(recipe, pixels$variables)))
  rows <- if (is.null(pixels$rows)) rep(1L, length(counted)) else match(counted, pixels$rows)
  `row.names<-`(frame[rows, , drop = FALSE], counted)
}

#' @rdname formula.mrfout
#' @importFrom stats model.matrix
#' @export
model.matrix.mrfout <- function(object, ...) {
  report_unused(...)
  contrasts <- kept_with(object)$sample$parts$alpha$recipe$contrasts
  with_memory(stats::model.matrix(site_terms(object), model.frame(object), contrasts))
}

#' The pixels whose labels a fit explains, numbered through all its fields
#' `sample` a list, from `check_sample()`. Gives integer.
#' @noRd
counted_pixels <- function(sample) {
  which(unlist(lapply(seq_along(sample$labels), function(i) {
    free_pixels(sample$labels[[i]], sample$fixed[[i]])
  })))
}

#' @importFrom generics augment
#' @export
generics::augment

#' @rdname formula.mrfout
#' @export
augment.mrfout <- function(x, ...) {
  report_unused(...)
  x <- check_converged(x)
  sample <- design_of_fit(x, "x")$sample
  labels <- sample$labels
  by_field <- function(values) if (sample$is_list) values else list(values)
  inside <- which(!is.na(unlist(labels, use.names = FALSE)))
  by_label <- function(arrays, prefix) {
    values <- do.call(rbind, lapply(by_field(arrays), matrix, ncol = sample$n_labels))
    colnames(values) <- paste0(prefix, "_", seq_len(sample$n_labels) - 1L)
    values <- as.data.frame(values[inside, , drop = FALSE])
    if (sample$n_labels == 2L) stats::setNames(values[2L], prefix) else values
  }
  with_memory({
    columns <- lapply(c(pixel_columns(sample), layer_columns(sample)), `[`, inside)
    columns <- c(columns, by_label(fitted(x), ".fitted"), by_label(residuals(x), ".resid"))
    list2DF(stats::setNames(columns, make.unique(names(columns))))
  })
}

#' The field, the indices and the label of every pixel
#' `sample` a list, from `check_sample()`. Gives a named list of vectors.
#' @noRd
pixel_columns <- function(sample) {
  labels <- sample$labels
  fields <- if (rlang::is_named(labels)) names(labels) else seq_along(labels)
  indices <- do.call(rbind, lapply(labels, function(Z) arrayInd(seq_along(Z), dim(Z))))
  colnames(indices) <- c("x", "y", "z")[seq_len(ncol(indices))]
  label <- as.integer(unlist(labels, use.names = FALSE))
  classes <- lapply(labels, levels)
  classes <- classes[[which.max(lengths(classes))]]
  c(
    if (sample$is_list) list(field = rep(fields, lengths(labels))),
    as.data.frame(indices), list(label = label),
    if (!is.null(classes)) list(class = factor(classes[label + 1L], classes))
  )
}

#' The same for the layers of all formulas
#' @noRd
layer_columns <- function(sample) {
  columns <- do.call(c, lapply(unname(sample$parts), function(part) joined_layers(part$layers)))
  columns[!duplicated(names(columns))]
}
