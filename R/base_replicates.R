# Many independent jobs, each with its own random stream.

#' Evaluate code, then put R's random number generator back as it was
#' `code` an expression.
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

#' `seed` integer, a value of `.Random.seed`.
#' @noRd
use_seed <- function(seed) {
  assign(".Random.seed", seed, globalenv()) # nolint: object_name_linter.
  # R holds the kind apart from the seed, and takes it up only when it next reads the seed.
  RNGkind()
}

#' Evaluate a simulation whose result should not change from call to call
#' `code` an expression.
#' @noRd
repeatably <- function(code) {
  keeping_seed({
    set.seed(1L, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    code
  })
}

#' `n` numeric(1). Gives a list of `n` L'Ecuyer-CMRG streams, seeded from R's generator.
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
#' `item` one of the items; `job` function(item, ...); `arguments` list, the job's further
#' arguments; `threads` integer(1), from `cpp_requested_threads()`.
#' @noRd
run_on_worker <- function(item, job, arguments, threads) {
  before <- cpp_requested_threads()
  on.exit(cpp_request_threads(before))
  if (threads > 0L) cpp_request_threads(threads)
  do.call(job, c(list(item), arguments), quote = TRUE)
}

#' Like `lapply()`, on the user's `future::plan()` if there is one, with equal results either way
#' `items` a vector or list; `job` function(item, ...); `...` further arguments of `job`; `label`
#' character(1), for the progress bar; `verbose` as given; `random` logical(1). `FALSE` if the
#' user's seed should neither matter nor move.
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

#' Run jobs whose items are too large to hold together, on the user's plan if there is one
#'
#' Each worker has one job at a time. The user's seed neither matters nor moves unless `random`.
#' `count` integer(1), the number of jobs; `item_for` function(k), it is called here, in order,
#' while the workers are busy; `job`, `arguments` as for `run_on_worker()`; `take` function(k,
#' result), it too is called here, in order; `random` logical(1).
#' @noRd
stream_jobs <- function(count, item_for, job, arguments, take, random) {
  seeds <- if (random) job_seeds(count) else repeatably(job_seeds(count))
  planned <- has_plan()
  lag <- if (planned) min(count_workers(), 64L) else 1L
  running <- vector("list", count)
  finish <- function(k) {
    take(k, on_workers(future::value(running[[k]])))
    running[k] <<- list(NULL)
  }
  keeping_seed(for (k in seq_len(count)) {
    item <- item_for(k)
    if (planned) {
      if (k > lag) finish(k - lag)
      running[[k]] <- on_workers(start_job(item, job, arguments, seeds[[k]]))
    } else {
      use_seed(seeds[[k]])
      take(k, do.call(job, c(list(item), arguments), quote = TRUE))
    }
    size <- utils::object.size(item) / 8
    item <- NULL
    collect_garbage(size)
  })
  if (planned) for (k in utils::tail(seq_len(count), lag)) finish(k)
}

#' `item`, `job`, `arguments` as for `run_on_worker()`; `seed` integer, from `job_seeds()`. Gives a
#' future.
#' @noRd
start_job <- function(item, job, arguments, seed) {
  # A future holds its globals until it ends. The box lets go of the item once a worker has it.
  box <- list2env(list(item = item), parent = emptyenv())
  on.exit(rm("item", envir = box))
  # Workers fill the processors. More threads than that would spend their time waiting in turn.
  threads <- max(cpp_requested_threads(), count_workers() > 1L)
  globals <- list(run = run_on_worker, box = box, job = job, arguments = arguments)
  future::future(
    quote(run(box$item, job, arguments, threads)),
    substitute = FALSE, envir = new.env(parent = baseenv()), seed = seed, lazy = FALSE,
    globals = c(globals, threads = threads)
  )
}

#' Evaluate a call to future, and explain the loss of a worker
#' `code` an expression.
#' @noRd
on_workers <- function(code) {
  tryCatch(code, FutureError = function(error) {
    fail(
      "A worker of the plan was lost (", conditionMessage(error), "). It may have run out of ",
      "memory. Set `future::plan()` afresh, perhaps with fewer workers, and try again.",
      class = "mrf2d_worker_error"
    )
  })
}
