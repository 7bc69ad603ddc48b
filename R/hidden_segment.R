#' Segment an image in one call
#'
#' Finds classes of pixels that are alike in value and lie together. The model is that of
#' [fit_ghm()] with a Potts prior, fitted by mean field. What `fit_ghm()` needs to be told is
#' chosen from the data. With `train`, see [trained_classes] instead. Only `method = "mcmc"` depends
#' on the random seed.
#'
#' * **Start.** K-means, once on the pixels' values without their tails and once on local medians;
#'   the better fit is kept. Pixels far from every class have no say in the estimates, and no class
#'   may be much narrower than the rest. So outliers take no class, and a flat background one.
#' * **Strength.** The one at which the prior has the same expected share of equal neighbours as
#'   the posterior.
#' * **Classes.** The number with the highest cross-validated PLIC (after Stanford and Raftery
#'   2002): twice the sum of the pixels' log-densities given their neighbours' classes, less the
#'   number of parameters times the log of the number of pixels. The neighbours' classes are found
#'   without the pixel's own value, in five folds. The search goes upwards, and stops after two
#'   numbers that bring no gain. Classes are numbered from 0 by their mean, summed over channels.
#'
#' In an image of more than 131,072 pixels, the start and the number of classes are chosen on
#' evenly spaced tiles of that many, and the fit is then refined on the whole. From 32,768
#' pixels up, the search runs on about 16,384 for as long as those show every class and each further
#' class is a clear gain; `plic` is then scaled up.
#'
#' @section Correlated noise:
#' In most real images noise is correlated, and that model then splits a common class and is too
#' sure. So if its residuals correlate by over 0.28 between neighbours, or 0.15 at three steps
#' (half that if classes differ much in spread), classes are learnt from the pixels' values alone,
#' and neighbours only help to label them. `print()` says what was chosen:
#'
#' * **Square roots**, if values are positive and have a long bright tail.
#' * **A bias field**, if residuals correlate far apart. Its window narrows only as far as that
#'   sets the classes further apart.
#' * **A blur** of 1 or 2 pixels, if it sets the classes further apart. `par` then describes the
#'   blurred image.
#' * **A weight** below 1 on the evidence, so that probabilities are near the real accuracy. The
#'   `strength` is then fixed, and `log_pl` cannot be compared with other fits'.
#'
#' Common classes may differ a little in spread, and rare ones hardly. Starts and numbers of classes
#' are ranked by the likelihood less the labels' entropy, which takes the place of `plic`. An
#' argument that you give is never overruled; `equal_vars = FALSE` keeps the first model.
#'
#' @section Uneven brightness:
#' With `bias`, all channels are multiplied by one smooth positive field, as under uneven light, on
#' stained paper or in an MRI scanner. At each place it is the ratio of the pixels to their classes'
#' means, within a Gaussian window. `TRUE` takes a fourteenth of the region's width for the window's
#' standard deviation, or under correlated noise 10, 2.5 or 0.6 times that. The values must have
#' their true zero. The field has a mean near 1 and is returned as `bias`; `par` describes the image
#' divided by it, and `site_terms` keep a rare class rare. One start of the field follows the
#' image's gentle slopes and not its steps, so that it leaves faint classes alone. A warning says
#' when classes are so faint that it may still have taken one up.
#'
#' With `TRUE`, a window 2.5 times as wide is tried first, and kept if it leaves independent noise.
#' `trend` adds a polynomial, with its own coefficients for each channel. Use it where the drift is
#' an offset.
#'
#' @section Many channels:
#' Up to 100 channels are fitted as they are. More, up to 1,000, are each divided by their noise and
#' reduced to at most 12 principal components. The result still describes every channel, and
#' [predict.hmrfout()] takes them all.
#'
#' @section Hexagonal grids:
#' If every other cell is `NA`, as when [as_layers()] lays out Visium spots, `mrfi = NULL` takes the
#' six nearest spots. Such data are often noisy, with classes that are not uniform, and the
#' likelihood then prefers classes that sort the noise. So if three or more channels correlate by
#' less than 0.7 on average between neighbours, and a first fit leaves residuals that correlate by
#' more than 0.2, each spot is averaged with its neighbours three times, and that image is fitted.
#' The result's `averaged` says so. To prevent it, give `mrfi`.
#'
#' @section Where it fails:
#' Without `train`, classes can only be those that differ most in value. They may not be the ones
#' that you mean, as with textures, objects of many colours, or land covers, and the probabilities
#' cannot know that. If you know how many you want, give `classes`. A message says if the count ends
#' at its upper limit.
#'
#' @inheritParams fit_ghm
#' @param classes A whole number: how many classes. Several numbers are candidates to choose from,
#'   and `NULL` stands for 2 to 8.
#' @param mask The pixels to segment: a logical or 0/1 array of the image's size, or anything that
#'   [read_field()] takes, in which case pixels that are not 0 count; or polygons. `NULL` for all.
#' @param trend A whole number up to 10: the total degree of a polynomial drift in brightness.
#' @param strength A number: how much each pair of unequal neighbours lowers the energy, so 0 for
#'   no smoothing. `NULL` estimates it.
#' @param mrfi An [mrfi] object: the neighbours. `NULL` takes the nearest ones, and
#'   divides `strength` by their distance where a file gives unequal spacing.
#' @param equal_vars `TRUE` or `FALSE`: whether all classes share one variance. `NULL` chooses.
#' @param slice A whole number: the slice to take from a volume. `NULL` takes it all.
#' @param method A string: the labeller, as in [fit_ghm()]. `NULL` chooses one.
#' @param train Known labels, with `NA` elsewhere: an array of whole numbers or names, a factor with
#'   `dim`, or anything that [read_field()] takes. In a colour picture each colour is a class, and
#'   transparent pixels are unknown. Or points, lines or polygons with one column of classes: see
#'   [read_field()]. For the method, see [trained_classes].
#' @param contrast `TRUE` or `FALSE`: whether pairs count for less across edges in the image. `NULL`
#'   is `TRUE` with `train`, and `FALSE` without.
#' @param bias `TRUE` or `FALSE`: whether to estimate a smooth multiplicative drift. Or its scale: a
#'   number of pixels from 2 up, the standard deviation of a Gaussian window. `NULL` chooses, and
#'   with `train` or `trend` is `FALSE`.
#' @param filename A string: a file to write the result to, or `NULL`. A large raster is then
#'   labelled tile by tile, and need not fit in memory: see [large_rasters].
#' @param overwrite `TRUE` or `FALSE`: whether `filename` may be replaced if it exists.
#' @param features With `train`: `NULL` lets held-out marks choose what describes a pixel, and
#'   `FALSE` takes its values alone. See [trained_classes].
#' @param min_size A whole number: the fewest pixels that a patch of one class may have; or `NULL`.
#'   Pixels that touch only at a corner are not one patch. Each smaller patch, even a marked one,
#'   takes the likeliest class among those beside it. Only an island in `NA` can stay smaller. The
#'   probabilities are left as they were.
#' @return An [hmrfout], with the further elements `strength` and `search`, a data frame of the
#'   `classes` tried with their `strength` and `plic`.
#' @references Stanford, D. C. and Raftery, A. E. (2002). Approximate Bayes factors for image
#'   segmentation: the pseudolikelihood information criterion (PLIC). *IEEE Transactions on Pattern
#'   Analysis and Machine Intelligence*, 24(11), 1517-1520.
#' @export
#' @examples
#' fit <- segment_image(brain_phantom[1:88, 1:128])
#' fit$search
#' tidy(fit)
#' autoplot(fit)
segment_image <- function(Y, classes = NULL, mask = NULL, trend = 0, strength = NULL, mrfi = NULL,
                          equal_vars = NULL, slice = NULL, verbose = interactive(), method = NULL,
                          train = NULL, contrast = NULL, bias = NULL, filename = NULL,
                          overwrite = FALSE, features = NULL, min_size = NULL) {
  options <- segment_options(
    classes, trend, strength, mrfi, equal_vars, verbose, method, contrast, bias, features, min_size
  )
  output <- check_output(filename, overwrite, verbose, list(Y = Y, mask = mask, train = train))
  raster <- if (!is.null(output)) open_raster(Y, "Y", slice)
  fit <- if (needs_tiles(raster, max(options$classes %||% default_classes), output)) {
    with_needed_drift(options, function(options) {
      segment_in_tiles(raster, mask, train, slice, options, output)
    })
  } else {
    scene <- with_memory(read_scene(Y, mask, train, slice, mrfi))
    written_fit(with_needed_drift(options, function(options) segment_scene(scene, options)), output)
  }
  with_hidden_call(fit, match.call(), "segment_image")
}
