#' The likeliest field
#'
#' Finds the labels that have the highest probability under the given potentials. With the
#' log-densities of an image as `alpha`, that is the maximum a posteriori (MAP) segmentation. The
#' result depends neither on the random seed nor on the number of threads.
#'
#' @section Which method:
#' * `"cut"` uses minimum cuts. One cut gives the true mode of a field of two labels whose pairs
#'   all attract. It also does if pairs repel, as long as every cycle of free pixels has an even
#'   number of those, as on a chessboard. With more labels, each label in turn is offered to all
#'   pixels at once, until none is taken (expansion moves). That is not exact, but comes very close
#'   where `-theta` is a distance between labels, as in a Potts model with a negative potential.
#' * `"exact"` gives a true mode, or an error. It uses dynamic programming, which serves any
#'   potentials if the lattice is narrow, or if the free pixels lie in small groups. Where that is
#'   slow and one cut is exact, it takes the cut.
#' * `"anneal"` also samples the field at falling temperatures, improves the sample by cuts and by
#'   single changes, and keeps it if it is better than the result of `"cut"`. It suits any
#'   potentials, such as those of a texture.
#' * `"icm"` changes one pixel at a time while that helps. It is quick, and stays near its start.
#' * `"auto"` takes an exact method where it can. Otherwise it takes `"cut"`, and goes on to
#'   `"anneal"` if it meets pairs that a cut cannot express.
#'
#' No method gives a field that is less likely than `init_Z`, or one that a change of a single
#' pixel would improve. If several fields are equally likely, methods may differ in their choice.
#'
#' @inheritParams rmrf2d
#' @param init_Z A matrix or three-dimensional array of labels, with `NA` outside the region: the
#'   start of a search, and the labels of fixed pixels. Or a vector of two or three sides, to start
#'   from the labels that `alpha` favours. Cuts of a Potts model offer those to any start.
#' @param method A string: `"auto"`, `"exact"`, `"cut"`, `"anneal"` or `"icm"`.
#' @return An integer array of labels, with `NA` outside the region. Its attribute `method` names
#'   the method that ran, and `exact` is `TRUE` if the field is certain to be a mode.
#' @references Boykov, Y., Veksler, O. and Zabih, R. (2001). Fast approximate energy minimization
#'   via graph cuts. *IEEE Transactions on Pattern Analysis and Machine Intelligence*, 23(11).
#'
#'   Boykov, Y. and Kolmogorov, V. (2004). An experimental comparison of min-cut/max-flow algorithms
#'   for energy minimization in vision. The same journal, 26(9).
#' @export
#' @examples
#' set.seed(1)
#' theta <- expand_array(-1, "onepar", mrfi(1), C = 1)
#' Z <- rmrf2d(c(100, 100), mrfi(1), theta, sampler = "auto")
#' Y <- Z + rnorm(length(Z), sd = 0.7)
#'
#' evidence <- outer(Y, 0:1, dnorm, sd = 0.7, log = TRUE)
#' found <- map_mrf2d(dim(Y), mrfi(1), theta, alpha = evidence)
#' attributes(found)
#' c(alone = mean((Y > 0.5) == Z), together = mean(found == Z))
#' dplot(found)
map_mrf2d <- function(init_Z, mrfi, theta, sub_region = NULL, fixed_region = NULL, method = "auto",
                      alpha = NULL, boundary = "free", weights = NULL) {
  start <- chain_start(init_Z, sub_region, fixed_region)
  model <- starting_law(start, mrfi, theta, alpha, boundary, weights)
  method <- check_choice(method, "method", c(search_names, "exact"))
  check_fixed_labels(start)
  labels <- with_progress(interactive(), "Searching", function(report) {
    find_mode(start, model, method, report)
  })
  if (!is.null(dimnames(start$labels))) dimnames(labels) <- dimnames(init_Z)
  labels
}

# In the order of `ModeSearch` in src/core/solvers/mode.h.
search_names <- c("icm", "cut", "anneal", "auto")

#' `start` from `chain_start()`; `model` list with potentials; `method` character(1), a checked
#' name; `report` function(fraction) or NULL.
#' @noRd
find_mode <- function(start, model, method, report) {
  labels <- start$labels
  fixed <- start$fixed
  recurse <- function() {
    structure(exact_mode(model, labels, fixed, report), method = "exact", exact = TRUE)
  }
  # Potentials that are too large for the recursion leave the other methods open.
  is_quick <- function() {
    tryCatch(transfer_is_quick(model, labels, fixed), mrf2d_error = function(error) FALSE)
  }
  if (method == "exact" && is_quick()) {
    return(recurse())
  }
  if (method %in% c("auto", "cut", "exact") && model$n_labels <= 2L) {
    found <- cpp_cut_mode(labels, fixed, model, report)
    if (!is.null(found)) {
      return(structure(found, method = "cut", exact = TRUE))
    }
  }
  if (method == "exact") check_transfer(model, labels, fixed, "auto")
  if (method == "exact" || (method == "auto" && is_quick())) {
    return(recurse())
  }
  code <- match(method, search_names) - 1L
  found <- cpp_search_mode(labels, fixed, model, code, !start$randomise, report)
  structure(found, method = search_names[attr(found, "method") + 1L], exact = FALSE)
}
