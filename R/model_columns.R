# From layers to the columns of a formula, with a row per pixel. A `recipe` is a list with the
# `name` of the formula's argument and its `terms`. After its first use it also has the `levels`,
# `contrasts`, `names` and `assign` that make the same columns of other data.

n_trial_rows <- 2500L # enough to show more levels than a fit may have; more would only cost time
tried_degree <- 100 # a polynomial of a higher one is slow even there, so its degree must do

#' The model matrix of the pixels that are wanted and have all their covariates
#' `layers`, `labels` lists with an entry per field; `wanted` a list with a logical array, or TRUE,
#' per field; `n_groups` numeric(1), the coefficients per column. Gives a list with `recipe`,
#' `columns`, `offset` or `NULL`, and `rows` as from `pixel_variables()`.
#' @noRd
model_rows <- function(recipe, layers, labels, wanted, n_groups = 1) {
  pixels <- pixel_variables(layers, labels, wanted)
  rows <- pixels$rows
  if (identical(rows, integer())) {
    fail("`", recipe$name, "` has a missing covariate at every pixel. Check the layers for NA.")
  }
  read <- evaluating(recipe$name, model_columns(recipe, pixels$variables, n_groups))
  if (!is.finite(sum(read$columns, read$offset))) {
    values <- cbind(read$columns, offset = read$offset)
    known <- stats::complete.cases(values)
    infinite <- colnames(values)[colSums(is.infinite(values)) > 0]
    if (length(infinite) > 0L || !any(known)) {
      fail(
        "`", recipe$name, "` gives values that are not finite for `", c(infinite, "any term")[1L],
        "`. Transform the covariate, or set those pixels of it to NA."
      )
    }
    read$columns <- read$columns[known, , drop = FALSE]
    read$offset <- read$offset[known]
    rows <- rows[known]
  }
  c(read, list(rows = rows))
}

#' The layers as a table
#' The arguments are those of `model_rows()`. Gives a list with the data.frame `variables`, and
#' `rows`: its pixels, counted through all fields, or `NULL` if one row serves for all.
#' @noRd
pixel_variables <- function(layers, labels, wanted) {
  variables <- joined_layers(layers)
  if (length(variables) == 0L) {
    return(list(variables = list2DF(nrow = 1L), rows = NULL))
  }
  rows <- seq_len(sum(lengths(labels)))
  has_gaps <- vapply(variables, anyNA, NA)
  if (any(has_gaps) || !all(vapply(wanted, isTRUE, NA))) {
    complete <- unlist(Map(rep_len, wanted, lengths(labels)), use.names = FALSE)
    for (values in variables[has_gaps]) complete <- complete & !is.na(values)
    rows <- which(complete)
    variables <- lapply(variables, `[`, rows)
  }
  list(variables = list2DF(variables), rows = rows)
}

#' A vector for each variable, through all fields
#' `layers` a list with a named list of checked arrays per field.
#' @noRd
joined_layers <- function(layers) {
  lapply(stats::setNames(nm = names(layers[[1L]])), function(variable) {
    join_values(lapply(layers, function(own) layer_values(own[[variable]])), variable)
  })
}

#' The pixels of each field that are in its region, as `model_rows()` takes them
#' `labels` a list of checked fields.
#' @noRd
pixels_inside <- function(labels) {
  lapply(labels, function(Z) if (anyNA(Z)) !is.na(Z) else TRUE)
}

#' The values of a layer as a vector. Classes that `as_field()` has numbered become a factor
#' `layer` a checked array.
#' @noRd
layer_values <- function(layer) {
  if (is.factor(layer)) {
    return(`dim<-`(layer, NULL))
  }
  if (is.integer(layer) && !is.null(levels(layer))) {
    return(factor(as.vector(layer), seq_along(levels(layer)) - 1L, levels(layer)))
  }
  as.vector(layer)
}

#' `pieces` a list of vectors, one per field; `variable` character(1).
#' @noRd
join_values <- function(pieces, variable) {
  if (length(pieces) == 1L) {
    return(pieces[[1L]])
  }
  is_class <- vapply(pieces, function(piece) is.factor(piece) || is.character(piece), NA)
  if (any(is_class) && !all(is_class)) {
    fail(
      "`", variable, "` holds classes in field ", which.max(is_class), " and numbers in field ",
      which.min(is_class), ". Give it one type."
    )
  }
  do.call(c, unname(if (any(is_class)) lapply(pieces, as.factor) else pieces))
}

