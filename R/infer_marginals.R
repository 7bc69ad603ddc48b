#' The law of each pixel
#'
#' Gives the probability of each label at each pixel, summed over all the other free pixels. With
#' the log-densities of an image as `alpha`, these are its posterior class probabilities. With
#' `fixed_region` they fill gaps, such as clouds in a map.
#'
#' @section Which method:
#' * `"exact"` sums over all fields by a recursion, as [logz_mrf2d()] does. Each connected group of
#'   free pixels must be narrow: up to 22 pixels across for two labels under `mrfi(1)`, 13 for
#'   three, and 5 for fifteen. The lattice may be of any size.
#' * `"mcmc"` averages each pixel's law given its neighbours along chains from noise and from
#'   ordered fields: 32 on a small lattice, down to 4 on a large one. They run until they agree to a
#'   standard error of about 0.01, or 0.002 on a small lattice. They warn if they stay far from
#'   that, or in different modes. Where most pixels are fixed, the time depends mainly on the free
#'   ones. [set.seed()] fixes the result.
#' * `"bp"` is loopy belief propagation. It is exact where the pairs form no cycle, and close where
#'   they are weak or `alpha` is strong. Elsewhere it is too sure, above all when a pixel's
#'   neighbours are neighbours of each other. It warns if its messages do not settle.
#' * `"meanfield"` finds a nearby law with independent pixels. It needs the least memory, and is
#'   the most overconfident.
#' * `"auto"` takes `"exact"` if that needs no more than a few seconds, and otherwise `"mcmc"`.
#'
#' @inheritParams rmrf2d
#' @param init_Z A matrix or three-dimensional array of labels, with `NA` outside the region. Only
#'   the labels of fixed pixels matter. Or a vector of two or three sides.
#' @param method A string: `"auto"`, `"exact"`, `"mcmc"`, `"bp"` or `"meanfield"`.
#' @return An array of probabilities with a layer per label, and `NA` outside the region. Its
#'   attribute `method` names the method that ran, and `exact` says whether that is exact. After
#'   `"mcmc"`, `se` is the root mean square of the free pixels' standard errors. After `"bp"` and
#'   `"meanfield"`, `iterations` is the number of updates per free pixel.
#' @seealso [map_mrf2d()] for the likeliest field, and [cp_mrf2d()] for a pixel's law given all the
#'   others.
#' @export
#' @examples
#' set.seed(1)
#' theta <- expand_array(-1, "onepar", mrfi(1), C = 2)
#' Z <- rmrf2d(c(60, 60), mrfi(1), theta, sampler = "auto")
#'
#' # Fill a gap
#' gap <- row(Z) %in% 21:26 & col(Z) %in% 11:50
#' dim(gap) <- dim(Z)
#' filled <- marginals_mrf2d(replace(Z, gap, 0), mrfi(1), theta, fixed_region = !gap)
#' attr(filled, "method")
#' cplot(filled[, , "2"])
#'
#' # Class probabilities of a noisy image
#' evidence <- outer(Z + rnorm(length(Z), sd = 0.6), 0:2, dnorm, sd = 0.6, log = TRUE)
#' found <- marginals_mrf2d(dim(Z), mrfi(1), theta, method = "bp", alpha = evidence)
#' c(claimed = mean(apply(found, 1:2, max)), right = mean(apply(found, 1:2, which.max) == Z + 1))
marginals_mrf2d <- function(init_Z, mrfi, theta, sub_region = NULL, fixed_region = NULL,
                            method = "auto", alpha = NULL, boundary = "free", weights = NULL) {
  start <- chain_start(init_Z, sub_region, fixed_region)
  model <- starting_law(start, mrfi, theta, alpha, boundary, weights)
  check_fixed_labels(start)
  found <- gap_probabilities(start$labels, model, start$fixed, method, interactive())
  if (!is.null(dimnames(start$labels))) {
    dimnames(found) <- c(dimnames(init_Z), dimnames(found)[length(dim(found))])
  }
  found
}

#' The result of `marginals_mrf2d()`
#' `labels`, `model`, `fixed` as for `field_query()`; `method`, `verbose` as given.
#' @noRd
gap_probabilities <- function(labels, model, fixed, method, verbose) {
  method <- check_choice(method, "method", c("auto", "exact", "mcmc", "bp", "meanfield"))
  check_result_size(prod(model$dim) * model$n_labels, "Work on smaller tiles.")
  if (method == "exact") check_transfer(model, labels, fixed, "mcmc")
  if (method == "auto") method <- if (transfer_is_quick(model, labels, fixed)) "exact" else "mcmc"
  found <- with_progress(verbose, "Summing", function(report) {
    switch(method,
      exact = exact_marginals(model, labels, fixed, report),
      mcmc = chain_marginals(model, labels, fixed, report),
      settled_marginals(model, labels, fixed, method, report)
    )
  })
  attr(found, "method") <- method
  attr(found, "exact") <- method == "exact"
  found
}

#' Marginals by belief propagation or mean field
#' `method` character(1); the rest as for `field_query()`.
#' @noRd
settled_marginals <- function(model, labels, fixed, method, report) {
  check_graph_size(model, labels, fixed, 2 + (method == "bp") * model$n_labels, "method")
  found <- cpp_settle_marginals(field_query(model, labels, fixed, report), method == "meanfield")
  if (found$unsettled > 0) {
    caution(
      "`method = \"", method, "\"` did not settle at ", signif(100 * found$unsettled, 2),
      "% of the free pixels, so their probabilities may be far off. Use `method = \"mcmc\"`."
    )
  }
  structure(found$probabilities, iterations = found$passes)
}
