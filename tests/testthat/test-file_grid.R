test_that("a mark that may group thousands needs `dec`", {
  expect_file_error(read_grid_text("1.234;5\n6;7\n"), "mark in 1.234 may set off")
  expect_identical(read_grid_text("1.234;5\n", dec = ","), cbind(1234, 5))
  expect_identical(read_grid_text("1.234;5\n", dec = "."), cbind(1.234, 5))
  expect_file_error(read_grid_text("\"1,234\",5\n6,7\n"), "mark in 1,234 may set off")
  expect_identical(read_grid_text("\"1,234.5\",5\n", dec = "."), cbind(1234.5, 5))
})

test_that("a cell that is not a number is located", {
  for (cell in c("x", "#DIV/0!", "TRUE", "2020-01-02", "5%")) {
    expect_file_error(read_grid_text(paste0("1,2\n\n3,", cell, "\n")), "in line 3, column 2")
  }
  expect_file_error(read_grid_text("1,2\n3,\"4\n"), "unclosed quote in line 2")
})

test_that("wholly empty rows and side columns need `empty`", {
  text <- ",1,1,\n,,,\n,3,4,\n"
  expect_file_error(read_grid_text(text), "line 2 has only empty cells")
  expect_file_error(read_grid_text("1,2,\n3,4,\n"), "column 3 has only empty cells")
  expect_identical(read_grid_text(text, empty = "drop"), rbind(1, c(3, 4)))
  expect_identical(read_grid_text(text, empty = "keep"), cbind(NA, rbind(1, NA, c(3, 4)), NA))
})

test_that("a header tells missing columns from padding", {
  expect_identical(read_grid_text("a,b,c\n5,2,\n3,4,\n"), rbind(c(5, 2, NA), c(3, 4, NA)))
  expect_identical(read_grid_text("a,b,\n5,2,\n3,4,\n"), rbind(c(5, 2), c(3, 4)))
})

test_that("a grid is written bare, with a line for each row", {
  skip_if_not_installed("data.table")
  x <- rbind(c(0.1, NA), c(1e5, -2))
  expect_identical(readLines(write_field(x, scratch_file("a.csv"))), c("0.1,NA", "100000,-2"))
  expect_identical(readLines(write_field(x, scratch_file("a.tsv"))), c("0.1\tNA", "100000\t-2"))
  expect_file_error(read_back(list(x, x), "a.csv"), "a grid holds one")
})

test_that("a grid round trip keeps values of any shape", {
  skip_if_not_installed("data.table")
  values <- c(NA, 1 / 3, -Inf, Inf, 1e300, 2^53, 1.234, 0)
  grids <- list(matrix(values, 1), matrix(values, 8), matrix(values, 2), matrix(NA_real_, 2, 2))
  for (x in c(grids, list(matrix(1), rbind(c(NA, 1, 2), 1:3, 2:4)))) {
    for (name in c("a.csv", "a.tsv")) expect_equal(read_back(x, name), x, tolerance = 1e-15)
  }
})
