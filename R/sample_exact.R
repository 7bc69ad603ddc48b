# Independent draws with no burn-in: backwards through the transfer recursion, or by coupling from
# the past. Which of them runs depends on the law and the number of draws, never on the seed.

batch_labels <- 2^24 # drawn at once; more share one pass of the recursion, and take more memory
coupling_setup <- 1e-3 # seconds; a recursion that is quicker than this is taken without a trial

#' `start` from `chain_start()`; `model` list with potentials; `n` numeric(1); `report`
#' function(fraction) or NULL; `summarise` function(field). Gives a list with the summary of each
#' draw.
#' @noRd
exact_draws <- function(start, model, n = 1, report = NULL, summarise = identity) {
  labels <- start$labels
  if (start$randomise && any(start$fixed)) {
    # As for a chain, fixed pixels keep labels that are drawn once.
    labels <- cpp_sample(chain_run(labels, "gibbs", randomise = TRUE), model, 0)
  }
  batch <- ceiling(batch_labels / prod(model$dim))
  summaries <- vector("list", n)
  done <- 0
  while (done < n) {
    size <- min(batch, n - done)
    progress <- if (!is.null(report)) function(fraction) report((done + fraction * size) / n)
    draws <- exact_batch(model, labels, start$fixed, size, progress)
    summaries[done + seq_len(size)] <- lapply(seq_len(size), function(i) {
      summarise(array(draws[, i], model$dim))
    })
    done <- done + size
  }
  summaries
}

#' Draws as the columns of an integer matrix
#' The arguments are those of `backward_draws()`.
#' @noRd
exact_batch <- function(model, labels, fixed, n, report) {
  states <- transfer_states(model, labels, fixed)
  if (attr(states, "seconds") > coupling_setup + seconds_per_value * n * prod(model$dim)) {
    draws <- coupled_draws(model, labels, fixed, n, report)
    if (!is.character(draws)) {
      return(draws)
    }
    if (states > max_states) refuse_exact_draws(draws)
  }
  backward_draws(model, labels, fixed, n, report)
}

#' The same by coupling, or the reason why there are none: "slow" or "unserved"
#' The arguments are those of `backward_draws()`.
#' @noRd
coupled_draws <- function(model, labels, fixed, n, report = NULL) {
  check_graph_size(model, labels, fixed, 2, "sampler")
  cpp_coupled_draws(field_query(model, labels, fixed, report), n, draw_seed())
}

#' `reason` character(1), from `coupled_draws()`.
#' @noRd
refuse_exact_draws <- function(reason) {
  fail(
    "`sampler = \"exact\"` cannot serve this law. The lattice is too wide to sum over, and ",
    switch(reason,
      slow = paste0(
        "under such strong pairs, coupled chains take too long to meet. ",
        "Another seed will not help. "
      ),
      unserved = paste0(
        "coupling needs pairs that all attract: of two labels, or of a Potts model in which ",
        "`alpha` and the fixed pixels single out one label at most. "
      )
    ),
    "Use `sampler = \"auto\"` with many cycles, or a narrower lattice."
  )
}
