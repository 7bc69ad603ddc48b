# Marginals from Markov chains, which run until they agree. Work is counted in pixels of states.

# A few chains may all fall into one mode by chance, and then agree. Many cost more burn-in, so
# large lattices get few: theirs keep to their starts, or break into patches, and so disagree.
chain_counts <- c(fewest = 4, most = 32)
affordable_states <- 4096 # each chain's share of the budget, when their number is chosen
burnin_states <- 24
first_states <- 32 # of the first round, which never counts
final_states <- 256 # of a last round at least, even past the budget
state_overhead <- 100 # the cost of a state beside its pixels
# Standard errors: the aim while work is under a fiftieth of the budget, the aim after that, and
# the largest that passes without a warning.
marginal_errors <- c(cheap = 0.002, wanted = 0.01, tolerated = 0.03)
# Chains disagree at a pixel if their probabilities span more than this. Less finds closer modes,
# but takes noise for them. So many of the pixels may then remain, or pass without a warning.
disagreement <- c(span = 0.4, wanted = 0.001, tolerated = 0.01)

#' Each round is twice as long as the last, which then serves as its burn-in
#' `model`, `labels`, `fixed`, `report` as for `field_query()`; `budget` numeric(1), the work past
#' which no further round starts. Gives an array with a layer per label, and the attribute `se`.
#' @noRd
chain_marginals <- function(model, labels, fixed, report = NULL, budget = 1e8) {
  field_query(model) # refuses potentials out of range
  if (is.null(labels)) labels <- array(0L, model$dim)
  free <- free_pixels(labels, fixed)
  # A sweep of the whole lattice would spend its time on fixed pixels.
  in_gaps <- !model$periodic && sum(fixed) > 1000 + 3 * sum(free)
  state_work <- state_overhead + if (in_gaps) 4 * sum(free) else length(free)
  n_chains <- budget / affordable_states / max(state_work, length(free) / 4)
  n_chains <- floor(min(max(n_chains, chain_counts[["fewest"]]), chain_counts[["most"]]))
  attracts <- cpp_sampler_serves("cluster", model)
  # Clusters cross between the modes of attractive laws, at a cost that small lattices can bear.
  crossing <- if (in_gaps) "gaps" else if (attracts) "cluster" else "auto"
  sampler <- if (in_gaps || n_chains == chain_counts[["most"]]) crossing else "auto"
  fields <- lapply(scattered_starts(model, labels, fixed, n_chains, attracts), function(start) {
    average_laws(start, model, fixed, burnin_states, sampler)$labels
  })
  n <- first_states
  repeat {
    round <- marginal_round(fields, model, fixed, free, n, sampler)
    fields <- round$fields
    work <- n_chains * n * state_work
    wanted <- marginal_errors[[if (work < budget / 50) "cheap" else "wanted"]]
    if (!is.null(report)) report(min(1, max((wanted / round$se)^2, work / budget)))
    agree <- round$disputed <= disagreement[["wanted"]]
    if (agree && round$se <= wanted && n > first_states) break
    if (work > budget && n >= final_states) break
    if (!agree && n > first_states) sampler <- crossing
    n <- 2 * n
  }
  warn_of_disagreement(round)
  structure(round$mean, se = round$se)
}

#' `round` a list, from `marginal_round()`.
#' @noRd
warn_of_disagreement <- function(round) {
  if (round$se > marginal_errors[["tolerated"]] || round$disputed > disagreement[["tolerated"]]) {
    caution(
      "The chains still disagree: the probabilities have standard errors of about ",
      signif(round$se, 2), ", and differ by over ", disagreement[["span"]], " at ",
      signif(100 * round$disputed, 2), "% of the free pixels. The law may have modes that they ",
      "cannot cross. Use weaker potentials, or `method = \"exact\"` on a part."
    )
  }
}

#' Fields that lie in different modes, if there are several: noise, and ordered ones
#' `model`, `labels`, `fixed` as for `likely_field()`; `n` numeric(1); `attracts` logical(1),
#' whether the law is an attractive Potts model, whose ordered fields are plain. Gives a list.
#' @noRd
scattered_starts <- function(model, labels, fixed, n, attracts) {
  free <- free_pixels(labels, fixed)
  plain <- as.integer(round(seq(0, model$n_labels - 1L, length.out = n %/% 2L)))
  if (!attracts) plain <- unique(plain)
  # Noise may take for ever to find an ordered phase, though that holds nearly all the mass.
  ordered <- if (!attracts) list(likely_field(model, labels, fixed))
  noise <- lapply(seq_len(n - length(plain) - length(ordered)), function(chain) {
    sample.int(model$n_labels, sum(free), TRUE) - 1L
  })
  c(lapply(c(noise, plain), function(start) replace(labels, free, start)), ordered)
}

#' Run each chain on, and compare their averages
#' `fields` a list of each chain's labels; `free` logical, by pixel; `n` numeric(1), the states to
#' average in each chain; `sampler` as for `average_laws()`. Gives a list with the new
#' `fields`, the `mean` probabilities, their `se`, and the share of free pixels that is `disputed`.
#' @noRd
marginal_round <- function(fields, model, fixed, free, n, sampler) {
  n_free <- sum(free)
  cells <- which(free) + rep(length(free) * (seq_len(model$n_labels) - 1), each = n_free)
  total <- squares <- highest <- 0
  lowest <- 1
  for (chain in seq_along(fields)) {
    found <- average_laws(fields[[chain]], model, fixed, n, sampler)
    fields[[chain]] <- found$labels
    average <- found$probabilities[cells]
    total <- total + average
    squares <- squares + sum(average^2)
    highest <- pmax.int(average, highest)
    lowest <- pmin.int(average, lowest)
  }
  m <- length(fields)
  # Half the sum over the labels: the variance of either probability, if only two are in doubt.
  variance <- max(0, squares - sum(total^2) / m) / (2 * m * (m - 1))
  is_wide <- highest - lowest > disagreement[["span"]]
  list(
    fields = fields, mean = replace(found$probabilities, cells, total / m),
    se = sqrt(variance / max(1, n_free)),
    disputed = sum(.rowSums(is_wide, n_free, model$n_labels) > 0) / max(1, n_free)
  )
}

#' Run one chain through `n` states, each a few cheap cycles or one costly one from the last
#' `labels` a checked field; `sampler` character(1): "auto", "cluster" for that with clusters, or
#' "gaps" to visit the free pixels alone.
#' Gives a list with the mean `probabilities` and the last `labels`.
#' @noRd
average_laws <- function(labels, model, fixed, n, sampler) {
  if (sampler == "gaps") {
    check_graph_size(model, labels, fixed, 3, "method")
    return(cpp_average_in_gaps(chain_run(labels, "gibbs", fixed = fixed), model, 2 * n))
  }
  with_clusters <- sampler == "cluster"
  run <- chain_run(labels, "auto", fixed = fixed)
  cpp_average_conditionals(run, model, n, if (with_clusters) 1L else 4L, with_clusters)
}
