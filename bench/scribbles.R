# segment_image() from scribbles, beside five iterations of OpenCV's GrabCut (Debian's
# python3-opencv) from the same scribbles, on one thread. Photographs from MRF2D_DATA are enlarged;
# without them a simulated one serves. Memory is what the call adds to the peak of a new R process.
source("bench/common.R")
library(mrf2d)
set.seed(1)

# Labels take their nearest pixel.
resized <- function(photo, sides) {
  if (nrow(photo$truth) < ncol(photo$truth)) sides <- rev(sides)
  nearest <- function(x) {
    x[round(seq(1, nrow(x), length.out = sides[1])), round(seq(1, ncol(x), length.out = sides[2]))]
  }
  channels <- lapply(asplit(photo$Y, 3), enlarged, sides)
  list(Y = channels, truth = nearest(photo$truth), train = nearest(photo$sparse))
}

simulated_photo <- function() {
  x <- row(matrix(0, 320, 240)) / 320
  y <- col(x) / 240
  truth <- ((x - 0.5)^2 + (y - 0.5)^2 < 0.08 + 0.02 * sin(9 * atan2(y - 0.5, x - 0.5))) + 0L
  Y <- vapply(1:3, function(j) {
    110 + 30 * truth + 50 * sin(7 * j * x + 11 * y + 3 * truth) + rnorm(length(x), sd = 8)
  }, x)
  strokes <- abs(abs(y - 0.5) - 0.44) < 0.006 | (abs(y - 0.5) < 0.006 & abs(x - 0.5) < 0.2)
  list(Y = Y, truth = truth, sparse = replace(truth, !strokes, NA))
}

percent_right <- function(Z, photo) 100 * mean((Z == photo$truth)[is.na(photo$train)], na.rm = TRUE)

ours <- function(photo) {
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(photo, file, compress = FALSE)
  found <- in_process(file, job = function(file) {
    mrf2d::mrf2d_threads(1)
    photo <- readRDS(file)
    before <- peak_memory()
    time <- sum(system.time(fit <- mrf2d::segment_image(photo$Y, train = photo$train))[1:2])
    list(time = time, memory = (peak_memory() - before) / 1e6, Z = fit$Z_pred)
  })
  c(found, right = percent_right(found$Z, photo))
}

# Pixels without a scribble start in the class with the nearer mean colour. NULL without OpenCV.
grabcut <- function(photo) {
  files <- tempfile(c("image", "mask"))
  on.exit(unlink(files))
  colours <- sapply(photo$Y, as.vector)
  distance <- function(k) colSums((t(colours) - colMeans(colours[photo$train %in% k, ]))^2)
  start <- ifelse(is.na(photo$train), 2 + (distance(1) < distance(0)), photo$train)
  writeBin(as.raw(t(colours)), files[1])
  writeBin(as.raw(start), files[2])
  code <- paste(
    "import sys, time, cv2, numpy as np; cv2.setNumThreads(1); a = sys.argv; n = int(a[3])",
    "image = np.fromfile(a[1], 'u1').reshape(-1, n, 3)",
    "mask = np.fromfile(a[2], 'u1').reshape(-1, n)",
    "models = np.zeros((1, 65)), np.zeros((1, 65)); start = time.process_time()",
    "cv2.grabCut(image, mask, None, *models, 5, cv2.GC_INIT_WITH_MASK)",
    "print(time.process_time() - start); mask.tofile(a[2])",
    sep = "; "
  )
  python <- Sys.getenv("MRF2D_PYTHON", "/usr/bin/python3")
  arguments <- shQuote(c("-c", code, files, nrow(photo$truth)))
  time <- tryCatch(system2(python, arguments, TRUE, FALSE), condition = function(problem) NULL)
  if (is.null(time)) {
    return(cat("python3-opencv is not installed.\n"))
  }
  Z <- as.integer(readBin(files[2], "raw", length(start))) %% 2
  list(time = as.numeric(time), right = percent_right(Z, photo))
}

photos <- outside_data("grabcut.rds")
if (is.null(photos)) photos <- list(simulated = simulated_photo())
n_photos <- min(as.numeric(Sys.getenv("MRF2D_PHOTOS", "2")), length(photos))
for (name in names(photos)[round(seq(1, length(photos), length.out = n_photos))]) {
  heading(paste0(name, ", 1000 x 750"))
  photo <- resized(photos[[name]], c(1000, 750))
  large <- ours(photo)
  peer <- grabcut(photo)
  if (is.null(peer)) report("time", large$time, "s")
  if (!is.null(peer)) report_ratio("time, beside GrabCut", peer$time, large$time, 1)
  report("pixels right", large$right, "%")
  if (!is.null(peer)) report("pixels right, by GrabCut", peer$right, "%")
  small <- ours(resized(photos[[name]], c(316, 237)))
  report("time, over that for a tenth of the pixels", large$time / small$time, "x", "<= 12")
  report("memory, likewise", large$memory / small$memory, "x", "<= 12")
  report("memory", large$memory, "MB")
}
