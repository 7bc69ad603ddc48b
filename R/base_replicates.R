# Many independent jobs, each with its own random stream.

#' Evaluate code, then put R's random number generator back as it was
#' @param code An expression.
#' @noRd
keeping_seed <- function(code) {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1L)
  before <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
  code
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

#' The number of workers of the plan that the user has set, or 1
#' @noRd
count_workers <- function() {
  planned <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  if (planned && requireNamespace("future.apply", quietly = TRUE)) future::nbrOfWorkers() else 1L
}

#' Like `lapply()`, on the user's `future::plan()` if there is one, with equal results either way
#' @param items A vector or `list`.
#' @param job `function(item, ...)`.
#' @param ... Further arguments of `job`.
#' @param label `character(1)`. For the progress bar.
#' @param verbose The user's value.
#' @noRd
map_jobs <- function(items, job, ..., label, verbose) {
  seeds <- job_seeds(length(items))
  workers <- count_workers()
  run_wave <- function(wave) {
    if (workers > 1L) {
      return(future.apply::future_lapply(items[wave], job, ..., future.seed = seeds[wave]))
    }
    assign(".Random.seed", seeds[[wave]], globalenv()) # nolint: object_name_linter.
    list(job(items[[wave]], ...))
  }
  # A cluster gets a few large waves: enough to show progress, and little traffic.
  size <- if (workers > 1L) min(workers, 64) * ceiling(length(items) / min(workers, 64) / 5) else 1L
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
