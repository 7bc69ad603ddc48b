clean <- rbind(c(1.5, 2, 3), c(-4, NA, 6))

test_that("separators, line ends and stray characters do not matter", {
  texts <- c(
    "1.5,2,3\n-4,,6", "1.5,2,3\r\n-4,NA,6\r\n", "1.5,2,3\r-4,NaN,6\r", "1,5;2;3\n-4;;6\n",
    "1.5\t2\t3\n-4\t\t6\n", "1,5\t2\t3\n-4\t#N/A\t6\n", "1.5|2|3\n-4|NULL|6\n",
    " 1.5  2 3\n  -4 NA 6\n", "1.5, 2, 3\n-4, , 6\n", "\ufeff1.5,2,3\n\u22124,,\u00a06\n\u001a",
    "sep=;\n# note\n\n1.5;2;3\n\n-4;;6\n\n", "\"1,5\",2,3\n-4,\"\",6\n"
  )
  for (text in texts) expect_identical(read_grid_text(text, name = "A.CSV"), clean, info = text)
})

test_that("encodings are detected", {
  text <- "H\u00f6he\r\n1.5,2,3\r\n-4,,6\r\n"
  encode <- function(text, to) iconv(text, "UTF-8", to, toRaw = TRUE)[[1]]
  for (to in c("UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
    expect_identical(read_grid_text(encode(paste0("\ufeff", text), to)), clean)
  }
  for (to in c("UTF-16LE", "UTF-16BE", "latin1")) {
    expect_identical(read_grid_text(encode(text, to)), clean)
  }
})

test_that("files that are not grids are refused", {
  expect_file_error(read_grid_text(as.raw(c(0x50, 0x4b, 3, 4, 0))), "is not plain text")
  for (text in c("a,b\n", "\n\n", "V1,V2\n")) {
    expect_file_error(read_grid_text(text), "holds no row of numbers")
  }
  expect_file_error(read_text(list(label = "`Y`", size = 2^30 + 1)), "past the limit")
})

test_that("a lone comma outside a CSV file needs `dec`", {
  read <- function(...) read_grid_text("1,5\n2,5\n", ..., name = "a.txt")
  expect_file_error(read(), "comma in \"1,5\" may be a decimal mark")
  expect_identical(read(dec = ","), rbind(1.5, 2.5))
  expect_identical(read(dec = "."), cbind(c(1, 2), 5))
})

test_that("one column from write.csv2() needs `dec`", {
  text <- "\"V1\"\n1,5\n2,5\n"
  expect_file_error(read_grid_text(text), "may be a decimal mark")
  expect_identical(read_grid_text(paste0(text, "NA\n3\n"), dec = ","), rbind(1.5, 2.5, NA, 3))
})

test_that("a byte-order mark is dropped in an ASCII locale", {
  skip_if_not_installed("data.table")
  path <- file_holding("\ufeff1.5,2,3\n\u22124,,6\n", "a.csv")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(expect_silent(read_field(path)), clean)
})
