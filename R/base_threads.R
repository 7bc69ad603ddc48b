#' Get or set the number of threads
#'
#' The block sampler, the counts, the pseudo-likelihood and the E-step share large jobs among
#' threads. Results are the same for any number of them.
#'
#' The default is two, or one if `OMP_NUM_THREADS` is 1. A number that you set replaces the default,
#' on the workers of a [future::plan()] too. Fewer are used if the machine has fewer processors or
#' `OMP_THREAD_LIMIT` says so; one is used for small jobs, and in a forked process (as in
#' [parallel::mclapply()]). Idle threads sleep, so the default suits a busy machine too.
#'
#' @param n A whole number: the most threads to use. `NULL` changes nothing.
#' @return The number of threads that a large job would use. When setting, the number before the
#'   change, invisibly.
#' @export
#' @examples
#' before <- mrf2d_threads(1)
#' mrf2d_threads()
#' mrf2d_threads(before)
mrf2d_threads <- function(n = NULL) {
  before <- cpp_thread_count()
  if (is.null(n)) {
    return(before)
  }
  cpp_request_threads(check_count(n, "n", 1, 1024))
  invisible(before)
}

.onUnload <- function(libpath) {
  cpp_stop_threads()
  cpp_forget()
  library.dynam.unload("mrf2d", libpath)
}
