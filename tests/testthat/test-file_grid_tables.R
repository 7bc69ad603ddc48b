test_that("a long table is the grid that it lists, in any order and with gaps", {
  y <- replace(matrix(1:12 + 0.5, 4), 6, NA)
  table <- data.frame(x = 100 + 30 * c(row(y)), y = c(col(y)) / 10, value = c(y))[c(12:7, 1:5), ]
  read_table <- function(table, write = utils::write.csv, ...) {
    read_grid_text(paste0(utils::capture.output(write(table, ...)), "\n", collapse = ""))
  }
  expect_identical(read_table(table, row.names = FALSE), y)
  expect_identical(read_table(table[3:1]), y)
  expect_identical(read_table(stats::setNames(table, c("Lon", "Lat", "z")), utils::write.csv2), y)
  expect_identical(read_table(cbind(table, more = -table$value)), list(value = y, more = -y))
  expect_file_error(read_table(table[c(1:11, 1), ]), "repeated coordinates")
  volume <- cbind(expand.grid(x = 1:2, y = 1:3, z = 1:4), value = 1:24)
  expect_identical(read_table(volume), array(1:24 + 0, 2:4))
})

test_that("a long table may have a line of units, and one with text is sent to as_layers()", {
  rows <- "1,1,5\n2,1,6\n1,2,7\n2,2,8\n"
  expect_identical(read_grid_text(paste0("x,y,yield\nm,m,kg\n", rows)), matrix(5:8 + 0, 2))
  expect_file_error(read_grid_text("x,y,crop\n1,1,rye\n2,1,oat\n"), "and `as_layers")
})

test_that("three columns that may be a long table are refused, with remedies that work", {
  cells <- cbind(as.matrix(expand.grid(1:4, 1:3)), 12:1) + 0
  text <- paste0(apply(cells, 1, paste, collapse = ","), "\n", collapse = "")
  expect_file_error(read_grid_text(text), "may be a long table")
  expect_identical(read_grid_text(text, header = FALSE), unname(cells))
  expect_identical(read_grid_text(paste0("x,y,value\n", text)), matrix(12:1 + 0, 4))
})

test_that("an ESRI grid stands upright in its place", {
  top <- "NCOLS 3\nNROWS 2\nxllcenter 105\nyllcenter 205\ncellsize 10\nNODATA_value -1\n"
  for (name in c("a.txt", "a.csv")) {
    found <- read_grid_text(paste0(top, "1 2 3 4\n-1 6\n"), name = name)
    expect_identical(without_geometry(found), replace(upright_picture(), 2, NA))
    expect_equal(attr(found, "geometry")$extent, c(xmin = 100, xmax = 130, ymin = 200, ymax = 220))
  }
  expect_file_error(read_grid_text(paste0(top, "1 2 3\n4 5\n")), "5 cells, not 3 x 2")
  expect_file_error(read_grid_text("ncols 1\nnrows 1\n5\n"), "header of its ESRI grid")
})

test_that("a long table's column of remarks is left out, with a word", {
  text <- "x,y,value,note\n1,1,5,checked\n2,1,6,\n1,2,7,wet\n2,2,8,NA\n"
  expect_caution(found <- read_grid_text(text), "text in note")
  expect_identical(found, matrix(c(5, 6, 7, 8), 2))
})
