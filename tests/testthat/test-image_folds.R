marked_graph <- function(known) {
  image <- check_image(array(as.double(seq_along(known)), dim(known)))
  mrfi <- nearest_structure(image)
  sides <- c(dim(known), length(mrfi))
  new_graph(image, mrfi, array(seq_len(prod(sides)), sides), known)
}

strokes <- matrix(NA_integer_, 150, 120)
strokes[11:40, c(10, 50, 90)] <- 0L
strokes[11:40, 12] <- 0L
strokes[101:140, 60] <- 1L
strokes[80, 110] <- 2L

test_that("strokes are held out whole, with those beside them, and every class stays", {
  marks <- split_marks(marked_graph(strokes))
  first <- marks$classes == 1
  expect_identical(unique(marks$marks[first]), 1:3)
  expect_identical(nrow(unique(cbind(marks$marks, marks$folds)[first, ])), 3L)
  expect_identical(rle(marks$folds[marks$classes == 2])$lengths, c(20L, 20L))
  for (fold in 1:4) expect_setequal(marks$classes[marks$folds != fold], 1:3)
})

test_that("pixels that share a number are one mark", {
  numbers <- ifelse(strokes == 0, ifelse(col(strokes) %in% c(12, 90), 7, col(strokes)), NA)
  marks <- split_marks(marked_graph(strokes), numbers)
  expect_identical(tabulate(marks$marks[marks$classes == 1]), c(90L, 30L))
})

test_that("a window judges each pixel once, and knows none of its own fold", {
  set.seed(1)
  points <- replace(array(NA_integer_, c(30, 25, 20)), sample(15000, 300), 0:2)
  for (known in list(strokes, strokes[1:110, 1:61], points)) {
    graph <- marked_graph(known)
    marks <- split_marks(graph)
    windows <- mark_windows(graph, marks)
    inside <- windows$graph$image$pixels
    judged <- which(!is.na(windows$truth))
    expect_lte(length(inside), window_budget)
    expect_identical(anyDuplicated(windows$places[judged]), 0L)
    expect_identical(windows$truth[judged], known[windows$places[judged]] + 1L)
    expect_gte(min(tabulate(windows$truth)), min(20, tabulate(known + 1L, 2L)))
    own <- which(marks$folds[match(windows$places, marks$pixels)] == windows$folds)
    expect_true(all(judged %in% own) && all(is.na(windows$graph$known[inside[own]])))
    expect_equal(windows$graph$weights[inside], windows$places)
  }
})
