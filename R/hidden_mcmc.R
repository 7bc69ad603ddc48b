# The posterior of a hidden field, by MCMC.

hidden_burnin <- 200 # sweeps; the chain starts from a fitted state, so few are needed
hidden_draws <- c(1000, 20000) # the least and the most; more give steadier probabilities
hidden_updates <- 2e9 # pixels times draws, which bounds the wait on a large image

#' How long to sample: the list that `ChainSchedule` reads in C++
#' `n_pixels` numeric(1); `strongest` numeric(1), the end of the strength's uniform prior; 0 holds
#' the strength.
#' @noRd
chain_schedule <- function(n_pixels, strongest = 0) {
  least <- hidden_draws[1L]
  most <- round(min(max(hidden_updates / n_pixels, least), hidden_draws[2L]))
  draws_wanted <- function(draws) {
    n <- ncol(draws)
    short <- if (n > 0L) shortfall(diagnose_chain(t(draws)))
    if (n == 0L) least else if (short <= 1) n else min(most, ceiling(n * min(2, 1.1 * short)))
  }
  list(burnin = hidden_burnin, strongest = strongest, draws_wanted = draws_wanted)
}

#' The diagnostics of one chain, from its two halves
#' `draws` numeric matrix with a row per draw.
#' @noRd
diagnose_chain <- function(draws) {
  diagnose_chains(array(draws, c(nrow(draws), 1L, ncol(draws))))
}

#' `emission`, `model`, `how` as for `run_hidden()`; `strongest` as for `chain_schedule()`. Gives as
#' `run_hidden()`, with posterior means; and `draws`, a matrix of the strength and the emission's
#' parameters.
#' @noRd
sample_hidden <- function(emission, model, how, strongest) {
  schedule <- chain_schedule(sum(!is.na(how$region[seq_len(prod(model$dim))])), strongest)
  found <- do.call(c, cpp_hidden_posterior(emission, model, how, schedule))
  draws <- t(found$draws)
  found$draws <- draws[, -1L, drop = FALSE]
  c(found, list(iterations = nrow(draws), converged = have_converged(diagnose_chain(draws))))
}

#' The draws of a Gaussian emission, named as by `coef()` and in the units of the data
#' `draws` from `sample_hidden()`; `transform` a transform; `Y` the data; `prior` a prior.
#' @noRd
named_draws <- function(draws, transform, Y, prior) {
  scales <- transform$scales
  n_classes <- (ncol(draws) - 1L) / length(scales) / 2
  centres <- c(rep(transform$centres, n_classes), numeric(n_classes * length(scales)))
  values <- t(t(draws[, -1L, drop = FALSE]) * scales + centres)
  terms <- paste0(rep(c("mu_", "sigma_"), each = n_classes), seq_len(n_classes) - 1L)
  components <- if (!is.null(transform$projection)) paste0("component_", seq_along(scales))
  colnames(values) <- channel_terms(Y, terms, components %||% channel_names(Y)[transform$used])
  cbind(values, strength = if (!is.null(prior$strength)) draws[, 1L])
}
