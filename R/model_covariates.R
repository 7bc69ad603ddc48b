# From a formula and layers of data to a matrix with a row per pixel.

#' Evaluate a formula on the pixels of some fields
#' @param formula The user's value.
#' @param name `character(1)`. Its argument, which is also its entry in `term_kinds`.
#' @param data `list` with a named collection of layers per field.
#' @param labels `list` of checked fields.
#' @return A `list` with `recipe`, which makes the same columns of other data; the `layers` used;
#'   and the `columns`, `offset` and `rows` of `model_rows()`.
#' @noRd
read_covariates <- function(formula, name, data, labels) {
  if (!inherits(formula, "formula") || length(formula) != 2L) {
    fail("`", name, "` is not a one-sided formula. Give one such as `~ 1` or `~ water + leaf`.")
  }
  dot <- structure(as.list(names(data[[1L]])), names = names(data[[1L]]))
  terms <- evaluating(name, stats::terms(formula, data = if (length(dot) > 0L) list2DF(dot)))
  if (term_kinds[[name]]$follows_pairs) attr(terms, "intercept") <- 1L
  found <- find_variables(terms, name, data, labels)
  environment(terms) <- found$constants
  inside <- lapply(labels, function(Z) if (anyNA(Z)) !is.na(Z) else TRUE)
  read <- model_rows(list(name = name, terms = terms), found$layers, labels, inside)
  c(read, list(layers = found$layers))
}

#' Report a failure of R's formula tools as the package's own
#' @param name `character(1)`.
#' @param code An expression.
#' @noRd
evaluating <- function(name, code) {
  tryCatch(with_memory(code), simpleError = function(error) {
    fail(
      "`", name, "` cannot be evaluated (", conditionMessage(error), "). Write it as for `glm()`, ",
      "in the names of the layers in `data`."
    )
  })
}

#' Sort the variables of a formula into layers and constants
#' @param terms A `terms` object.
#' @param name,data,labels As for `read_covariates()`.
#' @return A `list` with `layers`, named and by field, and an environment of `constants`. That
#'   holds just what the formula needs, so a saved fit carries no workspace.
#' @noRd
find_variables <- function(terms, name, data, labels) {
  home <- environment(terms) %||% globalenv()
  constants <- new.env(parent = globalenv())
  layers <- rep(list(list()), length(labels))
  for (variable in all.vars(terms)) {
    in_data <- variable %in% names(data[[1L]])
    value <- if (in_data) data[[1L]][[variable]] else get0(variable, home)
    is_short <- is_single_value(value) || is.atomic(value) && is.null(dim(value)) &&
      length(value) > 1L && length(value) < min(100L, length(labels[[1L]]) / 2)
    if (is_short && !(in_data && length(labels) > 1L)) {
      assign(variable, value, constants)
    } else if (in_data) {
      layers <- take_layer(layers, variable, data, labels)
    } else if (length(labels) == 1L && !is.null(value) && !is.function(value)) {
      layers[[1L]][[variable]] <- check_layer(value, variable, labels[[1L]])
    } else {
      fail("`", name, "` uses `", variable, "`, which is not in `data`. Add a layer of that name.")
    }
  }
  for (called in setdiff(all.names(terms), all.vars(terms))) {
    found <- get0(called, home, mode = "function")
    if (is.null(found) || identical(found, get0(called, baseenv()))) next
    if (!is.primitive(found) && !isNamespace(environment(found))) {
      found <- utils::removeSource(found)
      for (used in setdiff(all.vars(body(found)), names(formals(found)))) {
        value <- get0(used, environment(found))
        if (is.atomic(value) && !is.null(value)) assign(used, value, constants)
      }
      environment(found) <- constants
    }
    assign(called, found, constants)
  }
  list(layers = layers, constants = constants)
}

#' Add one variable to the layers of every field
#' @param layers `list` with a named `list` per field.
#' @param variable `character(1)`.
#' @param data,labels As for `read_covariates()`.
#' @param source `character(1)`. The argument that `data` came from.
#' @noRd
take_layer <- function(layers, variable, data, labels, source = "data") {
  for (i in seq_along(labels)) {
    if (!variable %in% names(data[[i]])) {
      fail("`", source, "` has no `", variable, "` for field ", i, ". Add a layer of that name.")
    }
    layers[[i]][[variable]] <- check_layer(data[[i]][[variable]], variable, labels[[i]])
  }
  layers
}

