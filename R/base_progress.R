progress_state <- new.env(parent = emptyenv())

#' Run long work with a progress bar, and explain a lack of memory
#'
#' The bar is made at the first report, so short calls pay nothing for it.
#' `verbose` as given; `label` character(1); `work` function(report), where `report` is NULL or
#' takes the finished fraction.
#' @noRd
with_progress <- function(verbose, label, work) {
  bar <- NULL
  report <- if (check_flag(verbose, "verbose") && !isTRUE(progress_state$hidden)) {
    on.exit(if (!is.null(bar)) cli::cli_progress_done(bar))
    function(fraction) {
      if (is.null(bar)) {
        bar <<- cli::cli_progress_bar(
          label,
          total = 1000, current = FALSE, auto_terminate = FALSE, .auto_close = FALSE
        )
      }
      cli::cli_progress_update(set = floor(1000 * fraction), id = bar)
    }
  }
  with_memory(work(report))
}

#' Evaluate a step of work that has a bar of its own, without the step's bars
#' `code` an expression.
#' @noRd
without_progress <- function(code) {
  before <- progress_state$hidden
  on.exit(progress_state$hidden <- before)
  progress_state$hidden <- TRUE
  code
}
