# What makes a fitted mixture untrustworthy.

#' @param found `list`, from `run_em()`.
#' @param remedy `character(1)`. What to do about a fit that has not converged.
#' @noRd
warn_of_poor_mixture <- function(found, remedy) {
  empty <- which(found$sizes < 1 & found$iterations > 0L)
  flat <- setdiff(which(found$collapsed > 0), empty)
  name_classes <- function(k) list_values(paste("class", k - 1L))
  if (length(empty) > 0L) {
    caution("The fit leaves ", name_classes(empty), " empty. Ask for fewer classes.")
  }
  if (length(flat) > 0L) {
    caution(
      "The pixels do not vary within ", name_classes(flat), ", so the variance is held at a ",
      "small floor. If they are background, set them to NA."
    )
  }
  if (!found$converged) {
    caution("The fit did not converge in ", found$iterations, " iterations. ", remedy)
  }
}
