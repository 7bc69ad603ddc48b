# segment_image() beside the last release, with a bias field, and on ten times the pixels. Times
# are CPU seconds on one thread. Memory is what the call adds to the peak of a new R process.
source("bench/common.R")
library(mrf2d)
set.seed(1)

# The cheapest of some calls. The first also pays for what R sets up once.
cost <- function(Y, ..., times = 1, library = NULL) {
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(Y, file, compress = FALSE)
  in_process(file, list(...), times, library = library, job = function(file, options, times) {
    mrf2d::mrf2d_threads(1)
    arguments <- c(list(readRDS(file)), options)
    before <- peak_memory()
    time <- Inf
    for (i in seq_len(times)) {
      spent <- system.time(fit <- suppressMessages(do.call(mrf2d::segment_image, arguments)))
      time <- min(time, sum(spent[1:2]))
    }
    list(time = time, memory = (peak_memory() - before) / 1e6, Z = fit$Z_pred)
  })
}

scan <- outside_data("mritc-t1.rds")
slice <- outside_data("mrf2d-1.0.rds")$bold5000
if (!is.null(scan)) {
  heading("A T1 volume, 3 classes")
  right <- function(found) 100 * mean(found$Z == scan$truth, na.rm = TRUE)
  plain <- cost(scan$Y, 3, times = 2)
  if (nzchar(release_library)) {
    old <- cost(scan$Y, 3, times = 2, library = release_library)
    report_ratio("against the last release", old$time, plain$time, 0.95)
    report("voxels right, less that release's", right(plain) - right(old), "%", "> -0.02")
  }
  light <- 0.8 + 0.4 * slice.index(scan$Y, 2) / ncol(scan$Y)
  biased <- cost(scan$Y * light, 3, bias = TRUE, times = 2)
  report("cost of bias = TRUE under a ramp", biased$time / plain$time, "x", "<= 2")
  report("voxels right there", right(biased), "%")
}
if (!is.null(slice) && nzchar(release_library)) {
  heading("An MRI slice, choosing the number of classes")
  new <- cost(slice)
  old <- cost(slice, library = release_library)
  report_ratio("against the last release", old$time, new$time, NULL)
}

# Work whose method is that of the last release, in the least CPU time of several calls.
same_methods <- function() {
  library(mrf2d)
  mrf2d_threads(1)
  set.seed(1)
  scene <- noisy_potts(c(600, 600), 3, -1.1)
  Y <- scene$Y
  cubic <- polynomial_2d(c(3, 3), dim(hfield1))
  fit <- segment_image(Y, 3)
  prob <- lapply(0:2, function(k) dnorm(Y, 3 * k))
  calls <- list(
    "fit_ghm, cubic trend" = function() fit_ghm(hfield1, mrfi(1), potts(-1, 1), cubic),
    "fit_ghm, mean field" = function() fit_ghm(Y, mrfi(1), theta_potts, method = "meanfield"),
    "segment_image, 3 classes" = function() segment_image(Y, 3),
    "segment_image, choosing them" = function() segment_image(brain_phantom),
    "segment_images" = function() segment_images(list(Y, t(Y)), 3),
    "predict" = function() predict(fit, Y),
    "smooth_labels" = function() smooth_labels(prob, Y)
  )
  vapply(calls, function(call) min(replicate(4, cpu_seconds(suppressWarnings(call())))), 0)
}
if (nzchar(release_library)) {
  heading("Simulated images, beside the last release")
  times <- in_turns(same_methods)
  invisible(Map(report_ratio, rownames(times), times[, 1], times[, 2], 0.95))
}

heading("Ten times the pixels: 3 classes on 600 x 600, then on 1897 x 1897")
patch <- noisy_potts(c(600, 600), 3, -1.1)$Y + 12
costs <- lapply(c(600, 1897), function(side) {
  at <- (seq_len(side) - 1) %% 600 + 1
  Y <- patch[at, at]
  list(plain = cost(Y, 3), bias = cost(Y * (0.8 + 0.4 * col(Y) / side), 3, bias = TRUE))
})
for (kind in c("plain", "bias")) {
  for (what in c("time", "memory")) {
    both <- vapply(costs, function(size) size[[kind]][[what]], 0)
    note <- paste(signif(both, 3), if (what == "time") "s" else "MB", collapse = " and ")
    report(paste0(kind, ": ", what), both[2] / both[1], "x", "<= 12", note)
  }
}
ratio <- costs[[2]]$bias$time / costs[[2]]$plain$time
report("cost of bias = TRUE on the larger", ratio, "x", "<= 2")
