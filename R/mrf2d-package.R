#' mrf2d: Markov random fields on lattices
#'
#' Simulates discrete Markov random fields with any set of pairwise interactions, estimates their
#' parameters, and segments images and volumes with them. Start with `vignette("mrf2d")`.
#'
#' | To | Use |
#' | --- | --- |
#' | Define a model | [mrfi()], [expand_array()] |
#' | Simulate | [rmrf2d()], [rmrf2d_mc()], [rmrf2d_like()] |
#' | Find the mode, or each pixel's law | [map_mrf2d()], [marginals_mrf2d()] |
#' | Estimate, with or without covariates | [fit_pl()], [fit_ml()], [fit_sa()], [fit_bayes()] |
#' | Choose and check | [select_mrfi()], [anova.mrfout()], [gof_mrf2d()], [logz_mrf2d()] |
#' | Segment | [segment_image()], [segment_images()], [smooth_labels()], [fit_ghm()] |
#' | Read, convert and write | [read_field()], [as_field()], [as_layers()], [write_field()] |
#' | Draw | [dplot()], [cplot()] |
#'
#' @section Limits:
#' Input past these is refused before any large allocation. Rasters with more pixels go from file to
#' file: see [large_rasters].
#'
#' | What | At most |
#' | --- | --- |
#' | Labels | 255 |
#' | Pixels | 2^30, and 2^31 - 1 with the padding that the positions need |
#' | Positions | 10,000 |
#' | Entries of `theta` | 2^24 |
#' | Entries of one result | 2^30 |
#' | Parameters, for standard errors, [fit_ml()] and [select_mrfi()] | 2,000 |
#' | Channels, and terms of a fixed effect | 1,000 each |
#' | States of an exact recursion: the labels to the power of a band's width | 2^22 |
#' | Replicates of one simulation | 1,000,000 |
#'
#' @section Conditions:
#' Errors have the class `mrf2d_error` and warnings the class `mrf2d_warning`.
#'
#' @references This is an independent implementation of the interface in:
#'
#'   Freguglia, V. and Garcia, N. L. (2022). Inference tools for Markov random fields on lattices:
#'   the R package mrf2d. *Journal of Statistical Software*, 101(8). \doi{10.18637/jss.v101.i08}
#' @useDynLib mrf2d, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom rlang .data %||%
#' @importFrom methods new
#' @keywords internal
"_PACKAGE"
