clean <- rbind(c(7, 2, 3), c(4, 5, 6))

test_that("what R's writers add is dropped", {
  skip_if_not_installed("data.table")
  path <- scratch_file("a.csv")
  numbered <- `dimnames<-`(clean, list(c(10, 20), 1:3))
  for (x in list(clean, clean / 2, clean[, 1, drop = FALSE], clean[1, , drop = FALSE], numbered)) {
    for (write in list(utils::write.csv, utils::write.csv2, utils::write.table)) {
      for (row_names in c(TRUE, FALSE)) {
        write(x, path, row.names = row_names)
        expect_identical(read_field(path), unname(x), info = toString(readLines(path)))
      }
    }
  }
})

test_that("titles, headers and row names are dropped", {
  tops <- c("Plot 7\n\n", "Plot 7,,\n", "a,b,c\n", "Plot\na,b,c\n", "Year,2020\n")
  for (top in tops) expect_identical(read_grid_text(paste0(top, "7,2,3\n4,5,6\n")), clean)
  texts <- c(
    "a,7,2,3\nb,4,5,6\n", ",V1,V2,V3\n1,7,2,3\n2,4,5,6\n", ",1,2,3\na,7,2,3\nb,4,5,6\n",
    "V1,V2,V3\n1,7,2,3\n2,4,5,6\n"
  )
  for (text in texts) expect_identical(read_grid_text(text), clean, info = text)
})

test_that("a title that looks like a header does not cost the first column", {
  for (title in c("Soil survey, north field", ",Soil survey,")) {
    text <- paste0(title, "\n7,2,3\n4,5,6\n")
    expect_file_error(read_grid_text(text), "first column may hold row names.* `row_names = FALSE`")
    expect_identical(read_grid_text(text, row_names = FALSE), clean)
  }
})

test_that("row numbers under a line of units, or in the last column, are not taken for values", {
  text <- ",V1,V2,V3\n-,-,-,-\n1,7,2,3\n2,4,5,6\n"
  expect_file_error(read_grid_text(text), "first column may hold row names")
  expect_identical(read_grid_text(text, row_names = TRUE), clean)
  text <- "V1,V2,V3,\n7,2,3,1\n4,5,6,2\n"
  expect_file_error(read_grid_text(text), "unnamed last column")
  expect_identical(read_grid_text(text, row_names = FALSE), cbind(clean, 1:2))
})

test_that("an ambiguous layout names the option that settles it", {
  text <- ",0,1,2\n0,7,2,3\n1,4,5,6\n"
  expect_file_error(read_grid_text(text), "line 1 may be a header or values.* `header = TRUE`")
  expect_identical(read_grid_text(text, header = TRUE), clean)
  expect_identical(read_grid_text(text, header = FALSE), rbind(c(NA, 0:2), cbind(0:1, clean)))
  text <- "id,a,b,c\n1,7,2,3\n2,4,5,6\n"
  expect_file_error(read_grid_text(text), "`row_names = TRUE` or `row_names = FALSE`")
  expect_identical(read_grid_text(text, row_names = TRUE), clean)
  text <- "z,,,\na,7,2,3\nb,4,5,6\n"
  expect_file_error(read_grid_text(text), "line 1 may be a title or a named row")
  expect_identical(read_grid_text(text, header = FALSE), rbind(NA, clean))
})

test_that("ragged and valueless grids are refused", {
  expect_file_error(read_grid_text("1,2,3\n\n4,5,6\n7,8"), "2 cells in line 4, where other .* 3")
  expect_file_error(read_grid_text("1,2\n", header = TRUE), "no row of numbers")
  expect_file_error(read_grid_text("1\n2\n", row_names = TRUE), "no row of numbers")
})

test_that("column numbers under a title are a header, or a doubt if they are few", {
  for (first in 0:1) {
    lines <- c("Plot 7", toString(first + 0:5), "9,8,7,7,8,9", "3,1,4,1,5,9")
    found <- read_grid_text(paste(lines, collapse = "\n"))
    expect_identical(found, rbind(c(9, 8, 7, 7, 8, 9), c(3, 1, 4, 1, 5, 9)))
  }
  narrow <- "Plot 7\n1,2,3\n9,8,7\n3,1,4\n"
  expect_file_error(read_grid_text(narrow), "header of column numbers")
  expect_identical(nrow(read_grid_text(narrow, header = TRUE)), 2L)
  expect_identical(nrow(read_grid_text(narrow, header = FALSE)), 3L)
})
