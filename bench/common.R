# Shared by the benchmarks. They run from the package's root, through `make bench`.

peer_library <- Sys.getenv("MRF2D_PEERS")
release_library <- Sys.getenv("MRF2D_RELEASE") # holds the last release
data_folder <- Sys.getenv("MRF2D_DATA")
repeats <- as.numeric(Sys.getenv("MRF2D_REPEATS", "3"))

# The median seconds of a call, over enough calls to fill about `budget` seconds.
seconds <- function(call, budget = 1) {
  once <- function() {
    start <- Sys.time()
    call()
    as.numeric(Sys.time() - start, units = "secs")
  }
  first <- once()
  if (first > budget) first else median(replicate(min(2000, max(3, budget / first)), once()))
}

cpu_seconds <- function(code) sum(system.time(code)[1:2])

# Calls `job` in a new R process that sees `library` first. It may use `seconds()`.
in_process <- function(job, ..., library = NULL) {
  files <- tempfile(c("job", "result"), fileext = ".rds")
  saveRDS(list(job = job, arguments = list(...)), files[1])
  code <- paste(
    "a <- commandArgs(TRUE); .libPaths(c(a[-(1:2)], .libPaths())); source('bench/common.R');",
    "x <- readRDS(a[1]); saveRDS(do.call(x$job, x$arguments), a[2])"
  )
  rscript <- file.path(R.home("bin"), "Rscript")
  status <- system2(rscript, shQuote(c("-e", code, files, library)), stdout = FALSE)
  if (status != 0) stop("A benchmark failed.")
  readRDS(files[2])
}

# The least figures of `job` in some runs, taken in turns, since a busy machine only adds: a column
# for the last release, and one for this.
in_turns <- function(job, ...) {
  both <- function(k) cbind(in_process(job, ..., library = release_library), in_process(job, ...))
  do.call(pmin, lapply(seq_len(repeats), both))
}

has_peer <- function(package) {
  found <- nzchar(peer_library) && dir.exists(file.path(peer_library, package))
  if (!found) cat("The peer", package, "is not installed: recorded figures stand in for it.\n")
  found
}

# Third-party data, which are not part of the project.
outside_data <- function(file) {
  path <- file.path(data_folder, file)
  if (file.exists(path)) readRDS(path) else cat(file, "is not in MRF2D_DATA.\n")
}

# The most memory that this process has held, in bytes. Linux only.
peak_memory <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM NA"
  1024 * as.numeric(gsub("\\D", "", grep("^VmHWM", status, value = TRUE)))
}

# How often `trial()` is TRUE in `n` runs, which two processes share. Each run has its own seed.
count_runs <- function(n, trial) {
  run <- function(seed) {
    set.seed(seed)
    trial()
  }
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  Reduce(`+`, parallel::mclapply(sample.int(1e9, n), run, mc.cores = cores))
}

`%within%` <- function(x, ends) x >= ends[1] && x <= ends[2]

heading <- function(text) cat("\n## ", text, "\n\n", sep = "")

# One line of results. `target` is a bound such as ">= 100", or NULL.
report <- function(what, value, unit = "", target = NULL, note = "") {
  met <- if (!is.null(target)) isTRUE(eval(str2lang(paste(value, target))))
  bound <- sub("%within% c", "in ", target)
  verdict <- if (is.null(target)) "" else paste0(if (met) "met " else "MISSED ", bound)
  shown <- paste(format(signif(value, 4), big.mark = ",", scientific = FALSE), unit)
  cat(sprintf("%-52s %14s  %-16s %s\n", what, shown, verdict, note))
}

report_ratio <- function(what, theirs, ours, least, unit = "s") {
  note <- paste(signif(theirs, 3), unit, "against", signif(ours, 3), unit)
  report(what, theirs / ours, "x", if (!is.null(least)) paste(">=", least), note)
}

potts <- function(phi, C, R = mrf2d::mrfi(1)) mrf2d::expand_array(phi, "onepar", R, C)

# A field of patches, under normal noise. Classes lie `gap` standard deviations apart.
noisy_potts <- function(sides, n_classes, phi = -1, gap = 3, cycles = 60) {
  R <- mrf2d::mrfi(1, dims = length(sides))
  Z <- mrf2d::rmrf2d(sides, R, potts(phi, n_classes - 1, R), cycles, sampler = "blocks")
  list(Z = Z, Y = gap * Z + rnorm(length(Z)))
}

# A channel of a picture at another size, by linear interpolation and with a camera's noise.
enlarged <- function(x, sides) {
  stretch <- function(x, side) {
    at <- seq(1, nrow(x), length.out = side)
    t(x[floor(at), ] * (1 - at %% 1) + x[ceiling(at), ] * (at %% 1))
  }
  pmin(pmax(round(stretch(stretch(x, sides[1]), sides[2]) + rnorm(prod(sides), sd = 2)), 0), 255)
}
