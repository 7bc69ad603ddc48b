# Accuracy, time and memory of segmentation. Times are on one thread.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)

scan <- outside_data("mritc-t1.rds")
if (!is.null(scan)) {
  heading("A T1 volume: voxels in the right one of 3 classes")
  right <- function(labels) 100 * mean(labels == scan$truth, na.rm = TRUE)
  report("segment_image(Y, 3)", right(segment_image(scan$Y, 3)$Z_pred), "%", ">= 91")
  report("with trend = 2", right(segment_image(scan$Y, 3, trend = 2)$Z_pred), "%", "> 91.4")
  theirs <- 2.9
  if (has_peer("mritc")) {
    peer <- in_process(library = peer_library, scan$Y, job = function(Y) {
      inside <- !is.na(Y)
      time <- system.time(fit <- mritc::mritc(replace(Y, !inside, 0), inside + 0, "HMRFEM"))
      list(time = time[["elapsed"]], labels = replace(Y, inside, max.col(fit$prob) - 1))
    })
    report("mritc's HMRF-EM", right(peer$labels), "%")
    theirs <- peer$time
  }
  ours <- seconds(function() segment_image(scan$Y, 3), 3)
  report_ratio("against mritc's HMRF-EM", theirs, ours, 3)
}

heading("The paper's noisy texture, with a cubic trend: pixels right")
paper <- outside_data("mrf2d-1.0.rds")
if (is.null(paper)) paper <- list(field1 = field1, hfield1 = hfield1)
texture <- mrfi(1) + c(4, 4)
theta <- expand_array(c(-1, -1, 0.2), "oneeach", texture, 1)
cubic <- polynomial_2d(c(3, 3), dim(paper$hfield1))
for (method in c("icm", "meanfield")) {
  fit <- fit_ghm(paper$hfield1, texture, theta, cubic, method = method)
  report(method, 100 * mean(fit$Z_pred == paper$field1), "%", if (method != "icm") ">= 88")
}

heading("The right number of classes, in 40 Potts images of 100 x 100, three sigmas apart")
for (k in 2:6) {
  found <- count_runs(40, function() {
    segment_image(noisy_potts(c(100, 100), k, -runif(1, 0.6, 1.3))$Y)$C + 1 == k
  })
  report(paste(k, "classes"), 100 * found / 40, "%", ">= 90")
}

report_large <- function(what, image, classes, most_seconds, most_gigabytes) {
  file <- tempfile()
  saveRDS(image$Y, file, compress = FALSE)
  cost <- in_process(file, classes, job = function(file, classes) {
    mrf2d::mrf2d_threads(1)
    Y <- readRDS(file)
    time <- system.time(fit <- mrf2d::segment_image(Y, classes))[["elapsed"]]
    list(time = time, memory = peak_memory(), labels = fit$Z_pred)
  })
  heading(what)
  report("time", cost$time, "s", paste("<", most_seconds))
  report("peak memory of the whole R process", cost$memory / 1e9, "GB", paste("<", most_gigabytes))
  report("pixels right", 100 * mean(cost$labels == image$Z), "%")
}
picture <- noisy_potts(c(2048, 2048), 5, -1.3)
colours <- rbind(c(0, 0, 0), c(3, 0, 0), c(0, 3, 1), c(1, 1, 4), c(3, 3, 3))
picture$Y <- lapply(1:3, function(j) matrix(colours[picture$Z + 1, j] + rnorm(2048^2), 2048))
report_large("2048 x 2048 RGB, 5 classes", picture, 5, 15, 1.5)
report_large("256 x 256 x 256, 3 classes", noisy_potts(rep(256, 3), 3, -0.6), 3, 30, 2)
