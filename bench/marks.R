# Segmentation from known labels: its time beside a forest's on the same features, how the time
# grows, and the scores on every kind of image.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)
inner <- asNamespace("mrf2d")
as_image <- function(Y) if (length(dim(Y)) == 3) asplit(Y, 3) else Y
segment <- function(x) suppressWarnings(segment_image(as_image(x$Y), train = x$train))

# The features are given to the forest, and not timed.
forest <- function(x, n_trees) {
  image <- inner$check_image(as_image(x$Y))
  image <- inner$transformed(image, inner$learn_transform(image))
  features <- inner$features_at(image, inner$learn_filter_bank(image), image$pixels)
  colnames(features) <- seq_len(ncol(features))
  marks <- x$train[image$pixels]
  known <- !is.na(marks)
  time <- cpu_seconds({
    trees <- ranger::ranger(
      x = features[known, ], y = factor(marks[known]), num.trees = n_trees, probability = TRUE,
      num.threads = 1
    )
    shares <- predict(trees, features, num.threads = 1)$predictions
  })
  labels <- as.numeric(colnames(shares))[max.col(shares, "first")]
  list(time = time, labels = replace(x$train, image$pixels, labels))
}

percent_right <- function(Z, x) 100 * mean((Z == x$truth)[is.na(x$train)], na.rm = TRUE)

kinds <- c("objects", "micrographs", "retinas", "mosaics", "scenes")
sets <- Filter(Negate(is.null), sapply(kinds, function(kind) outside_data(paste0(kind, ".rds"))))
sets$scenes <- lapply(sets$scenes, function(x) replace(x, "train", list(x$train[, , 1])))

heading("The whole call and ranger's 500 trees, in CPU time on one thread")
has_forest <- requireNamespace("ranger", quietly = TRUE)
if (!has_forest) cat("ranger is not installed.\n")
for (kind in names(sets)[lengths(sets) > 0 & has_forest]) {
  figures <- rowMeans(sapply(sets[[kind]], function(x) {
    time <- cpu_seconds(fit <- segment(x))
    theirs <- forest(x, 500)
    c(time, theirs$time, percent_right(fit$Z_pred, x), percent_right(theirs$labels, x))
  }))
  report_ratio(kind, figures[2], figures[1], 1)
  report("  right", figures[3], "%", note = paste("the forest:", round(figures[4], 1)))
}

heading("Ten times the pixels")
# Three textures in cells of 64 pixels, with a stroke in each of twelve cells.
textured <- function(side) {
  cells <- matrix(seq_len(side^2), side)
  truth <- ((row(cells) - 1) %/% 64 + 2 * ((col(cells) - 1) %/% 64)) %% 3
  stripes <- ifelse(truth == 0, sin(row(cells)), ifelse(truth == 1, sin(col(cells)), 0))
  marked <- col(cells) %in% c(32, 96, 160) & row(cells) <= 256 & row(cells) %% 64 %in% 12:52
  list(Y = stripes + rnorm(side^2, sd = 0.7), truth = truth, train = replace(truth, !marked, NA))
}
times <- sapply(c(320, 1012), function(side) {
  x <- textured(side)
  time <- cpu_seconds(fit <- segment(x))
  report(paste(side, "x", side), time, "s", note = paste(round(percent_right(fit$Z_pred, x)), "%"))
  time
})
report("ratio of the times", times[2] / times[1], "x", "<= 12")
