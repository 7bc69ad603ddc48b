# The best guess at gaps. Known pixels are hidden in the shape of the gaps, and a multinomial
# regression learns their labels from what is left around them. A model's own marginals are too sure
# on real maps, which it fits only at short range.

hidden_share <- 0.2 # of the known pixels at a time: more deepens the gaps, less takes longer
most_hidings <- 8L # a field: more steady the regression, and take longer
most_copies <- 200L # of small gaps in one hiding
wanted_hidden <- 1e5 # pixels, after which no more are hidden
most_cases <- 1e5 # hidden pixels times labels in the regression: precision against time
least_cases <- 2000 # hidden pixels in it, however many the labels
filling_ridge <- 3 # in pixels: pulls towards a plain vote, where few were hidden

#' The probability of each label, in gaps and known pixels alike
#' `fields` list of checked fields; `gaps` list of logical arrays, the NA pixels to fill; `laws`
#' list, from `laws_at()`; `verbose` the user's value. Gives a list of arrays, a layer per label.
#' @noRd
filled_probabilities <- function(fields, gaps, laws, verbose) {
  n_labels <- laws[[1L]]$n_labels
  for (Z in fields) check_result_size(length(Z) * n_labels, "Work on smaller tiles.")
  shares <- prop.table(Reduce(`+`, lapply(fields, label_counts, n_labels)) + 1 / n_labels)
  with_progress(verbose, "Filling", function(report) {
    hidings <- Map(hidings_like, fields, gaps)
    done <- 0
    n_steps <- sum(lengths(hidings)) + length(fields)
    step <- function(value) {
      force(value)
      done <<- done + 1
      if (!is.null(report)) report(done / n_steps)
      value
    }
    each <- max(least_cases, most_cases / n_labels) / max(1, sum(lengths(hidings)))
    cases <- unlist(recursive = FALSE, Map(fields, hidings, laws, f = function(Z, hidings, law) {
      lapply(hidings, function(hidden) step(hidden_cases(Z, hidden, each, law, shares)))
    }))
    slopes <- if (length(cases) > 0L) filling_slopes(cases)
    Map(fields, gaps, laws, f = function(Z, gaps, law) {
      step(fill_gaps(Z, which(gaps), law, shares, slopes))
    })
  })
}

#' Sets of known pixels to hide: those under shifted copies of the gaps
#'
#' The shifts are spread evenly and are not random, so a prediction is the same every time.
#' `Z` a field; `gaps` logical array. Gives a list of integer vectors.
#' @noRd
hidings_like <- function(Z, gaps) {
  n_known <- sum(!is.na(Z))
  if (!any(gaps) || n_known < 2L) {
    return(list())
  }
  sides <- dim(Z)
  at <- t(arrayInd(which(gaps), sides)) - 1L
  places <- cumprod(c(1, sides))[seq_along(sides)]
  irrationals <- sqrt(c(2, 3, 7))[seq_along(sides)]
  n_copies <- min(most_copies, max(1, floor(hidden_share / mean(gaps))))
  n_hidings <- min(most_hidings, ceiling(wanted_hidden / hidden_share / n_known))
  hidings <- lapply(seq_len(n_hidings), function(hiding) {
    under <- lapply(hiding * n_copies + seq_len(n_copies), function(copy) {
      1 + colSums((at + floor((copy * irrationals) %% 1 * sides)) %% sides * places)
    })
    hidden <- sort(unique(unlist(under)))
    hidden <- hidden[!is.na(Z[hidden])]
    thinned_by_blocks(hidden, hidden_share * n_known, gaps, hiding)
  })
  Filter(length, hidings)
}

