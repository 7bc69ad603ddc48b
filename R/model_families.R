# A family is a table. `index(a, b, C)` numbers the parameter of each pair of labels within a
# position, with 0 for none, and `labels(C)` names those parameters. `shared` families use the
# same parameters at every position. In `potts` families only equality of labels matters.
# One that `favours_labels` can make any label commoner, as an intercept would.
families <- local({
  potts <- list(
    index = function(a, b, C) a != b,
    labels = function(C) "different",
    potts = TRUE
  )
  pair_names <- function(C) outer(0:C, 0:C, paste, sep = ",")
  list(
    onepar = c(potts, shared = TRUE, heading = "Interaction parameter for different-valued pairs"),
    oneeach = c(potts, heading = "Interactions for different-valued pairs"),
    absdif = list(
      index = function(a, b, C) abs(b - a),
      labels = function(C) sprintf("abs.dif. %d", seq_len(C)),
      heading = "Interactions for abs. differences"
    ),
    dif = list(
      index = function(a, b, C) (b != a) * (b - a + C + (b < a)),
      labels = function(C) sprintf("dif. %d", c(-rev(seq_len(C)), seq_len(C))),
      heading = "Interactions for differences"
    ),
    symmetric = list(
      index = function(a, b, C) pmin.int(a, b) * (2 * C + 1 - pmin.int(a, b)) / 2 + pmax.int(a, b),
      labels = function(C) pair_names(C)[lower.tri(diag(C + 1), diag = TRUE)][-1L],
      heading = "Interaction for pairs of values", favours_labels = TRUE
    ),
    free = list(
      index = function(a, b, C) a + (C + 1) * b,
      labels = function(C) pair_names(C)[-1L],
      heading = "Interaction for pairs of values", favours_labels = TRUE
    )
  )
})

#' `family` as given. Gives its entry in `families`.
#' @noRd
family_rules <- function(family) {
  families[[check_choice(family, "family", names(families))]]
}

#' The parameter of each cell of theta
#' `family` as given; `n_labels`, `n_positions` numeric(1). Gives a list with `table` (integer, 0
#' for none) and `n_parameters`.
#' @noRd
family_table <- function(family, n_labels, n_positions) {
  key <- list("family", family, n_labels, n_positions)
  remembered(key, build_family_table(family, n_labels, n_positions))
}

#' The work of `family_table()`
#' @noRd
build_family_table <- function(family, n_labels, n_positions) {
  rules <- family_rules(family)
  check_potential_count(n_labels, n_positions)
  labels <- seq_len(n_labels) - 1L
  slice <- rules$index(rep.int(labels, n_labels), rep(labels, each = n_labels), n_labels - 1L)
  size <- max(slice, isTRUE(rules$potts))
  if (isTRUE(rules$shared)) {
    return(list(table = rep.int(as.integer(slice), n_positions), n_parameters = size))
  }
  before <- rep((seq_len(n_positions) - 1L) * size, each = n_labels^2)
  list(table = as.integer((slice > 0) * (slice + before)), n_parameters = size * n_positions)
}

#' An array with a slice per position, and its dimension names
#' `values` numeric; `n_labels` numeric(1); `rows` integer matrix of positions.
#' @noRd
pair_array <- function(values, n_labels, rows) {
  attributes(values) <- pair_attributes(n_labels, rows)
  values
}

#' `n_labels`, `rows` as for `pair_array()`.
#' @noRd
pair_attributes <- function(n_labels, rows) {
  remembered(list("pairs", n_labels, rows), {
    labels <- label_names[seq_len(n_labels)]
    names <- list(labels, labels, position_labels(rows))
    list(dim = lengths(names), dimnames = names)
  })
}

#' `parameters` numeric; `model` list with `table`, `n_labels` and `positions`.
#' @noRd
expand_parameters <- function(parameters, model) {
  pair_array(c(0, parameters, use.names = FALSE)[model$table + 1L], model$n_labels, model$positions)
}

