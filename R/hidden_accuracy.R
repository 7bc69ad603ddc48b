# What held-out marks say of a fit from known labels.

least_mean_accuracy <- 0.75 # below these a fit warns; higher would warn of sound fits by chance
least_class_accuracy <- 0.5
least_judging_marks <- 8L # of a class, before its own accuracy is reason enough to warn

#' `truth`, `found` integer from 1; `n_classes` integer(1). Gives counts, a row per true class.
#' @noRd
count_confusion <- function(truth, found, n_classes) {
  matrix(tabulate(truth + n_classes * (found - 1L), n_classes^2), n_classes)
}

#' The mean, over the classes that were held out, of the share right
#' `confusion` from `count_confusion()`, or NULL.
#' @noRd
mean_accuracy <- function(confusion) {
  if (any(confusion > 0)) mean(diag(confusion) / rowSums(confusion), na.rm = TRUE) else NA_real_
}

#' `confusion` from `count_confusion()`; `marks` from `split_marks()`; `coding` a coding. Gives a
#' list of the `confusion` with names, and the number of `marks` of each class.
#' @noRd
held_out_record <- function(confusion, marks, coding) {
  names <- as.character(coding_names(coding))
  dimnames(confusion) <- list(marked = names, found = names)
  list(confusion = confusion, marks = tabulate(marks$classes[!duplicated(marks$marks)]))
}

#' `held_out` from `held_out_record()`.
#' @noRd
warn_of_poor_accuracy <- function(held_out) {
  right <- diag(held_out$confusion) / rowSums(held_out$confusion)
  accuracy <- mean_accuracy(held_out$confusion)
  poor <- if (isTRUE(accuracy < least_mean_accuracy)) {
    right[which(right < least_mean_accuracy)]
  } else {
    right[which(right < least_class_accuracy & held_out$marks >= least_judging_marks)]
  }
  if (length(poor) > 0L) {
    poor <- sort(poor)
    caution(
      "The accuracy on marks held out of `train` is ", format_percent(accuracy),
      ", so the labels may be far off. Add marks in other places for the ",
      if (length(poor) == 1L) "class " else "classes ",
      list_values(paste0(names(poor), " (", format_percent(poor), ")"), 8L),
      ", and check those that you gave. `summary()` shows which classes are confused.",
      class = "mrf2d_accuracy_warning"
    )
  }
}

#' `share` numeric.
#' @noRd
format_percent <- function(share) {
  ifelse(is.na(share), "-", paste0(round(100 * share), "%"))
}

#' Each class's area, and how far it may be off
#'
#' Were the held-out rates of confusion those of the whole map, a class would gain and lose so much.
#' The error adds that to its uncertainty, which goes by the number of marks and not of their
#' pixels. `sizes` named numeric, in pixels; `held_out` from `held_out_record()`; `pixel_area`
#' numeric(1).
#' @noRd
class_areas <- function(sizes, held_out, pixel_area) {
  confusion <- held_out$confusion
  judged <- held_out$marks * (rowSums(confusion) > 0)
  # Half a mark of each class is taken to be wrong, so that no errors do not mean no doubt.
  strays <- (1 - diag(length(sizes))) / (length(sizes) - 1) / 2 + diag(length(sizes)) / 2
  rates <- confusion / pmax(rowSums(confusion), 1)
  diag(rates)[judged == 0] <- 1
  cautious <- (judged * rates + strays) / (judged + 1)
  shift <- colSums(sizes * rates) - sizes
  variance <- colSums(sizes^2 * cautious * (1 - cautious) / (judged + 2))
  data.frame(
    class = names(sizes), marks = held_out$marks,
    accuracy = unname(diag(confusion) / rowSums(confusion)), area = unname(sizes) * pixel_area,
    error = unname(sqrt(shift^2 + variance)) * pixel_area
  )
}
