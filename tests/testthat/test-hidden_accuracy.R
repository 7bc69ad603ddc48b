held_out <- function(right, n_marks) {
  names <- list(c("water", "wood"), c("water", "wood"))
  counts <- c(right[1], 100 - rev(right), right[2])
  list(confusion = matrix(counts, 2, dimnames = names), marks = n_marks)
}

test_that("an area's error is the held-out shift with many marks, and more with few", {
  error <- function(n) class_areas(c(a = 900, b = 100), held_out(c(90, 80), c(n, n)), 4)$error
  expect_equal(error(1e9), rep(4 * (90 - 20), 2), tolerance = 1e-4)
  expect_true(all(error(3) > 2 * error(1e9)))
  expect_true(all(class_areas(c(a = 900, b = 100), held_out(c(100, 100), c(5, 5)), 1)$error > 0))
})

test_that("a warning names the classes that did poorly", {
  expect_warning(warn_of_poor_accuracy(held_out(c(90, 55), c(2, 2))), "the class wood \\(55%\\),")
  expect_no_warning(warn_of_poor_accuracy(held_out(c(90, 70), c(9, 9))))
  one_poor <- diag(10, 4)
  one_poor[1, ] <- c(4, 6, 0, 0)
  dimnames(one_poor) <- list(letters[1:4], letters[1:4])
  expect_warning(warn_of_poor_accuracy(list(confusion = one_poor, marks = rep(10, 4))), "class a")
  expect_no_warning(warn_of_poor_accuracy(list(confusion = one_poor, marks = rep(5, 4))))
})

test_that("summary() gives areas in map units, and stays narrow with many bands", {
  set.seed(1)
  Z <- disc_labels()
  bands <- lapply(sin(1:30), function(gap) gap * Z + rnorm(length(Z), sd = 0.5))
  geometry <- list(type = "raster", dim = dim(Z), extent = c(rbind(0, 30 * dim(Z))), crs = "")
  fit <- segment_image(with_geometry(bands, geometry), train = some_labels(Z, 15))
  figures <- summary_of(fit)
  expect_equal(figures$areas$area, 900 * tabulate(fit$Z_pred + 1))
  expect_equal(unname(rowSums(figures$confusion)), c(15, 15))
  expect_equal(glance(fit)$accuracy, mean(figures$areas$accuracy))
  printed <- capture.output(summary(fit))
  expect_lte(max(nchar(printed)), 80)
  expect_match(printed, "square map units", all = FALSE)
})
