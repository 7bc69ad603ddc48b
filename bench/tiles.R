# A raster of four bands, labelled from file to file: memory, time and agreement with the result in
# memory. MRF2D_RASTER_SIDE sets its side. At 10,000 it needs 3 GB of disk and some minutes, and the
# result in memory is worked out only if MRF2D_WHOLE_SIDE allows it too: that takes over 20 GB.
source("bench/common.R")
side <- as.numeric(Sys.getenv("MRF2D_RASTER_SIDE", "1700"))
has_whole <- side <= as.numeric(Sys.getenv("MRF2D_WHOLE_SIDE", "4000"))
Sys.setenv(OMP_NUM_THREADS = 1)

# Four classes in patches, whose nearest means are 2.5 standard deviations apart.
write_scene <- function(path, side) {
  set.seed(1)
  Z <- mrf2d::rmrf2d(c(side, side), mrf2d::mrfi(1), potts(-1.3, 3), 30, sampler = "blocks")
  means <- 2000 + 100 * rbind(c(0, 0, 0, 0), c(2, 1.5, 0, 0), c(3, 3.5, 1, 1), c(4, 3.5, 3, 2))
  raster <- terra::rast(
    nrows = side, ncols = side, nlyrs = 4, crs = "EPSG:32633",
    extent = terra::ext(5e5 + c(0, 10, 0, 10) * side)
  )
  terra::writeStart(raster, path, datatype = "INT2U", progress = 0)
  for (rows in split(seq_len(side), (seq_len(side) - 1) %/% 100)) {
    values <- means[c(Z[, rows]) + 1, ]
    values <- round(c(values) + 100 * rnorm(length(values)))
    terra::writeValues(raster, values, rows[1], length(rows))
  }
  terra::writeStop(raster)
  NULL
}

# One step in a process of its own, with any workers in theirs.
measure <- function(step, workers = 0, installed = NULL) {
  step <- as.expression(step)
  in_process(step, workers, files, library = installed, job = function(step, workers, files) {
    library(mrf2d)
    if (workers > 0) {
      cluster <- parallel::makeCluster(workers)
      on.exit(parallel::stopCluster(cluster))
      parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
      future::plan(future::cluster, workers = cluster)
    }
    eval(step)
    peaks <- c(peak_memory(), if (workers > 0) unlist(parallel::clusterCall(cluster, peak_memory)))
    list(gigabytes = peaks / 1e9, cpu = sum(proc.time()[1:2]))
  })
}

show <- function(what, figures, target = "< 1.5") {
  note <- paste(round(figures$cpu), "s of CPU in the calling process")
  report(paste0(what, ": peak memory"), figures$gigabytes[1], "GB", target, note)
  workers <- figures$gigabytes[-1]
  if (length(workers) > 0) report("  its workers", max(workers), "GB", target)
}

# The same step by the last release, which then leaves its file for this one to make.
beside_release <- function(what, step, file, least) {
  theirs <- if (nzchar(release_library)) measure(step, installed = release_library)
  unlink(file)
  ours <- measure(step)
  show(what, ours)
  if (is.null(theirs)) {
    return(invisible())
  }
  report_ratio("  time, beside the last release", theirs$cpu, ours$cpu, least)
  report_ratio("  memory", theirs$gigabytes, ours$gigabytes, 1, "GB")
}

agreement <- function(a, b) {
  100 * terra::global(terra::rast(a) == terra::rast(b), "mean")[[1]]
}

if (!all(vapply(c("terra", "future.apply"), requireNamespace, NA, quietly = TRUE))) {
  cat("Install terra and future.apply to measure tiles.\n")
  quit()
}
terra::terraOptions(progress = 0)
names <- c("scene", "tiles", "cluster", "whole", "prob", "smooth", "smooth_whole", "fit")
files <- as.list(stats::setNames(tempfile(names, fileext = ".tif"), names))
invisible(in_process(write_scene, files$scene, side))
heading(sprintf("A raster of %d x %d pixels in four bands", side, side))

beside_release("segment_image()", file = files$tiles, least = 3, quote(
  saveRDS(segment_image(files$scene, 4, filename = files$tiles), files$fit, compress = FALSE)
))
if (has_whole) {
  whole <- measure(quote(write_field(segment_image(files$scene, 4), files$whole)))
  show("segment_image() in memory", whole, NULL)
  report("  agreement", agreement(files$tiles, files$whole), "%", ">= 99.9")
}
show("predict() on a cluster of two", measure(workers = 2, quote(
  predict(readRDS(files$fit), files$scene, filename = files$cluster)
)))
report("  agreement with no plan", agreement(files$tiles, files$cluster), "%", "== 100")

if (nzchar(Sys.getenv("MRF2D_RASTER_SIDE"))) {
  show("predict(type = \"prob\")", measure(quote({
    fit <- readRDS(files$fit)
    fit$theta[] <- 0 # a classifier that knows no neighbours
    predict(fit, files$scene, "prob", filename = files$prob)
  })))
  beside_release("smooth_labels()", file = files$smooth, least = 5, quote(
    smooth_labels(files$prob, files$scene, filename = files$smooth)
  ))
  if (has_whole) {
    whole <- measure(quote(write_field(smooth_labels(files$prob, files$scene), files$smooth_whole)))
    show("smooth_labels() in memory", whole, NULL)
    report("  agreement", agreement(files$smooth, files$smooth_whole), "%", ">= 99.9")
  }
}

# Where classes shade into one another, the fit in memory is not firm either. A mirror shows that.
compare_real <- function(what, channels, sides, classes) {
  set.seed(1)
  Y <- lapply(channels, enlarged, sides)
  labels <- function(Y, ...) mrf2d::segment_image(Y, classes, ...)$Z_pred
  mirrored <- function(x) x[rev(seq_len(nrow(x))), ]
  whole <- labels(Y)
  labels(mrf2d::write_field(Y, files$scene, overwrite = TRUE),
    filename = files$tiles, overwrite = TRUE
  )
  heading(paste(what, "against the result in memory"))
  report("tiles", 100 * mean(mrf2d::read_field(files$tiles) == whole), "%", ">= 99.9")
  report("in memory, mirrored", 100 * mean(mirrored(labels(lapply(Y, mirrored))) == whole), "%")
}
photos <- outside_data("grabcut.rds")
if (!is.null(photos)) compare_real("A photograph", asplit(photos[[1]]$Y, 3), c(2600, 2000), 4)
pages <- outside_data("dibco.rds")
if (!is.null(pages)) compare_real("A page", list(pages[[3]]$Y), c(3600, 2400), 2)
