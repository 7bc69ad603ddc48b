# The data of a fit: its fields, their covariates, and which pixels count.

#' Check what a fitter is given, and hold the terms that the data cannot separate
#' `Z`, `mrfi`, `family`, `C` as given; `given` from `given_terms()`. Gives a design.
#' @noRd
fitting_design <- function(Z, mrfi, family, C, given) {
  design <- hold_inseparable(new_design(check_sample(Z, mrfi, family, C, given), mrfi, family))
  warn_of_held_terms(design)
  design
}

#' The arguments that fitters share, read by their names: one formula for each kind of term
#' `frame` a fitter's environment; `is_pseudo` logical(1), whether it maximises a pseudo-likelihood.
#' @noRd
given_terms <- function(frame, is_pseudo = FALSE) {
  c(
    mget(c("data", "fixed_region", "boundary"), frame),
    list(
      formulas = mget(names(term_kinds), frame), unobserved = frame$unobserved,
      takes_unobserved = exists("unobserved", frame, inherits = FALSE), is_pseudo = is_pseudo
    )
  )
}

#' `Z`, `mrfi`, `family`, `C`, `given` as for `fitting_design()`; `name` character(1), the argument
#' that gave mrfi. Gives a list with, per field, `labels` and `fixed` (pixels that do not count, or
#' NULL); `is_list`, `n_labels`, `boundary`, `fixed_region`; and `parts`, an entry for each formula.
#' @noRd
check_sample <- function(Z, mrfi, family, C, given, name = "mrfi") {
  rows <- positions_of(mrfi, name)
  is_list <- is_field_list(Z)
  labels <- if (is_list) Z else list(Z)
  sample <- list(
    labels = labels, is_list = is_list, n_labels = count_sample_labels(labels, C),
    boundary = check_choice(given$boundary, "boundary", boundary_names),
    fixed_region = check_regions(given$fixed_region, "fixed_region", labels), names = names(labels)
  )
  formulas <- Filter(Negate(is.null), given$formulas)
  for (kind in names(formulas)) {
    if (term_kinds[[kind]]$follows_pairs && !isTRUE(family_rules(family)$potts)) {
      fail(
        "`", kind, "` needs a Potts model, not ", describe_value(family), ". Use the `family` ",
        "\"onepar\" or \"oneeach\"."
      )
    }
  }
  variables <- unlist(lapply(Filter(is.language, formulas), all.vars))
  data <- Map(used_layers, check_data(given$data, "data", sample), labels, list(variables), "data")
  if (length(formulas) == 0L && !is.null(given$data)) {
    fail("`data` is given, but no formula uses it. Name its layers in `alpha`, as in `~ water`.")
  }
  n_pairs <- if (name == "mrfi") family_table(family, sample$n_labels, nrow(rows))$n_parameters
  n_groups <- c(alpha = sample$n_labels - 1, interaction = max(1, n_pairs))[names(formulas)]
  unobserved <- check_unobserved(given$unobserved, labels)
  region <- if (is.null(unobserved)) labels else Map(replace, labels, unobserved, 0L)
  read <- Map(read_covariates, formulas, names(formulas), list(data), list(region), n_groups)
  known <- lapply(read, known_pixels, labels)
  sample$fixed <- uncounted_pixels(sample$fixed_region, known, length(labels))
  if (!is.null(unobserved)) sample <- with_unobserved(sample, unobserved, rows, given$is_pseudo)
  if (count_free(labels, sample$fixed) == 0L) {
    fail("No pixel of `Z` is left to fit. Shrink `fixed_region`, or fill the gaps in `data`.")
  }
  warn_of_no_links(sample, rows, name)
  if (is.null(given$unobserved)) warn_of_scattered_gaps(sample, rows, given$takes_unobserved)
  # Among candidates, the nearest few stand for whatever will be chosen.
  with_parts(sample, read, if (name == "mrfi") mrfi else mrfi[seq_len(min(2L, nrow(rows)))], family)
}

#' `Z` as given.
#' @noRd
is_field_list <- function(Z) {
  is.list(Z) && is.null(dim(Z)) && length(Z) > 0L
}

#' `labels` list of the user's fields; `C` as given.
#' @noRd
count_sample_labels <- function(labels, C) {
  n_labels <- max(vapply(labels, count_labels, 0L, C))
  counts <- Reduce(`+`, lapply(labels, label_counts, n_labels))
  if (sum(counts) == 0L) {
    fail("`Z` is NA everywhere. Give a field with some labels.")
  }
  if (length(unique(lengths(lapply(labels, dim)))) > 1L) {
    fail("`Z` has both matrices and volumes. Give fields of one kind.")
  }
  check_codings(labels)
  if (is.null(C) && any(counts == 0L)) {
    fail(
      "`Z` lacks the labels ", list_values(names(counts)[counts == 0L]), " below its largest, ",
      n_labels - 1L, ". Number its labels from 0 with `as_field()`, or give `C` to keep the gaps."
    )
  }
  if (n_labels == 1L) {
    fail("`Z` has the label 0 alone. Give a field with more labels, or a `C` of 1 or more.")
  }
  n_labels
}

