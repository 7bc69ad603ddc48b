# What a fitter or a method says when its result cannot be taken at face value.

#' The first step of a method: say so if the fit did not converge
#' `fit` an mrfout. Gives it, marked so that the methods that this one calls do not say it again.
#' @noRd
check_converged <- function(fit) {
  if (!has_failed(fit) || isTRUE(attr(fit, "is_reported"))) {
    return(fit)
  }
  caution(
    "This fit did not converge, so what follows from it cannot be trusted. Refit with a smaller ",
    "`mrfi` or `family`, or by another method.",
    class = "mrf2d_not_converged"
  )
  as_reported(fit)
}

#' The same for a method that prints
#' `fit` an mrfout. Gives it, marked.
#' @noRd
print_convergence <- function(fit) {
  if (has_failed(fit) && !isTRUE(attr(fit, "is_reported"))) {
    cat("The fit did not converge, so its estimates cannot be trusted.\n")
  }
  as_reported(fit)
}

#' `fit` an mrfout.
#' @noRd
as_reported <- function(fit) {
  `attr<-`(fit, "is_reported", TRUE)
}

#' `fit` an mrfout of any version.
#' @noRd
has_failed <- function(fit) {
  is.list(fit) && isFALSE(fit[["converged"]] %||% attr(fit, "design")$converged)
}

#' Warn of arguments that were given, but serve only under another setting
#' `given` logical, named by argument; `setting` character(1).
#' @noRd
report_idle <- function(given, setting) {
  if (any(given)) {
    caution(
      toString(paste0("`", names(given)[given], "`")), if (sum(given) > 1L) " are" else " is",
      " used only with ", setting, ". Give that too, or leave it out."
    )
  }
}

#' The number of pairs at each position, over all fields
#' `sample` from `check_sample()`; `rows` integer matrix of positions.
#' @noRd
count_links <- function(sample, rows) {
  Reduce(`+`, lapply(sample$labels, function(Z) {
    model <- lattice_model(dim(Z), rows, sample$n_labels, sample$boundary)
    colSums(matrix(cpp_count_pairs(Z, model), sample$n_labels^2))
  }))
}

#' `sample` from `check_sample()`; `rows` integer matrix of positions; `name` character(1).
#' @noRd
warn_of_no_links <- function(sample, rows, name) {
  if (nrow(rows) == 0L) {
    return()
  }
  Z <- sample$labels[[1L]]
  first <- c(rows[1L, ], 0L)[1:3]
  has_link <- !anyNA(Z) && all(abs(first) < c(dim(Z), 1L)[1:3])
  if (!has_link && all(count_links(sample, rows) == 0)) {
    caution(
      "`", name, "`, with ", list_values(position_labels(rows)), ", links no two pixels of `Z`, ",
      "so the data say nothing of its potentials. Use positions that fit the grid: on a hexagonal ",
      "one, `rpositions(list(c(1, 1), c(1, -1), c(0, 2)))`, or that with rows and columns swapped.",
      class = "mrf2d_no_links"
    )
  }
}
