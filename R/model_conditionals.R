#' Conditional probabilities of pixels
#'
#' The probability of each label at a pixel, given all other pixels:
#' \deqn{P(Z_i = k \mid Z_{-i}) \propto \exp\Big(\alpha_i(k) + \sum_r \theta_r(k, Z_{i+r}) +
#'   \theta_r(Z_{i-r}, k)\Big),}
#' where terms with a neighbour outside the region are left out.
#'
#' @inheritParams cohist
#' @inheritParams expand_array
#' @param pos A whole-number vector: the pixel's row and column (and slice). `NULL` for all pixels.
#' @param alpha Single-site potentials, added to the energy: a numeric vector with one per label,
#'   an array of the field's size with a further dimension for the labels, or `NULL` for none.
#'   If it is named by the labels, or by the `levels()` of the field, it is matched by name.
#' @param weights Factors on the pair potentials: a numeric array of the field's size with a further
#'   dimension for the positions, or `NULL` for ones. Entry `[i, r]` is for the pair of pixel `i`
#'   with `i + r`. Where that pair does not exist, it may be anything. Layers named as "(1,0)"
#'   are matched to the positions by name.
#' @return A vector with a probability per label. With `pos = NULL`, an array with a layer per
#'   label, which is `NA` outside the region.
#' @export
#' @examples
#' cp_mrf2d(Z_potts, mrfi(1), theta_potts, pos = c(10, 20))
#' cplot(cp_mrf2d(Z_potts, mrfi(1), theta_potts)[, , "0"])
cp_mrf2d <- function(Z, mrfi, theta, pos = NULL, alpha = NULL, boundary = "free", weights = NULL) {
  key <- list("cp_mrf2d", mrfi, boundary, is.null(alpha) && is.null(weights))
  at <- if (is.numeric(pos)) pos
  probabilities <- .Call(`_mrf2d_cpp_pixel_probabilities_again`, key, Z, theta, at)
  if (!is.null(probabilities)) {
    return(probabilities)
  }
  model <- field_model(Z, mrfi, theta, alpha, boundary, weights)
  sides <- model$dim
  if (is.null(pos)) {
    check_result_size(prod(sides, model$n_labels), "Give `pos`, or work on smaller tiles.")
    return(with_memory(cpp_all_probabilities(Z, model)))
  }
  remember_model(key, model, Z, theta)
  with_memory(cpp_pixel_probabilities(Z, model, at), model$size) %||%
    fail_with(pos, "pos", "is not a pixel", "Give its indices within ", format_sides(sides), ".")
}

#' Pseudo-likelihood and its gradient
#'
#' The pseudo-likelihood is the product, over the pixels in the region, of the conditional
#' probabilities of their labels ([cp_mrf2d()]). It needs no normalising constant. It counts each
#' pair twice, so it is not a likelihood: do not use it in AIC or likelihood-ratio tests.
#'
#' `pl_gradient()` is the gradient of its logarithm in the parameters of a family:
#' \eqn{\sum_i T_i(Z_i) - E[T_i(Z_i) \mid Z_{-i}]}, where \eqn{T_i(k)} holds the statistics of the
#' pairs that pixel \eqn{i} would form with label \eqn{k}.
#'
#' @inheritParams cp_mrf2d
#' @inheritParams expand_array
#' @param log_scale `TRUE` or `FALSE`: whether to give the logarithm.
#' @return `pl_mrf2d()` gives a number. `pl_gradient()` gives a vector in the order of
#'   [vec_description()].
#' @seealso [fit_pl()] for its maximum, [logz_mrf2d()] for the true likelihood.
#' @export
#' @examples
#' pl_mrf2d(Z_potts, mrfi(1), theta_potts)
#' pl_gradient(Z_potts, mrfi(1), theta_potts, "oneeach")
pl_mrf2d <- function(Z, mrfi, theta, log_scale = TRUE, alpha = NULL, boundary = "free",
                     weights = NULL) {
  key <- list("pl_mrf2d", mrfi, log_scale, boundary, is.null(alpha) && is.null(weights))
  value <- .Call(`_mrf2d_cpp_log_pl_again`, key, Z, theta)
  if (is.null(value)) {
    check_flag(log_scale, "log_scale")
    model <- remember_model(key, field_model(Z, mrfi, theta, alpha, boundary, weights), Z, theta)
    value <- with_memory(cpp_log_pl(Z, model), model$size)
  }
  if (log_scale) value else exp(value)
}

#' @rdname pl_mrf2d
#' @export
pl_gradient <- function(Z, mrfi, theta, family, alpha = NULL, boundary = "free", weights = NULL) {
  model <- with_family(field_model(Z, mrfi, theta, alpha, boundary, weights), family)
  with_memory(cpp_pl_gradient(Z, model))
}

#' The gradient of the log pseudo-likelihood in the family "free", as an array of potentials
#'
#' The package mrf2dbayes calls this private function of mrf2d 1.0.
#' `theta_vec` numeric, the parameters; `Z`, `mrfi` as given.
#' @noRd
grad_pl_free_nosub <- function(theta_vec, Z, mrfi) {
  C <- round(sqrt(length(theta_vec) / max(1L, length(mrfi)) + 1)) - 1
  gradient <- pl_gradient(Z, mrfi, expand_array(theta_vec, "free", mrfi, C), "free")
  expand_array(gradient, "free", mrfi, C)
}
