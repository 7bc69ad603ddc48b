# What the C++ routines need to run a Markov chain, beside its model. A table in the C++ core lists
# the samplers.

#' `labels` a checked field, or NULL for a whole lattice; `sampler` character(1), a checked name;
#' `randomise` logical(1), whether to start from uniform labels in the region; `fixed` logical array
#' or NULL; `progress` function(fraction) or NULL.
#' @noRd
chain_run <- function(labels, sampler, randomise = FALSE, fixed = NULL, progress = NULL) {
  list(
    labels = labels, randomise = randomise, fixed = fixed, sampler = sampler,
    seed = draw_seed(), progress = progress
  )
}

#' Two 32-bit halves of a seed, from R's generator
#' @noRd
draw_seed <- function() {
  cpp_draw_seed()
}

#' Refuse a sampler where it would draw from the wrong law
#' `sampler` as given; `model` list with potentials. Gives its name.
#' @noRd
check_sampler <- function(sampler, model) {
  refusals <- cpp_samplers()
  sampler <- check_choice(sampler, "sampler", c(names(refusals), "exact"))
  # Exact draws are no chain, and `exact_draws()` has its own refusals.
  if (sampler != "exact" && nzchar(refusals[[sampler]]) && !cpp_sampler_serves(sampler, model)) {
    fail(refusals[[sampler]])
  }
  sampler
}

#' The same for a fit, whose potentials are not yet known
#' `sampler`, `family` as given.
#' @noRd
check_fitting_sampler <- function(sampler, family) {
  refusals <- cpp_samplers()
  is_cluster <- check_choice(sampler, "sampler", names(refusals)) == "cluster"
  if (is_cluster && !isTRUE(family_rules(family)$potts)) fail(refusals[["cluster"]])
}

#' The starting field of a simulation
#' `init_Z`, `sub_region`, `fixed_region` as given. Gives a list with `sides`, `labels`, `highest`,
#' `randomise` and `fixed`.
#' @noRd
chain_start <- function(init_Z, sub_region, fixed_region) {
  start <- if (is.numeric(init_Z) && length(dim(init_Z)) < 2L) {
    list(sides = check_sides(init_Z, "init_Z"), labels = NULL, highest = 0L, randomise = TRUE)
  } else {
    highest <- check_field(init_Z, "init_Z")
    list(sides = as.integer(dim(init_Z)), labels = init_Z, highest = highest, randomise = FALSE)
  }
  if (!is.null(sub_region)) {
    inside <- check_mask(sub_region, "sub_region", start$sides)
    if (anyNA(start$labels)) {
      caution("'init_Z' has NA values, which set the region, so `sub_region` is ignored.")
    } else if (start$randomise) {
      start$labels <- with_memory(blank_field(inside))
    } else {
      start$labels <- with_memory(replace(init_Z, !inside, NA))
    }
  }
  if (!is.null(fixed_region)) {
    start$fixed <- check_mask(fixed_region, "fixed_region", start$sides)
    if (anyNA(start$labels[start$fixed])) {
      caution("Some pixels in `fixed_region` lie outside the region. They stay NA.")
    }
  }
  start
}

#' The law of a field that `chain_start()` has checked
#' `start` list; `mrfi`, `theta`, `alpha`, `boundary`, `weights` as given.
#' @noRd
starting_law <- function(start, mrfi, theta, alpha, boundary, weights) {
  law_model(start$sides, mrfi, theta, alpha, boundary, start$labels, start$highest, weights)
}

#' Refuse fixed pixels that have no labels
#' `start` from `chain_start()`.
#' @noRd
check_fixed_labels <- function(start) {
  if (start$randomise && any(start$fixed)) {
    fail("`fixed_region` has no labels to keep, since `init_Z` is a size. Give a field there.")
  }
}
