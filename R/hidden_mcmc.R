# The posterior of a hidden field, by MCMC.

#' How long to sample: the list that `ChainSchedule` reads in C++
#' @param n_pixels `numeric(1)`.
#' @param strongest `numeric(1)`. The end of the strength's uniform prior; 0 holds the strength.
#' @noRd
chain_schedule <- function(n_pixels, strongest = 0) {
  least <- 1000
  most <- round(min(max(2e9 / n_pixels, least), 20000))
  draws_wanted <- function(draws) {
    n <- ncol(draws)
    short <- if (n > 0L) shortfall(diagnose_chain(t(draws)))
    if (n == 0L) least else if (short <= 1) n else min(most, ceiling(n * min(2, 1.1 * short)))
  }
  list(burnin = 200, strongest = strongest, draws_wanted = draws_wanted)
}

#' The diagnostics of one chain, from its two halves
#' @param draws `numeric` matrix with a row per draw.
#' @noRd
diagnose_chain <- function(draws) {
  diagnose_chains(array(draws, c(nrow(draws), 1L, ncol(draws))))
}

#' @param emission,model,how As for `run_hidden()`.
#' @param strongest As for `chain_schedule()`.
#' @return As `run_hidden()`, with posterior means; and `draws`, a matrix of the strength and the
#'   emission's parameters.
#' @noRd
sample_hidden <- function(emission, model, how, strongest) {
  schedule <- chain_schedule(sum(!is.na(how$region[seq_len(prod(model$dim))])), strongest)
  found <- do.call(c, cpp_hidden_posterior(emission, model, how, schedule))
  draws <- t(found$draws)
  found$draws <- draws[, -1L, drop = FALSE]
  c(found, list(iterations = nrow(draws), converged = have_converged(diagnose_chain(draws))))
}

#' The draws of a Gaussian emission, named as by `coef()` and in the units of the data
#' @param draws `numeric` matrix, from `sample_hidden()`.
#' @param image `list`, as for `run_em()`.
#' @param fit An `hmrfout`.
#' @noRd
named_draws <- function(draws, image, fit) {
  n_classes <- nrow(fit$par)
  centres <- c(rep(image$centres, n_classes), numeric(n_classes * length(image$scales)))
  values <- t(t(draws[, -1L, drop = FALSE]) * image$scales + centres)
  terms <- paste0(rep(c("mu_", "sigma_"), each = n_classes), seq_len(n_classes) - 1L)
  components <- if (!is.null(image$projection)) paste0("component_", seq_along(image$scales))
  colnames(values) <- channel_terms(fit, terms, components %||% channel_names(fit)[image$used])
  cbind(values, strength = draws[, 1L])
}

#' @rdname hmrfout
#' @exportS3Method posterior::as_draws
as_draws.hmrfout <- function(x, ...) { # nolint: object_name_linter.
  if (is.null(x[["draws"]])) {
    fail("`x` has no draws. Fit it with `method = \"mcmc\"`.")
  }
  posterior::as_draws_matrix(x$draws)
}