#' About `most` of the hidden pixels. Where gaps fill much of a field, to hide as much again would
#' leave far less known than there is. Blocks about as wide as a gap keep its depth.
#' `hidden` integer; `most`, `turn` numeric(1); `gaps` logical array. Gives integers.
#' @noRd
thinned_by_blocks <- function(hidden, most, gaps, turn) {
  if (length(hidden) <= 1.5 * most) {
    return(hidden)
  }
  pairs <- cohist(gaps, mrfi(1, dims = length(dim(gaps))), C = 1)
  outline <- sum(pairs[1L, 2L, ], pairs[2L, 1L, ])
  width <- ceiling(4 * min(sum(gaps), sum(!gaps)) / outline / sqrt(1 - mean(gaps)))
  blocks <- (t(arrayInd(hidden, dim(gaps))) - 1L) %/% width
  lots <- colSums((blocks + turn)^2 * sqrt(c(2, 3, 7))[seq_len(nrow(blocks))]) %% 1
  hidden[lots < most / length(hidden)]
}

#' `Z` a field; `hidden` integer; `most` numeric(1), how many of them to use; `law` list; `shares`
#' numeric, by label. Gives a list of `labels`, and of `vote` and `x` by label within pixel.
#' @noRd
hidden_cases <- function(Z, hidden, most, law, shares) {
  pixels <- hidden[seq(1, length(hidden), by = max(1, length(hidden) / most))]
  columns <- list()
  vote <- each_clue(replace(Z, hidden, NA), pixels, law, shares, function(clue) {
    columns[[length(columns) + 1L]] <<- as.vector(t(clue))
  })
  list(labels = as.integer(Z[pixels]), vote = as.vector(t(vote)), x = do.call(cbind, columns))
}

#' `scores` matrix of pixels by labels. Gives their probabilities.
#' @noRd
softmax_rows <- function(scores) {
  weights <- exp(scores - scores[cbind(seq_len(nrow(scores)), max.col(scores, "first"))])
  weights / rowSums(weights)
}

#' The slopes of the clues, which all labels share, by Newton's method
#' `cases` list, of what `hidden_cases()` gives. Gives numeric.
#' @noRd
filling_slopes <- function(cases) {
  x <- do.call(rbind, lapply(cases, `[[`, "x"))
  labels <- unlist(lapply(cases, `[[`, "labels"))
  vote <- unlist(lapply(cases, `[[`, "vote"))
  n_labels <- nrow(x) / length(labels)
  pixel <- rep(seq_along(labels), each = n_labels)
  # Less each pixel's own label's, so that their mean is the gradient.
  x <- x - x[(pixel - 1L) * n_labels + labels[pixel] + 1L, , drop = FALSE]
  loss <- function(slopes) {
    p <- softmax_rows(matrix(vote + x %*% slopes, ncol = n_labels, byrow = TRUE))
    own <- p[cbind(seq_along(labels), labels + 1L)]
    list(p = as.vector(t(p)), value = filling_ridge * sum(slopes^2) / 2 - sum(log(own)))
  }
  slopes <- numeric(ncol(x))
  now <- loss(slopes)
  repeat {
    means <- rowsum(x * now$p, pixel, reorder = FALSE)
    gradient <- colSums(means) + filling_ridge * slopes
    hessian <- crossprod(x * sqrt(now$p)) - crossprod(means) + diag(filling_ridge, ncol(x))
    step <- solve(hessian, gradient)
    if (sum(step * gradient) < 1) {
      return(slopes - step)
    }
    while ((tried <- loss(slopes - step))$value > now$value) step <- step / 2
    slopes <- slopes - step
    now <- tried
  }
}

#' `Z` a field; `pixels` integer, its gaps; `law` list; `shares` numeric, by label; `slopes` numeric
#' or NULL. Gives an array with a layer per label.
#' @noRd
fill_gaps <- function(Z, pixels, law, shares, slopes) {
  labels <- seq_along(shares) - 1L
  filled <- 1 * outer(as.vector(Z), labels, `==`)
  if (length(pixels) > 0L) {
    scores <- 0
    vote <- each_clue(Z, pixels, law, shares, function(clue) {
      if (length(slopes) > 0L) scores <<- scores + slopes[1L] * clue
      slopes <<- slopes[-1L]
    })
    filled[pixels, ] <- softmax_rows(vote + scores)
  }
  array(filled, c(dim(Z), length(labels)), c(rep(list(NULL), length(dim(Z))), list(labels)))
}
