#' Simulate fields from a fit
#'
#' Each field comes from its own chain at the estimate, on the region of the data. The chains
#' start at the data, and by default run for ten times the autocorrelation time of the sufficient
#' statistics, as measured in a pilot run, and for at least 60 cycles. They run again, up to 64
#' times as long, if the data's pattern is still to be seen. Pixels that the fit did not count keep
#' their labels, and labels that were not observed are drawn too.
#'
#' A warning says when the fields have not forgotten the data. Another says when they are unlike the
#' data: far off in the shares of the labels or of the model's own kinds of pair, or from a fit by
#' [fit_pl()] that is far from the maximum of the likelihood. Labels that the model treats alike may
#' change places. A model can pass and still miss the data's shapes: see [gof_mrf2d()], and
#' [rmrf2d_like()] to draw a real texture.
#'
#' Replicates, here and in [confint.mrfout()], [gof_mrf2d()], [logz_mrf2d()] and [select_mrfi()],
#' run on the workers of any [future::plan()] that is set, if future.apply is installed. One seed
#' gives the same results with or without a plan.
#'
#' @param object An [mrfout].
#' @param nsim A whole number: how many fields.
#' @param seed A whole number that seeds this call alone, or `NULL` to use R's generator as it is.
#' @param cycles A whole number: the length of each chain. `NULL` chooses it.
#' @param newdata A named list of layers, like `data` in [fit_pl()], or `NULL` for those of the fit.
#'   Layers of another size give fields of that size.
#' @param fixed_region A logical array, or a list of them: further pixels that keep the data's
#'   labels, so that the others are drawn given them.
#' @inheritParams rmrf2d
#' @param ... Not used.
#' @return A list of `nsim` integer arrays, or of lists of them for a fit to several fields. They
#'   have the geometry and the classes of the data. The list's attribute `seed` is as
#'   [stats::simulate()] describes.
#' @importFrom stats simulate
#' @export
#' @examples
#' fit <- fit_pl(field1, mrfi(1) + c(4, 4), "oneeach")
#' fields <- simulate(fit, nsim = 2, seed = 1)
#' dplot(fields[[1]])
simulate.mrfout <- function(object, nsim = 1, seed = NULL, cycles = NULL, sampler = "auto",
                            verbose = interactive(), newdata = NULL, fixed_region = NULL, ...) {
  report_unused(...)
  object <- check_converged(object)
  nsim <- check_count(nsim, "nsim", 0, max_jobs)
  fitted <- design_of_fit(object)
  draw <- function(state) {
    force(state)
    design <- simulated_design(fitted, newdata, fixed_region)
    check_result_size(nsim * count_pixels(design), "Lower `nsim`.")
    fields <- map_simulations(design, nsim, verbose, identity, cycles, sampler)
    if (nsim > 0) {
      # Fields under other covariates may well differ from the data.
      warn_of_poor_simulations(fitted, object, if (is.null(newdata)) design, fields[[1L]], sampler)
    }
    fields <- lapply(fields, function(labels) Map(dressed_like, labels, design$sample$labels))
    structure(lapply(fields, as_given, design), seed = state)
  }
  if (is.null(seed)) {
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1L)
    return(draw(get(".Random.seed", globalenv())))
  }
  keeping_seed({
    set.seed(check_count(seed, "seed", -.Machine$integer.max, .Machine$integer.max))
    draw(structure(seed, kind = as.list(RNGkind())))
  })
}

#' The design under other covariates, and with more pixels that keep their labels
#' `design` from `design_of_fit()`; `newdata`, `fixed_region` as given.
#' @noRd
simulated_design <- function(design, newdata, fixed_region) {
  sample <- design$sample
  fixed <- sample$fixed
  regions <- check_regions(fixed_region, "fixed_region", sample$labels)
  seen_part <- function(mask, Z) if (!is.null(mask)) mask & !is.na(Z)
  regions <- Map(seen_part, regions %||% list(NULL), sample$labels)
  design <- imputed(design)
  if (!is.null(newdata)) {
    Z <- start_for_layers(design, newdata)
    if (!is.null(Z) && !is.null(fixed_region)) {
      fail("`fixed_region` has no labels to keep on the lattice of `newdata`. Give one of the two.")
    }
    design <- design_for_new_data(design, Z, newdata, FALSE, NULL)
    fixed <- unknown_pixels(design)
    if (is.null(Z)) {
      fixed <- Map(either_mask, fixed, sample$fixed_region %||% list(NULL))
    } else {
      labels <- Map(function(Z, unknown) replace(Z, unknown, NA), design$sample$labels, fixed)
      design <- with_labels(design, labels)
    }
  }
  with_fixed(design, Map(either_mask, fixed %||% list(NULL), regions))
}
