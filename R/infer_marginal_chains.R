# Marginals from Markov chains, which run until they agree.

#' Each round is twice as long as the last, which then serves as its burn-in
#' @inheritParams field_query
#' @param budget `numeric(1)`. The pixels of all states past which no further round starts.
#' @return An array with a layer per label, and the attribute `se`.
#' @noRd
chain_marginals <- function(model, labels, fixed, report = NULL, budget = 1e8) {
  field_query(model) # refuses potentials out of range
  if (is.null(labels)) labels <- array(0L, model$dim)
  free <- free_pixels(labels, fixed)
  # A sweep of the whole lattice would spend its time on fixed pixels.
  in_gaps <- !model$periodic && sum(fixed) > 1000 + 3 * sum(free)
  samplers <- if (in_gaps) "gaps" else "auto"
  # Chains from noise and from plain fields disagree where there are modes that they cannot cross.
  noise <- function() sample.int(model$n_labels, sum(free), TRUE) - 1L
  starts <- list(noise(), noise(), 0L, model$n_labels - 1L)
  fields <- lapply(starts, function(start) {
    average_laws(replace(labels, free, start), model, fixed, 24, samplers)$labels
  })
  n <- 32
  repeat {
    round <- marginal_round(fields, model, fixed, free, n, samplers)
    fields <- round$fields
    se <- sqrt(sum(round$errors^2) / max(1, sum(free)))
    astray <- sum(round$errors > 0.1) / max(1, sum(free))
    work <- length(fields) * n * (100 + if (in_gaps) 4 * sum(free) else length(free))
    wanted <- if (work < budget / 50) 0.002 else 0.01
    if (!is.null(report)) report(min(1, max((wanted / se)^2, work / budget)))
    if ((se <= wanted && astray <= 0.001 && n > 32) || (work > budget && n >= 256)) break
    # Clusters cross between the modes of attractive laws, at a higher cost.
    is_stuck <- n >= 64 && astray > 0.001 && !in_gaps
    if (is_stuck && cpp_sampler_serves("cluster", model)) samplers <- c("cluster", "auto")
    n <- 2 * n
  }
  if (se > 0.03 || astray > 0.01) {
    caution(
      "The chains still disagree: the probabilities have standard errors of about ", signif(se, 2),
      ", and above 0.1 at ", signif(100 * astray, 2), "% of the free pixels. The law may have ",
      "modes that they cannot cross. Use weaker potentials, or `method = \"exact\"` on a part."
    )
  }
  structure(round$mean, se = se)
}

#' Run each chain on, and compare their averages
#' @param fields `list` of each chain's labels.
#' @param model,fixed As above.
#' @param free `logical`, by pixel.
#' @param n `numeric(1)`. The states to average in each chain.
#' @param samplers `character`. They take turns.
#' @return A `list` with the new `fields`, the `mean` probabilities, and the `errors` of the free
#'   pixels: the standard error of the probability of either label, if only two are in doubt.
#' @noRd
marginal_round <- function(fields, model, fixed, free, n, samplers) {
  turns <- if (length(samplers) > 1L) rep(samplers, 4L) else samplers
  cells <- which(free) + rep(length(free) * (seq_len(model$n_labels) - 1), each = sum(free))
  total <- 0
  squares <- 0
  for (chain in seq_along(fields)) {
    average <- matrix(0, sum(free), model$n_labels)
    for (sampler in turns) {
      found <- average_laws(fields[[chain]], model, fixed, n / length(turns), sampler)
      fields[[chain]] <- found$labels
      average <- average + found$probabilities[cells] / length(turns)
    }
    total <- total + average
    squares <- squares + rowSums(average^2)
  }
  m <- length(fields)
  list(
    fields = fields, mean = replace(found$probabilities, cells, total / m),
    errors = sqrt(pmax(squares - rowSums(total^2) / m, 0) / (2 * m * (m - 1)))
  )
}

#' Run one chain through `n` states, each a few cheap cycles or one costly one from the last
#' @param labels A checked field.
#' @param model,fixed,n As above.
#' @param sampler `character(1)`: "auto", "cluster", or "gaps" to visit the free pixels alone.
#' @return A `list` with the mean `probabilities` and the last `labels`.
#' @noRd
average_laws <- function(labels, model, fixed, n, sampler) {
  if (sampler == "gaps") {
    check_graph_size(model, labels, fixed, 3, "method")
    return(cpp_average_in_gaps(chain_run(labels, "gibbs", fixed = fixed), model, 2 * n))
  }
  run <- chain_run(labels, sampler, fixed = fixed)
  cpp_average_conditionals(run, model, n, if (sampler == "cluster") 1L else 4L)
}
