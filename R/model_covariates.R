# What the names in a formula stand for: layers of data, or constants.

# A string that ends so names an image, even if only another package can open it.
other_extensions <- c("asc", "gpkg", "grd", "gz", "hdr", "img", "jp2", "nc", "vrt")

#' Evaluate a formula on the pixels of some fields
#' `formula` as given; `name` character(1), its argument and its entry in `term_kinds`; `data` a
#' list with a named collection of layers per field; `labels` a list of checked fields; `n_groups`
#' numeric(1), the coefficients per column. Gives the result of `model_rows()`, and the `layers`.
#' @noRd
read_covariates <- function(formula, name, data, labels, n_groups = 1) {
  if (!inherits(formula, "formula") || length(formula) != 2L) {
    fail_with(formula, name, "is not a one-sided formula", "Give one such as `~ water + leaf`.")
  }
  dot <- structure(as.list(names(data[[1L]])), names = names(data[[1L]]))
  terms <- evaluating(name, stats::terms(formula, data = if (length(dot) > 0L) list2DF(dot)))
  if (term_kinds[[name]]$follows_pairs) attr(terms, "intercept") <- 1L
  found <- find_variables(terms, name, data, labels)
  environment(terms) <- list2env(found$constants, parent = globalenv())
  recipe <- list(name = name, terms = terms)
  read <- model_rows(recipe, found$layers, labels, pixels_inside(labels), n_groups)
  c(read, list(layers = found$layers))
}

#' Report a failure of R's formula tools as the package's own
#' `name` character(1); `code` an expression.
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
#' `terms` a terms object; the rest as for `read_covariates()`. Gives a list with `layers`, named
#' and by field, and a named list of `constants`, functions among them.
#' @noRd
find_variables <- function(terms, name, data, labels) {
  home <- environment(terms) %||% globalenv()
  code <- attr(terms, "variables")
  constants <- own_values(free_names(code), home, baseenv(), "function")
  layers <- rep(list(list()), length(labels))
  refuse <- function(variable) {
    fail("`", name, "` uses `", variable, "`, which is not in `data`. Add a layer of that name.")
  }
  for (variable in free_names(code, functions = FALSE)) {
    in_data <- variable %in% names(data[[1L]])
    if (!in_data && !exists(variable, home)) refuse(variable)
    value <- if (in_data) data[[1L]][[variable]] else get(variable, home)
    is_layer <- holds_pixels(value, labels)
    if (in_data && (is_layer || length(labels) > 1L && is.atomic(value))) {
      layers <- take_layer(layers, variable, data, labels)
    } else if (!is_layer) {
      constants[variable] <- list(value)
    } else if (length(labels) == 1L) {
      layers[[1L]][[variable]] <- check_layer(value, variable, labels[[1L]])
    } else {
      refuse(variable)
    }
  }
  # A layer that was forgotten may have the name of a function, as `time` and `dist` do.
  for (part in as.list(code)[-1L]) {
    used <- free_names(part, functions = FALSE)
    functions <- Filter(function(variable) is.function(constants[[variable]]), used)
    if (length(functions) > 0L && !any(used %in% names(layers[[1L]]))) refuse(functions[1L])
  }
  list(layers = layers, constants = constants)
}

#' Whether a value is meant to have an entry per pixel, in the right shape or not
#'
#' A column of a table must not pass for a constant: its rows need not be in the pixels' order.
#' `value` any object; `labels` a list of checked fields.
#' @noRd
holds_pixels <- function(value, labels) {
  if (is.data.frame(value) || is.list(value) && !is.object(value)) {
    return(any(vapply(value, function(x) length(x) > 1L && holds_pixels(x, labels), NA)))
  }
  if (is_single_value(value) || is.function(value)) {
    return(FALSE)
  }
  if (is_image_source(value) || length(dim(value)) > 1L && length(value) >= 100L) {
    return(TRUE)
  }
  fewest <- min(vapply(labels, function(Z) sum(!is.na(Z)), 0L))
  is.atomic(value) && length(value) >= fewest / 2 && length(value) <= sum(lengths(labels))
}

#' Add one variable to the layers of every field
#' `layers` a list with a named list per field; `variable` character(1); `data`, `labels` as for
#' `read_covariates()`; `source` character(1), the argument that `data` came from.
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

#' `layer` as given: an array, a raster, or one value for a whole field; `variable` character(1),
#' its name; `Z` the checked field that it must match.
#' @noRd
check_layer <- function(layer, variable, Z) {
  if (is_single_value(layer)) {
    return(`dim<-`(rep(layer, length(Z)), dim(Z)))
  }
  if (is.array(layer) || is_image_source(layer)) {
    read <- read_layers(layer, Z, variable)
    if (length(read) == 1L) layer <- read[[1L]]
  }
  is_plain <- typeof(layer) %in% c("logical", "integer", "double", "character")
  if (!is_plain || !identical(unname(dim(layer)), unname(dim(Z)))) {
    fail_with(
      layer, variable, "is not a layer of the size of `Z`", "Give an array or raster of ",
      format_sides(dim(Z)), ", as `as_layers()` makes from a table."
    )
  }
  layer
}

#' Whether `x`, any object, is one value and not the name of an image
#'
#' The extension decides. What files and folders happen to exist must not change a model.
#' @noRd
is_single_value <- function(x) {
  if (!is.atomic(x) || length(x) != 1L || !is.null(dim(x))) {
    return(FALSE)
  }
  ending <- paste0("[.](", paste(c(names(file_formats), other_extensions), collapse = "|"), ")$")
  !is.character(x) || !grepl(ending, x, ignore.case = TRUE, useBytes = TRUE)
}
