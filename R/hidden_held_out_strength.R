# The strength of stacked classes. Marks lie inside objects, and seldom show what a strength does to
# outlines and small objects. So a strength is also judged by the evidence that it overrules.

tried_strengths <- c(0.3, 1, 3, 8, 20)
least_radii <- c(0, 0, 0, 8, 12) # of the windows that can judge them
always_possible <- 2L # how many of them are too weak to wipe out an object
most_overruled <- 0.15 # in wide windows; higher lets whole objects go, and lower keeps specks
strength_worth <- 16 # marks, at which their accuracy counts for half; less follows chance
overruling_cost <- 0.3 # against that accuracy; higher keeps thin objects, and more noise
step_gain <- 0.006 # so that the higher of two strengths wins if little tells them apart
hopeless_loss <- 0.025 # of score, past which no higher strength is tried

#' A few windows that are wide enough to hold whole objects
#' `graph` a graph; `marks` from `split_marks()`.
#' @noRd
wide_windows <- function(graph, marks) {
  side <- (window_budget / n_mark_folds)^(1 / length(graph$image$sides))
  mark_windows(graph, marks, (side - 1) %/% 2)
}

#' The strengths that can be judged, and that would leave objects standing whose marks are held out
#' `evidence` matrix, for the region of `wide`, from `wide_windows()`; `radius` numeric(1), of the
#' windows that judge.
#' @noRd
possible_strengths <- function(evidence, wide, radius) {
  graph <- wide$graph
  backing <- backing_of(evidence)
  least <- backing(max.col(evidence, "first")) - most_overruled
  evidence <- spread_rows(evidence, graph$image)
  strengths <- tried_strengths[least_radii <= radius]
  while (length(strengths) > always_possible) {
    labels <- cut_outlines(evidence, graph, max(strengths), NULL, 1)
    if (backing(labels[graph$image$pixels] + 1L) >= least) break
    strengths <- utils::head(strengths, -1L)
  }
  strengths
}

#' A function of labels from 1: the mean over classes of the share right, as the evidence expects it
#' `evidence` matrix, pixels x classes.
#' @noRd
backing_of <- function(evidence) {
  shares <- softmax_rows(evidence)
  shares <- shares / rep(pmax(colSums(shares), 1e-12) * ncol(shares), each = nrow(shares))
  function(labels) sum(shares[cbind(seq_along(labels), labels)])
}

#' The best `strength`, with the `confusion` of the held-out pixels under it
#' `evidence` matrix, for the region of `windows`, from `mark_windows()`; `strengths` numeric,
#' rising; `n_marks` integer(1).
#' @noRd
try_strengths <- function(evidence, windows, strengths, n_marks) {
  graph <- windows$graph
  backing <- backing_of(evidence)
  evidence <- spread_rows(evidence, graph$image)
  trust <- n_marks / (n_marks + strength_worth)
  best <- list(score = -Inf)
  labels <- NULL
  for (i in seq_along(strengths)) {
    labels <- cut_outlines(evidence, graph, strengths[i], labels, 1)
    found <- labels[graph$image$pixels] + 1L
    confusion <- count_confusion(windows$truth, found, ncol(evidence))
    accuracy <- max(mean_accuracy(confusion), 0, na.rm = TRUE)
    score <- trust * accuracy + overruling_cost * backing(found) + step_gain * i
    if (score > best$score) {
      best <- list(score = score, strength = strengths[i], confusion = confusion)
    }
    if (score < best$score - hopeless_loss) break
  }
  best
}