#' The parameters of an array of potentials, which must lie in the family
#' `theta` numeric array; `layout` from `family_table()`; `name` character(1), the array's argument.
#' @noRd
extract_parameters <- function(theta, layout, name = "theta") {
  outside <- cells_outside(theta, layout)
  if (length(outside) > 0L) {
    cell <- arrayInd(outside[1L], dim(theta))
    fail(
      "`", name, "` is not in this `family`: its cell [", toString(cell), "] is ", theta[cell],
      ". Choose a wider family, or build the array with `expand_array()`."
    )
  }
  first_cells(theta, layout)
}

#' `theta`, `layout` as for `extract_parameters()`.
#' @noRd
is_in_family <- function(theta, layout) {
  length(cells_outside(theta, layout)) == 0L
}

#' The cells that differ from the first of their parameter, or from 0 if they have none
#' `theta`, `layout` as for `extract_parameters()`. Gives integer.
#' @noRd
cells_outside <- function(theta, layout) {
  rebuilt <- c(0, first_cells(theta, layout))[layout$table + 1L]
  which(is.na(rebuilt) != is.na(theta) | abs(rebuilt - theta) > 1e-9 * abs(theta) + 1e-12)
}

#' The potential in the first cell of each parameter, or 0 if it has none
#' `theta`, `layout` as for `extract_parameters()`.
#' @noRd
first_cells <- function(theta, layout) {
  cells <- match(seq_len(layout$n_parameters), layout$table)
  replace(as.vector(theta)[cells], is.na(cells), 0)
}

#' Families of potentials
#'
#' `theta[a + 1, b + 1, r]` is the potential of label `a` at a pixel and label `b` at that pixel
#' plus position `r`. The probability of a field is proportional to \eqn{\exp(H)}, where the
#' energy \eqn{H} sums the potentials of all its pairs. A family ties potentials together, which
#' leaves a vector of free parameters. `expand_array()` turns that vector into the array,
#' `smr_array()` does the reverse, and `vec_description()` says what each parameter is.
#'
#' The vector holds the parameters of position 1, then those of position 2, and so on. With
#' labels `0:C`:
#'
#' | Family | Parameters per position | Order within a position | Potential 0 for |
#' | --- | --- | --- | --- |
#' | `"onepar"` | 1, shared by all | | equal labels |
#' | `"oneeach"` | 1 | | equal labels |
#' | `"absdif"` | C | `abs(b - a)` from 1 to C | equal labels |
#' | `"dif"` | 2C | `b - a` from -C to -1, then 1 to C | equal labels |
#' | `"symmetric"` | (C + 1)(C + 2) / 2 - 1 | the lower triangle, by columns | (0, 0) |
#' | `"free"` | (C + 1)^2 - 1 | by columns | (0, 0) |
#'
#' The last three have directions that change the law only through the lattice's edge, so their
#' single parameters are poorly determined. See `vignette("families")`.
#'
#' @param theta_vec A numeric vector of free parameters. An `NA` passes to its cells, and
#'   `smr_array()` gives it back. Such an array defines no law, so other functions refuse it.
#' @param family A string: `"onepar"`, `"oneeach"`, `"absdif"`, `"dif"`, `"symmetric"` or
#'   `"free"`. See [expand_array()].
#' @param mrfi An [mrfi] object: the interacting positions.
#' @param C A whole number up to 254: the largest label.
#' @param theta A numeric array of potentials, with a square slice per position, as from
#'   [expand_array()]. Its size sets the number of labels. A matrix serves for one position.
#'   Slices go by their order, with a warning if they are named for other positions.
#' @return `expand_array()` gives an array of size `C + 1` by `C + 1` by `length(mrfi)`.
#'   `smr_array()` gives a numeric vector; an array outside the family is an error.
#'   `vec_description()` gives a data frame with columns `position` and `interaction`.
#' @aliases mrf2d-family
#' @export
#' @examples
#' theta <- expand_array(c(-1, -2, 0.5, 0.1), "absdif", mrfi(1), C = 2)
#' theta
#' smr_array(theta, "absdif")
#' vec_description(mrfi(1), "absdif", C = 2)
expand_array <- function(theta_vec, family, mrfi, C) {
  key <- list("expand_array", family, mrfi, C)
  layout <- .Call(`_mrf2d_cpp_recall`, key, NULL, theta_vec)
  if (!is.null(layout)) {
    return(`attributes<-`(c(0, theta_vec)[layout$cells], layout$shape))
  }
  rows <- positions_of(mrfi)
  is_misnamed <- !is.null(names(theta_vec)) && check_parameter_names(theta_vec, rows)
  n_labels <- check_highest_label(C) + 1L
  cells <- parameter_cells(theta_vec, family, n_labels, nrow(rows))
  layout <- list(cells = cells, shape = pair_attributes(n_labels, rows))
  if (!is_misnamed) remember(key, layout, theta = theta_vec)
  values <- c(0, theta_vec, use.names = FALSE)[cells]
  `attributes<-`(replace(values, is.nan(values), NA), layout$shape)
}

