# A `model` is the checked description of a lattice and its law that the C++ routines read.

boundary_names <- c("free", "periodic")

#' `sides` integer, the lattice's size; `rows` integer matrix of positions; `n_labels` integer(1);
#' `boundary` as given.
#' @noRd
lattice_model <- function(sides, rows, n_labels, boundary = "free") {
  if (length(sides) == 3L && ncol(rows) == 2L && length(rows) > 0L) {
    fail(
      "`mrfi` is for matrices, but the field has three dimensions. Use `mrfi(..., dims = 3)` for ",
      "a volume, or `asplit(x, 3)` for the channels of a colour image."
    )
  }
  check_potential_count(n_labels, dim(rows)[1L])
  periodic <- check_choice(boundary, "boundary", boundary_names) == "periodic"
  model <- list(
    dim = as.integer(sides), positions = rows, n_labels = n_labels, periodic = periodic,
    size = prod(sides) + n_labels^2 * dim(rows)[1L]
  )
  # Padding multiplies the size by less than 64.
  if (prod(sides) * 64 > max_cells && cpp_padded_size(model) > max_cells) {
    fail(
      "The lattice, padded by the reach of `mrfi`, passes the limit of ", format_count(max_cells),
      " cells. Use shorter positions, or smaller tiles."
    )
  }
  model
}

#' A lattice with potentials
#' `sides` integer; `mrfi`, `theta`, `alpha`, `boundary`, `weights` as given; `Z` a field of that
#' size, or NULL if all pixels are in the region; `highest` integer(1), the field's largest label,
#' or NULL if `Z` is as given.
#' @noRd
law_model <- function(sides, mrfi, theta, alpha = NULL, boundary = "free", Z = NULL, highest = 0L,
                      weights = NULL) {
  key <- list("law", sides, mrfi, boundary, highest)
  model <- cpp_recall(key, Z, theta)
  if (is.null(model)) {
    model <- pair_law(sides, mrfi, theta, boundary, Z, highest)
    if (model$as_given) remember(key, model, Z, theta)
  } else {
    model$theta <- theta
  }
  if (!is.null(alpha)) model$alpha <- with_memory(check_alpha(alpha, model, Z), length(alpha))
  if (!is.null(weights)) model$weights <- with_memory(check_weights(weights, model, Z))
  model
}

#' A lattice with the potentials of its pairs, from the arguments of `law_model()`
#' @noRd
pair_law <- function(sides, mrfi, theta, boundary, Z, highest) {
  highest <- highest %||% check_field(Z)
  rows <- positions_of(mrfi)
  is_matrix <- is.matrix(theta)
  theta <- check_theta(theta, dim(rows)[1L])
  n_labels <- dim(theta)[1L]
  if (highest >= n_labels) {
    fail(
      "The field has the label ", highest, ", but `theta` is for the labels 0 to ", n_labels - 1L,
      ". Use a larger `theta`, or recode the field with `as_field()`."
    )
  }
  model <- lattice_model(sides, rows, n_labels, boundary)
  # Whether all potentials of this shape and with these names pass unchanged, and with no warning.
  model$as_given <- !is_matrix && has_usual_names(theta, rows)
  if (!model$as_given) {
    check_slice_names(theta, rows)
    if (!is.null(attr(Z, "levels"))) theta <- match_classes(theta, Z)
  }
  model$theta <- theta
  model
}

#' Keep a model for the next like call, if its work is too small to need `with_memory()`
#' `key`, `Z`, `theta` as for `remember()`; `model` list, which is given back.
#' @noRd
remember_model <- function(key, model, Z, theta = NULL) {
  is_bare <- is.null(theta) || model$as_given && is.null(model$alpha) && is.null(model$weights)
  if (is_bare && model$size <= small_work) remember(key, model, Z, theta) else model
}

#' A field's lattice with potentials
#' `Z`, `mrfi`, `theta`, `alpha`, `boundary`, `weights` as given.
#' @noRd
field_model <- function(Z, mrfi, theta, alpha = NULL, boundary = "free", weights = NULL) {
  law_model(dim(Z), mrfi, theta, alpha, boundary, Z, NULL, weights)
}

#' `model` list; `family` as given.
#' @noRd
with_family <- function(model, family) {
  c(model, family_table(family, model$n_labels, nrow(model$positions)))
}

#' `theta` as given; `n_positions` integer(1), or NULL for any number; `name` character(1). Gives a
#' `double` array with three dimensions.
#' @noRd
check_theta <- function(theta, n_positions = NULL, name = "theta") {
  check_finite(check_slices(theta, n_positions, name), name)
}

#' The shape of `theta` alone, with the arguments of `check_theta()`
#' @noRd
check_slices <- function(theta, n_positions, name) {
  given <- theta
  if (is.matrix(theta)) dim(theta) <- c(dim(theta), 1L)
  shape <- dim(theta)
  if (length(shape) != 3L || shape[1L] != shape[2L] || shape[1L] < 1L || shape[1L] > max_labels) {
    fail_with(
      given, name, paste("is not an array of square slices for 1 to", max_labels, "labels"),
      "Build it with `expand_array()`."
    )
  }
  if (!is.null(n_positions) && shape[3L] != n_positions) {
    fail(
      "`", name, "` has ", shape[3L], " slices, but `mrfi` has ", n_positions, " positions. ",
      "Build it for this structure with `expand_array()`."
    )
  }
  theta
}

#' `alpha` as given; `model` list; `Z` a field, or NULL, where it is `NA`, `alpha` may be anything.
#' @noRd
check_alpha <- function(alpha, model, Z) {
  layered <- identical(as.vector(dim(alpha)), c(model$dim, model$n_labels))
  if (!layered && length(alpha) != model$n_labels) {
    fail_with(
      alpha, "alpha", "has the wrong size", "Give ", model$n_labels, " values, one per label, or ",
      "an array of ", format_sides(c(model$dim, model$n_labels)), "."
    )
  }
  if (layered && is.numeric(alpha) && anyNA(Z)) alpha[as.vector(is.na(Z))] <- 0
  alpha <- check_finite(alpha, "alpha")
  names <- if (layered) dimnames(alpha)[[length(dim(alpha))]] else names(drop(alpha))
  order <- if (!is.null(names)) label_order(names, Z, "alpha")
  if (layered) reorder_layers(alpha, order) else alpha[order %||% TRUE]
}