#' Refuse fields that `as_field()` has numbered differently
#' `labels` list of checked fields.
#' @noRd
check_codings <- function(labels) {
  codings <- lapply(labels, function(Z) as.character(levels(Z)))
  longest <- codings[[which.max(lengths(codings))]]
  if (!all(vapply(codings, function(own) identical(own, longest[seq_along(own)]), NA))) {
    fail(
      "The fields of `Z` number their classes differently: compare their `levels()`. Code them ",
      "alike, as with `array(match(x, classes) - 1, dim(x))`."
    )
  }
}

#' `regions` the user's value: NULL, one mask for all fields, or a list with one for each; `name`
#' character(1); `labels` list of checked fields. Gives NULL, or a list with a logical array or NULL
#' per field.
#' @noRd
check_regions <- function(regions, name, labels) {
  if (is.null(regions)) {
    return(NULL)
  }
  if (!is_field_list(regions)) regions <- rep(list(regions), length(labels))
  regions <- by_field(regions, labels, name)
  unname(Map(function(mask, Z) {
    if (!is.null(mask)) check_mask(read_mask(mask, Z, name = name), name, unname(dim(Z)))
  }, regions, labels))
}

#' `unobserved` as given; `labels` list of checked fields. Gives a mask per field, or NULL for none.
#' @noRd
check_unobserved <- function(unobserved, labels) {
  if (is.atomic(unobserved) && length(unobserved) == 1L && !is.character(unobserved)) {
    unobserved <- if (check_flag(unobserved, "unobserved")) unname(lapply(labels, is.na))
  }
  masks <- check_regions(unobserved, "unobserved", labels)
  if (is.null(masks)) {
    return(NULL)
  }
  masks <- Map(function(mask, Z) mask %||% array(FALSE, dim(Z)), masks, labels)
  seen <- sum(mapply(function(mask, Z) sum(mask & !is.na(Z)), masks, labels))
  if (seen > 0) {
    fail(
      "`unobserved` marks ", format_count(seen), " pixels that have labels in `Z`. Set those to ",
      "NA, or mark only pixels that are."
    )
  }
  if (any(vapply(masks, any, NA))) masks
}

#' `data` as given; `name` character(1); `sample` list with `labels` and `is_list`. Gives a list
#' with a named collection of layers per field.
#' @noRd
check_data <- function(data, name, sample) {
  n_fields <- length(sample$labels)
  is_layers <- function(x) {
    is.null(x) || inherits(x, "SpatRaster") ||
      (is.list(x) && !is.data.frame(x) && (length(x) == 0L || !is.null(names(x))))
  }
  data <- as_terra(data, name)
  if (is_field_list(data) && !is.object(data)) data[] <- lapply(data, as_terra, name)
  is_nested <- sample$is_list && is_field_list(data) && all(vapply(data, is_layers, NA))
  if (!is_nested && !is_layers(data)) {
    fault <- paste0("is not a named list of layers", if (sample$is_list) " for each field")
    fail_with(data, name, fault, "Make one from a table with `as_layers()`.")
  }
  if (!is_nested) {
    return(rep(list(data), n_fields))
  }
  by_field(data, sample$labels, name)
}

#' The elements of a list in the order of the fields, by name if both have names
#' `x` list; `labels` list of fields; `name` character(1).
#' @noRd
by_field <- function(x, labels, name) {
  fields <- names(labels)
  if (length(fields) > 0L && !anyDuplicated(fields) && all(nzchar(fields) & fields %in% names(x))) {
    return(unname(x[fields]))
  }
  x <- match_by_name(x, fields, name, "`Z`")
  if (length(x) != length(labels)) {
    fail(
      "`", name, "` does not match `Z`: it is ", describe_value(x), ". Give an element for each ",
      "of its fields, which number ", length(labels), "."
    )
  }
  unname(x)
}

#' Read the layers that some formulas use, and lay them on their field
#' `layers` the user's value for one field, from `check_data()`; `Z` that field; `variables`
#' character, a dot stands for all; `name` character(1).
#' @noRd
used_layers <- function(layers, Z, variables, name) {
  used <- names(layers) %in% c(variables, "") | "." %in% variables
  if (!any(used)) {
    return(list())
  }
  if (inherits(layers, "SpatRaster")) {
    return(read_layers(layers[[which(used)]], Z, name))
  }
  layers <- unclass(spread_geometry(layers))[used]
  is_image <- vapply(layers, function(layer) {
    !is.null(dim(layer)) && !is.data.frame(layer) ||
      rlang::is_string(layer) && !is_single_value(layer)
  }, NA)
  c(layers[!is_image], if (any(is_image)) read_layers(layers[is_image], Z, name))
}