#' `expand_array()` for any `n_R` positions. The package mrf2dbayes calls this private function
#' `vec`, `family`, `C`, `n_R` as given.
#' @noRd
vec_to_array <- function(vec, family, C, n_R) {
  n_positions <- check_count(n_R, "n_R", 0, max_positions)
  cells <- parameter_cells(vec, family, check_highest_label(C) + 1L, n_positions)
  array(c(0, vec, use.names = FALSE)[cells], c(C + 1, C + 1, n_R), list(0:C, 0:C, NULL))
}

#' Check parameters, and give the place of each potential in `c(0, vec)`
#' `vec`, `family` as given; `n_labels`, `n_positions` numeric(1).
#' @noRd
parameter_cells <- function(vec, family, n_labels, n_positions) {
  layout <- family_table(family, n_labels, n_positions)
  if (length(check_potentials(vec, "theta_vec")) != layout$n_parameters) {
    fail(
      "`theta_vec` has ", length(vec), " values, but the model has ", layout$n_parameters,
      " parameters. `vec_description()` lists them."
    )
  }
  layout$table + 1L
}

#' Finite numbers, or `NA` for potentials that are not in use. Only a law needs them all
#' `x` as given; `name` character(1).
#' @noRd
check_potentials <- function(x, name) {
  if (!is.numeric(x) && !is.logical(x) || !anyNA(x)) {
    return(check_finite(x, name))
  }
  if (!all(is.na(x))) check_finite(x[!is.na(x)], name)
  `storage.mode<-`(x, "double")
}

#' @rdname expand_array
#' @export
smr_array <- function(theta, family) {
  theta <- check_potentials(check_slices(theta, NULL, "theta"), "theta")
  parameters <- extract_parameters(theta, family_table(family, nrow(theta), dim(theta)[3L]))
  rules <- family_rules(family)
  if (isTRUE(rules$potts) && !isTRUE(rules$shared)) names(parameters) <- dimnames(theta)[[3L]]
  parameters
}

#' @rdname expand_array
#' @export
vec_description <- function(mrfi, family, C) {
  rows <- positions_of(mrfi)
  rules <- family_rules(family)
  check_potential_count(check_highest_label(C) + 1L, nrow(rows))
  positions <- if (isTRUE(rules$shared)) "all" else position_labels(rows)
  labels <- rules$labels(C)
  data.frame(
    position = rep(positions, each = length(labels)),
    interaction = rep(labels, length(positions)),
    stringsAsFactors = isTRUE(rules$potts)
  )
}

#' Names such as "(1,0):different"
#' `mrfi`, `family`, `C` as for `vec_description()`.
#' @noRd
parameter_names <- function(mrfi, family, C) {
  described <- vec_description(mrfi, family, C)
  paste(described$position, described$interaction, sep = ":")
}