#' `variables` data.frame without missing values; `recipe`, `n_groups` as for `model_rows()`.
#' @noRd
model_columns <- function(recipe, variables, n_groups) {
  is_new <- is.null(recipe$names)
  if (is_new && nrow(variables) > 2L * n_trial_rows) {
    # Some variables are themselves too wide to make.
    widths <- trial_widths(recipe$terms, trial_rows(variables))
    check_column_count(recipe, widths, nrow(variables), n_groups)
  }
  frame <- model_frame(recipe, variables)
  if (!is_new) stats::.checkMFClasses(attr(recipe$terms, "dataClasses"), frame)
  check_column_count(recipe, vapply(frame, variable_widths, numeric(2L)), nrow(frame), n_groups)
  terms <- attr(frame, "terms")
  columns <- stats::model.matrix(terms, frame, contrasts.arg = recipe$contrasts)
  offset <- as.vector(stats::model.offset(frame))
  if (!is.null(offset) && length(offset) != nrow(frame)) stop("the offset has several columns")
  if (is_new) {
    environment(terms) <- lasting_environment(terms, trial_rows(variables))
    recipe <- list(
      name = recipe$name, terms = terms, levels = stats::.getXlevels(terms, frame),
      contrasts = attr(columns, "contrasts"), names = as.character(colnames(columns)),
      assign = attr(columns, "assign")
    )
  }
  dimnames(columns) <- list(NULL, colnames(columns))
  list(recipe = recipe, columns = columns, offset = offset)
}

#' `recipe`, `variables` as for `model_columns()`.
#' @noRd
model_frame <- function(recipe, variables) {
  frame <- stats::model.frame(
    recipe$terms, variables,
    na.action = NULL, drop.unused.levels = TRUE, xlev = recipe$levels
  )
  if (nrow(frame) != nrow(variables)) stop("a term has no value per pixel")
  frame
}

#' Some rows from all over `variables`, a data.frame
#' @noRd
trial_rows <- function(variables) {
  rows <- unique(round(seq(1, nrow(variables), length.out = n_trial_rows)))
  variables[rows, , drop = FALSE]
}

#' The columns that a variable gives where it is coded by contrasts, and where it is not
#' `values` a vector or matrix. Gives numeric(2).
#' @noRd
variable_widths <- function(values) {
  if (!is.factor(values) && !is.character(values)) {
    return(rep(NCOL(values), 2L))
  }
  n_levels <- if (is.factor(values)) nlevels(values) else length(unique(values))
  c(ncol(attr(values, "contrasts")) %||% (n_levels - 1), n_levels)
}

#' Lower bounds on `variable_widths()`, with a column per variable, from a few pixels
#' `terms` a terms object; `trial` data.frame.
#' @noRd
trial_widths <- function(terms, trial) {
  vapply(as.list(attr(terms, "variables"))[-1L], function(code) {
    if (rlang::is_call(code, c("poly", "polym"))) {
      arguments <- lapply(as.list(code)[-1L], try_code, trial, environment(terms))
      degrees <- Filter(function(value) is.numeric(value) && length(value) == 1L, arguments)
      degree <- max(1, unlist(degrees), na.rm = TRUE)
      if (degree > tried_degree) {
        return(c(degree, degree))
      }
    }
    values <- try_code(code, trial, environment(terms))
    variable_widths(if (is.factor(values)) as.character(values) else values)
  }, numeric(2L))
}

#' Refuse a model matrix that is too large, before it is made
#' `widths` a matrix of `variable_widths()`; `n_rows`, `n_groups` numeric(1).
#' @noRd
check_column_count <- function(recipe, widths, n_rows, n_groups) {
  codings <- attr(recipe$terms, "factors")
  if (length(codings) == 0L) {
    return()
  }
  counts <- apply(codings, 2L, function(coding) prod(widths[cbind(coding, seq_along(coding))]))
  if (sum(counts) * n_groups > max_parameters) {
    fail(
      "`", recipe$name, "` makes at least ", format_count(sum(counts) * n_groups),
      " parameters, past the limit of ", format_count(max_parameters), ". Its term `",
      names(which.max(counts)), "` has the most. Merge levels, lower the degree, or drop it."
    )
  }
  remedy <- paste0("Give `", recipe$name, "` fewer columns, or work on smaller tiles.")
  check_result_size(n_rows * sum(counts), remedy)
}
