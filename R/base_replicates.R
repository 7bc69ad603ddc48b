# Many independent jobs, each with its own random stream.

#' Evaluate code, then put R's random number generator back as it was
#' @param code An expression.
#' @noRd
keeping_seed <- function(code) {
  seed <- globalenv()$.Random.seed
  kinds <- if (is.null(seed)) RNGkind()
  on.exit(if (is.null(seed)) {
    suppressWarnings(RNGkind(kinds[1L], kinds[2L], kinds[3L])) # old kinds warn when they are set
    rm(".Random.seed", envir = globalenv())
  } else {
    use_seed(seed)
  })
  code
}

#' @param seed `integer`. A value of `.Random.seed`.
#' @noRd
use_seed <- function(seed) {
  assign(".Random.seed", seed, globalenv()) # nolint: object_name_linter.
  # R holds the kind apart from the seed, and takes it up only when it next reads the seed.
  RNGkind()
}

#' Evaluate a simulation whose result should not change from call to call
#' @param code An expression.
#' @noRd
repeatably <- function(code) {
  keeping_seed({
    set.seed(1L, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    code
  })
}

#' @param n `numeric(1)`.
#' @return A `list` of `n` L'Ecuyer-CMRG streams, seeded from R's generator.
#' @noRd
job_seeds <- function(n) {
  first <- sample.int(.Machine$integer.max, 1L)
  seed <- keeping_seed({
    set.seed(first, kind = "L'Ecuyer-CMRG")
    get(".Random.seed", globalenv())
  })
  lapply(seq_len(n), function(job) seed <<- parallel::nextRNGStream(seed))
}

#' Whether the user has set a plan. Even one worker counts: it may be a larger machine.
#' @noRd
has_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential") &&
    requireNamespace("future.apply", quietly = TRUE)
}

#' The number of workers of the plan that the user has set, or 1
#' @noRd
count_workers <- function() {
  if (has_plan()) future::nbrOfWorkers() else 1L
}

#' Run a job on a worker, with the threads that the user has asked for
#' @param item One of the items.
#' @param job `function(item, ...)`.
#' @param arguments `list`. The job's further arguments.
#' @param threads `integer(1)`. From `cpp_requested_threads()`.
#' @noRd
run_on_worker <- function(item, job, arguments, threads) {
  before <- cpp_requested_threads()
  on.exit(cpp_request_threads(before))
  if (threads > 0L) cpp_request_threads(threads)
  do.call(job, c(list(item), arguments), quote = TRUE)
}

#' Like `lapply()`, on the user's `future::plan()` if there is one, with equal results either way
#' @param items A vector or `list`.
#' @param job `function(item, ...)`.
#' @param ... Further arguments of `job`.
#' @param label `character(1)`. For the progress bar.
#' @param verbose The user's value.
#' @param random `logical(1)`. `FALSE` if the user's seed should neither matter nor move.
#' @noRd
map_jobs <- function(items, job, ..., label, verbose, random = TRUE) {
  seeds <- if (random) job_seeds(length(items)) else repeatably(job_seeds(length(items)))
  planned <- has_plan()
  run_wave <- function(wave) {
    if (planned) {
      return(future.apply::future_lapply(items[wave], run_on_worker,
        job = job, arguments = list(...), threads = cpp_requested_threads(),
        future.seed = seeds[wave]
      ))
    }
    use_seed(seeds[[wave]])
    list(job(items[[wave]], ...))
  }
  # A cluster gets a few large waves: enough to show progress, and little traffic.
  workers <- min(count_workers(), 64)
  size <- if (planned) workers * ceiling(length(items) / workers / 5) else 1L
  waves <- unname(split(seq_along(items), (seq_along(items) - 1L) %/% size))
  results <- with_progress(verbose, label, function(report) {
    keeping_seed(lapply(waves, function(wave) {
      done <- run_wave(wave)
      if (!is.null(report)) report(max(wave) / length(items))
      done
    }))
  })
  as.list(unlist(results, recursive = FALSE))
}