#' @param layer The user's value: an array, a raster, or one value for a whole field.
#' @param variable `character(1)`. Its name.
#' @param Z The checked field that it must match.
#' @noRd
check_layer <- function(layer, variable, Z) {
  if (is_single_value(layer)) {
    return(`dim<-`(rep(layer, length(Z)), dim(Z)))
  }
  if (is.array(layer)) layer <- aligned_to(layer, Z, variable)
  if (inherits(layer, "SpatRaster") || is.null(dim(layer)) && rlang::is_string(layer)) {
    read <- read_layers(layer, Z, variable)
    if (length(read) == 1L) layer <- read[[1L]]
  }
  is_plain <- typeof(layer) %in% c("logical", "integer", "double", "character")
  if (!is_plain || !identical(unname(dim(layer)), unname(dim(Z)))) {
    fail(
      "`", variable, "` is not a layer of the size of `Z`. Give an array or raster of ",
      format_sides(dim(Z)), ", as `as_layers()` makes from a table."
    )
  }
  layer
}

#' Whether an object is one value, and not the name of a file
#' @param x Any object.
#' @noRd
is_single_value <- function(x) {
  is.atomic(x) && length(x) == 1L && is.null(dim(x)) && !(is.character(x) && file.exists(x))
}

#' The values of a layer as a vector. Classes that `as_field()` has numbered become a factor
#' @param layer A checked layer.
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

#' The model matrix of the pixels that are wanted and have all their covariates
#' @param recipe `list` with `name` and `terms`; for new data, as this function has returned it.
#' @param layers,labels `list`s with an entry per field.
#' @param wanted `list` with a `logical` array, or `TRUE`, per field.
#' @return A `list` with `recipe`, `columns`, `offset` or `NULL`, and `rows`: the pixels, counted
#'   through all fields, that those stand for. It is `NULL` if one row serves for all.
#' @noRd
model_rows <- function(recipe, layers, labels, wanted) {
  variables <- lapply(stats::setNames(nm = names(layers[[1L]])), function(variable) {
    join_values(lapply(layers, function(own) layer_values(own[[variable]])), variable)
  })
  rows <- NULL
  if (length(variables) > 0L) {
    rows <- seq_len(sum(lengths(labels)))
    has_gaps <- vapply(variables, anyNA, NA)
    if (any(has_gaps) || !all(vapply(wanted, isTRUE, NA))) {
      complete <- unlist(Map(rep_len, wanted, lengths(labels)))
      for (values in variables[has_gaps]) complete <- complete & !is.na(values)
      rows <- which(complete)
      variables <- lapply(variables, `[`, rows)
    }
    if (length(rows) == 0L) {
      fail("`", recipe$name, "` has a missing covariate at every pixel. Check the layers for NA.")
    }
  }
  read <- evaluating(recipe$name, model_columns(recipe, list2DF(variables, max(1L, length(rows)))))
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

#' @param pieces `list` of vectors, one per field.
#' @param variable `character(1)`.
#' @noRd
join_values <- function(pieces, variable) {
  is_class <- vapply(pieces, function(piece) is.factor(piece) || is.character(piece), NA)
  if (length(pieces) == 1L) {
    return(pieces[[1L]])
  }
  if (any(is_class) && !all(is_class)) {
    fail("`", variable, "` holds classes in some fields and numbers in others. Give it one type.")
  }
  do.call(c, unname(if (any(is_class)) lapply(pieces, as.factor) else pieces))
}

#' @param recipe As for `model_rows()`.
#' @param variables `data.frame` without missing values.
#' @noRd
model_columns <- function(recipe, variables) {
  frame <- stats::model.frame(
    recipe$terms, variables,
    na.action = NULL, drop.unused.levels = TRUE, xlev = recipe$levels
  )
  if (nrow(frame) != nrow(variables)) stop("a term has no value per pixel")
  if (!is.null(recipe$names)) stats::.checkMFClasses(attr(recipe$terms, "dataClasses"), frame)
  terms <- attr(frame, "terms")
  columns <- stats::model.matrix(terms, frame, contrasts.arg = recipe$contrasts)
  offset <- as.vector(stats::model.offset(frame))
  if (!is.null(offset) && length(offset) != nrow(frame)) stop("the offset has several columns")
  if (is.null(recipe$names)) {
    recipe <- list(
      name = recipe$name, terms = terms, levels = stats::.getXlevels(terms, frame),
      contrasts = attr(columns, "contrasts"), names = as.character(colnames(columns)),
      assign = attr(columns, "assign")
    )
  }
  dimnames(columns) <- list(NULL, colnames(columns))
  list(recipe = recipe, columns = columns, offset = offset)
}
