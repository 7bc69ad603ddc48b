# A fitted design on other fields or covariates.

#' A fitted design on other fields or covariates
#' `design` from `design_of_fit()`; `Z`, `newdata`, `sub_region` as given; `fills_gaps` logical(1),
#' whether `NA` pixels need their covariates too. Gives it, with the pixels `wanted` of each field.
#' @noRd
design_for_new_data <- function(design, Z, newdata, fills_gaps, sub_region) {
  sample <- design$sample
  if (!is.null(Z)) {
    sample[c("unobserved", "beside", "skipped")] <- NULL
    sample$is_list <- is_field_list(Z)
    sample$labels <- if (sample$is_list) Z else list(Z)
    highest <- max(vapply(sample$labels, check_field, 0L))
    if (highest >= sample$n_labels) {
      fail("`Z` has labels that the fit lacks, up to ", highest, ". Code it as the data were.")
    }
    check_codings(c(design$sample$labels, sample$labels))
  }
  labels <- sample$labels
  regions <- check_regions(sub_region, "sub_region", labels) %||% sample$unobserved
  wanted <- lapply(seq_along(labels), function(i) {
    !is.na(labels[[i]]) | (fills_gaps & as.vector(regions[[i]] %||% TRUE))
  })
  report_idle(
    c(newdata = !is.null(newdata) && length(layer_names(design)) == 0L), "a model with covariates"
  )
  given <- if (!is.null(newdata)) check_data(newdata, "newdata", sample)
  sample$parts <- lapply(sample$parts, function(part) {
    variables <- names(part$layers[[1L]])
    data <- if (!is.null(given)) {
      Map(used_layers, given, labels, list(variables), "newdata")
    } else if (length(variables) > 0L) {
      own_layers(stats::setNames(part$layers, names(design$sample$labels)), labels)
    }
    layers <- rep(list(list()), length(labels))
    for (variable in variables) layers <- take_layer(layers, variable, data, labels, "newdata")
    read <- model_rows(part$recipe, layers, labels, wanted)
    values <- working_values(read, part$whitening, lengths(labels))
    replace(part, c("values", "known"), list(values, known_pixels(read, labels)))
  })
  sample$fixed <- NULL
  design$fields <- new_design(sample, design$mrfi, design$family)$fields
  replace(design, c("sample", "wanted"), list(sample, wanted))
}

#' The covariates of a fit, for other labels
#' `layers` list, named by the fit's fields; `labels` list of fields.
#' @noRd
own_layers <- function(layers, labels) {
  is_named <- !is.null(names(labels)) && all(names(labels) %in% names(layers))
  if (!is_named && length(layers) != length(labels)) {
    fail("`Z` has other fields than the fit. Give their covariates in `newdata`.")
  }
  by_field(layers, labels, "data")
}

#' The pixels of each field that lack a covariate, or NULL
#' `design` a design.
#' @noRd
unknown_pixels <- function(design) {
  uncounted_pixels(NULL, lapply(design$sample$parts, `[[`, "known"), length(design$fields))
}

#' Where `newdata` is for other lattices than the data's: the data repeated over those. Else NULL
#' `design` from `design_of_fit()`; `newdata` as given.
#' @noRd
start_for_layers <- function(design, newdata) {
  labels <- design$sample$labels
  given <- check_data(newdata, "newdata", design$sample)
  starts <- Map(function(layers, Z) {
    layers <- used_layers(layers, NULL, layer_names(design), "newdata")
    layer <- Find(function(layer) length(dim(layer)) == length(dim(Z)), layers)
    if (is.null(layer) || identical(unname(dim(layer)), unname(dim(Z)))) {
      return(Z)
    }
    start <- take_pixels(filled_in(Z, is.na(Z)), Map(rep_len, lapply(dim(Z), seq_len), dim(layer)))
    dressed_like(unname(start), `attr<-`(Z, "geometry", attr(layer, "geometry", exact = TRUE)))
  }, given, labels)
  if (!identical(starts, unname(labels))) as_given(starts, design)
}
