# Accuracy on public images with ground truth, from the folder MRF2D_DATA. The defaults were chosen
# on these same data. Pixels without truth, and training pixels, are not scored.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)

accuracy <- function(found, truth) 100 * mean(found == truth, na.rm = TRUE)

# Hubert and Arabie's index, from the ordered pairs of pixels that each labelling puts together.
adjusted_rand <- function(found, truth) {
  scored <- !is.na(found) & !is.na(truth)
  together <- function(...) {
    sizes <- as.double(table(...))
    sum(sizes * (sizes - 1))
  }
  both <- together(found[scored], truth[scored])
  ours <- together(found[scored])
  theirs <- together(truth[scored])
  by_chance <- ours * theirs / sum(scored) / (sum(scored) - 1)
  2 * (both - by_chance) / (ours + theirs - 2 * by_chance)
}

# The harmonic mean of precision and recall for the ink, which is class 0.
f_measure <- function(found, truth) {
  precision <- mean(truth[found == 0] == 0, na.rm = TRUE)
  recall <- mean(found[truth == 0] == 0, na.rm = TRUE)
  200 / (1 / precision + 1 / recall)
}

# One row: the mean score over the cases. Absent data give no cases, and no row.
task <- function(what, cases, score, least = NULL) {
  if (length(cases) == 0) {
    return(invisible())
  }
  time <- system.time(scores <- vapply(cases, score, 0))
  note <- sprintf("%d, from %.4g to %.4g; %.1f s", length(cases), min(scores), max(scores), time[1])
  report(what, mean(scores), "", if (!is.null(least)) paste(">=", least), note)
}

bands <- function(Y) asplit(Y, 3)
unmarked <- function(truth, train) replace(truth, !is.na(train), NA)
one_case <- function(x) if (!is.null(x)) list(x)

heading("With training labels, % right")
task("photographs from sparse scribbles", outside_data("grabcut.rds"), least = 97, function(photo) {
  fit <- segment_image(bands(photo$Y), train = photo$sparse)
  accuracy(fit$Z_pred, unmarked(photo$truth, photo$sparse))
})
pines <- outside_data("indian-pines.rds")
draws <- if (!is.null(pines)) 1:3
task("Indian Pines from 10 pixels a class", draws, least = 58, function(draw) {
  train <- pines$train[, , draw]
  accuracy(segment_image(bands(pines$Y), train = train)$Z_pred, unmarked(pines$truth, train))
})
task("a forest's probabilities there, smoothed", draws, least = 66, function(draw) {
  train <- pines$train[, , draw]
  fit <- smooth_labels(pines$prob[, , , draw], bands(pines$Y), train = train)
  accuracy(fit$Z_pred, unmarked(pines$truth, train))
})

heading("Without labels, adjusted Rand index")
salinas <- one_case(outside_data("salinas-a.rds"))
task("Salinas-A, 204 bands", salinas, least = 0.77, function(scene) {
  adjusted_rand(segment_image(bands(scene$Y), 6)$Z_pred, scene$truth)
})
task("its halves, by segment_images()", salinas, least = 0.72, function(scene) {
  rows <- split(seq_len(nrow(scene$Y)), seq_len(nrow(scene$Y)) > nrow(scene$Y) / 2)
  fits <- segment_images(lapply(rows, function(own) bands(scene$Y[own, , ])), 6)
  adjusted_rand(do.call(rbind, lapply(fits, predict)), scene$truth)
})
task("cortex layers on a hexagonal grid", outside_data("dlpfc.rds"), least = 0.45, function(spots) {
  layers <- as_layers(spots, c("row", "col"))
  fit <- segment_image(layers[startsWith(names(layers), "PC")], 7, equal_vars = TRUE)
  adjusted_rand(fit$Z_pred, layers$truth)
})

heading("The plain call without labels, % right or F-measure")
plain <- function(file, classes, score, least) {
  task(sub("[.]rds", "", file), outside_data(file), least = least, function(x) {
    score(suppressWarnings(segment_image(x$Y, classes))$Z_pred, x$truth)
  })
}
bright_f_measure <- function(found, truth) f_measure(1 - found, 1 - truth)
plain("pages.rds", 2, f_measure, 89)
plain("dibco.rds", 2, f_measure, NULL)
plain("nuclei.rds", 2, bright_f_measure, 90)
plain("radar.rds", 2, bright_f_measure, 75)
plain("rock.rds", 4, accuracy, 90)
plain("brains.rds", 3, accuracy, 75)
plain("ibsr.rds", 3, accuracy, NULL)

heading("Under a drift, % right or F-measure")
t1 <- one_case(outside_data("mritc-t1.rds"))
# A smooth field from 0.8 to 1.2 over the brain.
under_drift <- function(Y) {
  at <- lapply(dim(Y), function(side) seq(-1, 1, length.out = side))
  across <- outer(cos(3 * at[[2]]), at[[3]]) + at[[2]]
  field <- outer(sin(2 * at[[1]] + 0.5), across, "+") + 0 * Y
  field <- field - min(field, na.rm = TRUE)
  round(Y * (0.8 + 0.4 * field / max(field, na.rm = TRUE)))
}
task("T1 volume under a bias field", t1, least = 92.3, function(scan) {
  accuracy(segment_image(under_drift(scan$Y), 3, bias = TRUE)$Z_pred, scan$truth)
})
task("the same with trend = 2 and 4", if (length(t1) > 0) c(2, 4), least = 91, function(degree) {
  accuracy(segment_image(under_drift(t1[[1]]$Y), 3, trend = degree)$Z_pred, t1[[1]]$truth)
})
task("real brain scans", outside_data("ibsr.rds"), least = 75, function(scan) {
  accuracy(segment_image(scan$Y, 3, equal_vars = TRUE, bias = TRUE)$Z_pred, scan$truth)
})
task("stained pages", outside_data("dibco.rds"), least = 90, function(page) {
  f_measure(segment_image(page$Y, 2, equal_vars = TRUE, bias = 8)$Z_pred, page$truth)
})
