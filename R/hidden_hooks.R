# Options of segment_image() that are refused for now.

segment_trained <- function(task, train) {
  fail("`train` is not supported yet. Leave it out.")
}

contrast_weights <- function(image, mrfi, contrast) {
  if (!is.null(contrast) && !isFALSE(contrast)) fail("`contrast` is not supported yet. Omit it.")
}

predict_trained <- function(fit, image) {
  fail("`object` was trained, which is not supported yet. Fit it again without `train`.")
}
