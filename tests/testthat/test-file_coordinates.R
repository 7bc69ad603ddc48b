test_that("coordinates that stray a little lie on their lines, and more is refused", {
  set.seed(1)
  plots <- expand.grid(north = 1:5, east = c(1:4, 10:12))
  sides <- function(...) dim(as_layers(transform(plots, ...), c("north", "east"))$east)
  expect_identical(sides(north = plots$north + 0.01 * (plots$east > 2)), c(5L, 12L))
  stray <- function(at) 30 * (at + runif(length(at), -0.01, 0.01))
  expect_identical(sides(north = stray(plots$north), east = stray(plots$east)), c(5L, 12L))
  expect_refused(sides(north = plots$north + 0.1 * (plots$east > 2)), "unevenly.*`north`.*1.1")
  # Two fields that lie far apart are not two lines.
  expect_identical(sides(east = plots$east + 190 * (plots$east > 5)), c(5L, 202L))
})

test_that("a long table is laid out or refused, and never taken for the grid", {
  Z <- as_field(matrix(c(0, 1, 1), 6, 7))
  table <- data.frame(sick = c(Z), Row = 10 * c(row(Z)), Col = c(col(Z)))
  expect_identical(c(as_field(table)), c(Z))
  expect_identical(dim(as_field(rbind(table, NA))), dim(Z))
  expect_identical(dim(as_layers(rbind(NA, table), c("Row", "Col"))$sick), dim(Z))
  expect_refused(as_field(cbind(table, wet = 1)), "as_layers")
  expect_refused(as_field(as.matrix(table)), "as_layers")
  expect_refused(as_field(stats::setNames(cbind(table, 1), letters[1:4])), "as_layers")
  spots <- subset(expand.grid(i = 0:7, j = 0:15), (i + j) %% 2 == 0)
  lines <- with(spots, paste(paste0("AC", i, "T", j), 1 * (i > 3), i, j, 99 * i, 57 * j, sep = ","))
  head <- "barcode,in_tissue,array_row,array_col,pxl_row_in_fullres,pxl_col_in_fullres"
  found <- read_grid_text(paste(c(head, lines), collapse = "\n"))
  expect_identical(found$in_tissue[as.matrix(spots) + 1], 1 * (spots$i > 3))
  expect_file_error(read_grid_text(paste(lines, collapse = "\n")), "long table")
})

test_that("narrow grids of random labels are not taken for tables", {
  set.seed(1)
  grids <- replicate(300, simplify = FALSE, {
    rows <- sample(12:60, 1)
    matrix(sample(sample(3:12, 1), rows * 6, TRUE), rows)
  })
  expect_false(any(vapply(grids, has_coordinates, NA)))
})
