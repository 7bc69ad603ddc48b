# The pseudo-likelihood of a design as a regression, which C++ holds while it is in use.

max_newton <- 1000L # parameters; past it, Hessians cost more than the gradients that they save
wide_model <- 200L # parameters; past it, the way towards infinity is too costly to walk
pseudo_penalty <- 1e-3 # keeps estimates finite; more would shrink those that the data bound

#' `design` a design; `work` function(regression), which takes a list with the `pointer`, the
#' `space` and the `design`.
#' @noRd
with_regression <- function(design, work) {
  pointer <- cpp_regression(counted_fields(design))
  on.exit(cpp_release_regression(pointer))
  work(list(pointer = pointer, space = design$space, design = design))
}

#' The fields, with the pixels that the pseudo-likelihood skips as neighbours only
#' `design` a design.
#' @noRd
counted_fields <- function(design) {
  skipped <- design$sample$skipped
  if (is.null(skipped)) {
    return(design$fields)
  }
  with_fixed(design, Map(either_mask, lapply(design$fields, `[[`, "fixed"), skipped))$fields
}

#' The log pseudo-likelihood (`value`), its `gradient`, and minus its Hessian (`information`)
#' `regression` from `with_regression()`; `par` numeric; `with_information` logical(1).
#' @noRd
derivatives_at <- function(regression, par, with_information = TRUE) {
  found <- cpp_pl_derivatives(regression$pointer, regression$space, par, with_information)
  if (with_information) dim(found$information) <- rep(length(par), 2L)
  found
}

#' `design` a design; `...` passed to `derivatives_at()`.
#' @noRd
pl_derivatives <- function(design, ...) {
  with_regression(design, function(regression) derivatives_at(regression, ...))
}

#' The middle of the sandwich
#' `design` a design; `par` numeric.
#' @noRd
score_covariance <- function(design, par) {
  matrix(cpp_score_covariance(counted_fields(design), design$space, par), length(par), length(par))
}

#' `regression` from `with_regression()`; `start` numeric; `report` function(fraction) or NULL;
#' `ridge` numeric(1), the penalty for when there is no finite maximum. Gives a list shaped like a
#' result of `optim()`, with `unbounded`.
#' @noRd
maximise_by_newton <- function(regression, start = numeric(regression$space$size), report = NULL,
                               ridge = pseudo_penalty) {
  outliers <- regression$design$sample$outliers
  if (isTRUE(outliers$are_harmless)) {
    rest <- estimate_by_newton(without_harmless(regression$design), start, report, ridge)
    start <- rest$par
    outliers$is_bounded <- !rest$unbounded
  }
  found <- if (regression$space$size > wide_model && lacks_a_pair(regression)) {
    list(unbounded = TRUE, near = 0 * start)
  } else {
    cpp_pl_newton(regression$pointer, regression$space, start, 0, report)
  }
  unbounded <- found$unbounded
  if (unbounded) {
    restart <- if (all(abs(found$near) < 20)) found$near else 0 * start
    found <- cpp_pl_newton(regression$pointer, regression$space, restart, ridge, report)
  }
  list(
    par = found$par, value = found$value,
    counts = c("function" = found$evaluations, gradient = found$evaluations),
    convergence = as.integer(!found$converged), message = NULL,
    unbounded = unbounded && !isTRUE(outliers$is_bounded)
  )
}

#' Whether the data lack a kind of pair that they could have, whose potential then falls for ever
#' `regression` from `with_regression()`.
#' @noRd
lacks_a_pair <- function(regression) {
  design <- regression$design
  unseen <- which(cpp_sample_totals(design$fields)[seq_len(design$n_pairs)] == 0)
  unseen <- setdiff(intersect(unseen, regression$space$active), which(design$terms$held %||% FALSE))
  if (length(unseen) == 0L) {
    return(FALSE)
  }
  regression$space <- parameter_space(0 * regression$space$origin, unseen)
  any(derivatives_at(regression, 0 * unseen, FALSE)$gradient < -1e-6)
}

#' The maximum pseudo-likelihood estimate, without checks or warnings
#' `design` a design; `...` passed to `maximise_by_newton()`.
#' @noRd
estimate_by_newton <- function(design, ...) {
  with_regression(design, function(regression) maximise_by_newton(regression, ...))
}

#' `regression`, `start` as for `maximise_by_newton()`; `optim_args` as given; `design` a design.
#' @noRd
maximise_by_optim <- function(regression, start, optim_args, design) {
  allowed <- c("method", "lower", "upper", "control", "hessian")
  if (!is.list(optim_args) || sum(names(optim_args) %in% allowed) < length(optim_args)) {
    given <- if (is.list(optim_args)) rlang::names2(optim_args) else optim_args
    fail(
      "`optim_args` is not a list of arguments for `optim()`: it has ", describe_value(given),
      ". Use ", toString(allowed), "."
    )
  }
  # Bounds are on the coefficients, so the search must then be in those.
  slopes <- if (any(c("lower", "upper") %in% names(optim_args))) coefficient_slopes(design)
  if (!is.null(slopes) && nrow(slopes) != ncol(slopes)) {
    fail("`optim_args` has bounds, but some terms are held. Drop the bounds, or those terms.")
  }
  for (bound in intersect(c("lower", "upper"), names(optim_args))) {
    if (is.null(names(optim_args[[bound]]))) next
    terms <- terms_of(design)$term
    open <- stats::setNames(rep(if (bound == "lower") -Inf else Inf, length(terms)), terms)
    optim_args[[bound]] <- by_coefficient(optim_args[[bound]], paste0("optim_args$", bound), open)
  }
  to_par <- function(x) if (is.null(slopes)) x else as.vector(parameters_at(design, x))
  last <- NULL
  evaluate <- function(x) {
    if (!identical(x, last$x)) {
      last <<- c(list(x = x), derivatives_at(regression, to_par(x), FALSE))
      if (!is.null(slopes)) last$gradient <<- coefficient_statistics(design, t(last$gradient))
    }
    last
  }
  n_pixels <- count_free(design$sample$labels, design$sample$fixed)
  ours <- list(fnscale = n_pixels, maxit = 1000L)
  if (!is.null(slopes)) {
    start <- as.vector(slopes %*% start)
    ours$parscale <- sqrt(rowSums(slopes^2))
  }
  arguments <- list(par = start, fn = function(x) evaluate(x)$value, method = "BFGS")
  # Simulated annealing takes `gr` for its proposal.
  if (!identical(optim_args$method, "SANN")) arguments$gr <- function(x) c(evaluate(x)$gradient)
  found <- tryCatch(
    {
      arguments <- utils::modifyList(arguments, optim_args)
      arguments$control <- utils::modifyList(ours, as.list(optim_args$control))
      arguments$control$fnscale <- -abs(arguments$control$fnscale)
      do.call(stats::optim, arguments)
    },
    error = function(error) {
      fail("`optim()` failed with these `optim_args` (", conditionMessage(error), "). See ?optim.")
    }
  )
  replace(found, "par", list(to_par(found$par)))
}
