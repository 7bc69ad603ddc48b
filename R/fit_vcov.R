#' Standard errors and confidence intervals
#'
#' For a pseudo-likelihood fit the covariance is the sandwich \eqn{H^{-1} J H^{-1}}. \eqn{H} is the
#' negative Hessian of the log pseudo-likelihood, whose inverse alone is too small. \eqn{J} sums
#' \eqn{s_i s_j^\top} over each pixel \eqn{i} paired with itself and with each neighbour \eqn{j},
#' where \eqn{s_i} is the score of pixel \eqn{i}'s conditional probability.
#'
#' For [fit_sa()] and [fit_ml()] it is the inverse of the covariance of the sufficient statistics
#' at the estimate. That is simulated: by `fit_ml()` as it fits, and for `fit_sa()` on demand, from
#' a fixed seed that leaves your random numbers alone. The standard errors are then right to about
#' 4%, or 9% where the chain is slow.
#'
#' Wald intervals are the estimate plus and minus a normal quantile times the standard error.
#' The parametric bootstrap refits fields from [simulate.mrfout()], by pseudo-likelihood or by
#' [fit_ml()] as the fit was made, and takes the quantiles of their estimates.
#'
#' @section Where they fail:
#' Both assume that the model is right and the field is large beside the reach of its
#' correlations. They ignore any choice of positions made on the same data, and the error of a
#' [fit_sa()] that has not settled.
#'
#' In the families `"dif"`, `"symmetric"` and `"free"`, some combinations of parameters act only
#' through the edge of the region. They are barely identified, a warning says so, and each
#' parameter that takes part has a wide interval. A parameter on which the data hold no
#' information at all has an infinite variance, with a warning.
#'
#' @param object An [mrfout], with at most 2,000 parameters.
#' @param parm A vector of names or numbers of parameters. All by default.
#' @param level A number between 0 and 1: the confidence level.
#' @param method A string: `"wald"` or `"bootstrap"`.
#' @param nsim A whole number: the bootstrap's replicates. They follow any [future::plan()].
#' @inheritParams rmrf2d
#' @param ... For the bootstrap, `cycles` and `sampler` as in [simulate.mrfout()].
#' @return `vcov()` gives a square matrix. `confint()` gives a matrix with a row per parameter.
#' @importFrom stats vcov
#' @export
#' @examples
#' fit <- fit_pl(field1[1:60, 1:60], mrfi(1) + c(4, 4), "oneeach")
#' sqrt(diag(vcov(fit)))
#' confint(fit)
#'
#' set.seed(1)
#' confint(fit, method = "bootstrap", nsim = 39)
vcov.mrfout <- function(object, ...) {
  model <- model_of_fit(object)
  check_parameter_count(model$n_parameters)
  names <- names(coef(object))
  if (length(names) == 0L) {
    return(matrix(0, 0L, 0L))
  }
  parts <- if (is_pseudo_fit(object)) {
    sandwich_parts(object$Z, model)
  } else if (is.null(object$information)) {
    list(information = repeatably(simulate_information(object$Z, model)))
  } else {
    list(information = object$information)
  }
  warn_of_edge_directions(model)
  structure(invert_information(parts$information, parts$scores), dimnames = list(names, names))
}

#' @param Z A checked field.
#' @param model `list` with potentials and a family's table.
#' @return A `list` with the matrices `information` (H) and `scores` (J).
#' @noRd
sandwich_parts <- function(Z, model) {
  regression <- cpp_regression(Z, model)
  on.exit(cpp_release_regression(regression))
  derivatives <- cpp_pl_derivatives(regression, extract_parameters(model$theta, model), TRUE)
  list(
    information = matrix(derivatives$information, model$n_parameters),
    scores = matrix(cpp_score_covariance(Z, model), model$n_parameters)
  )
}

#' @param Z,model As for `sandwich_parts()`.
#' @noRd
simulate_information <- function(Z, model) {
  chain <- with_progress(interactive(), "Simulating", function(report) {
    size <- 2 * precise_size(model)
    draw_effective(chain_from(Z), model, size, report, least = size / 4)
  })
  if (!chain$enough) {
    caution("The chain of `object` mixes slowly, so its standard errors are rough. Try `fit_pl()`.")
  }
  stats::cov(chain$draws)
}

#' Split an information matrix into the directions that it informs and the rest
#' @param information `numeric` square matrix.
#' @return A `list` with `root`, whose outer product is the pseudo-inverse, and `blind`, a
#'   `logical` for the parameters that take part in an uninformed direction.
#' @noRd
inverse_root <- function(information) {
  parts <- eigen(information, symmetric = TRUE)
  informed <- parts$values > 1e-11 * max(1, parts$values)
  scales <- rep(sqrt(parts$values[informed]), each = nrow(information))
  list(
    root = parts$vectors[, informed, drop = FALSE] / scales,
    blind = rowSums(parts$vectors[, !informed, drop = FALSE]^2) > 1e-10
  )
}

#' @param information `numeric` square matrix.
#' @param scores The middle of the sandwich, or `NULL` for a plain inverse.
#' @noRd
invert_information <- function(information, scores) {
  inverse <- inverse_root(information)
  root <- inverse$root
  if (!is.null(scores) && ncol(root) > 0L) {
    middle <- eigen(crossprod(root, scores %*% root), symmetric = TRUE)
    lost <- middle$values < 1e-3
    if (any(lost)) {
      caution(
        "Too few pixels of `object` inform some directions for the sandwich estimate, so the ",
        "inverse Hessian stands in for it there. Use `confint(method = \"bootstrap\")`."
      )
    }
    root <- root %*% middle$vectors %*% diag(sqrt(replace(middle$values, lost, 1)), length(lost))
  }
  covariance <- tcrossprod(root)
  if (any(inverse$blind)) {
    caution(
      sum(inverse$blind), " parameters of `object` are not identified by the data, so their ",
      "variance is infinite. Use a smaller `family`, or positions that fit the lattice."
    )
    diag(covariance)[inverse$blind] <- Inf
  }
  covariance
}
