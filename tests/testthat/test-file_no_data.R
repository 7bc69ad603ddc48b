float_page <- function(values, make = tiff_page) {
  make(writeBin(values, raw(), size = 4, endian = "little"), "258" = 32, "339" = 3)
}

test_that("the lowest float is no data, with a warning", {
  for (mark in c(-3.4e38, -3.4028234e38)) {
    page <- float_page(c(1:4, mark, 6))
    expect_warning(found <- read_tiff_pages(page), "taken for no data", class = "mrf2d_warning")
    expect_identical(found, replace(upright_picture(), 2, NA))
  }
  expect_false(anyNA(expect_silent(read_tiff_pages(float_page(c(1:4, -3.4e38, 2e38))))))
})

test_that("a map keeps its place and bands, and -9999 is pointed out", {
  raster <- small_raster(c(1:4, -3.4e38, 6:12), 2)
  expect_warning(found <- read_field(raster), "taken for no data")
  expect_identical(found, read_field(small_raster(c(1:4, NA, 6:12), 2)))
  expect_warning(found <- read_field(raster[[1]]), "taken for no data")
  expect_identical(found, read_field(small_raster(c(1:4, NA, 6))))
  expect_warning(found <- read_field(small_raster(c(1:5, -9999))), "undeclared no-data")
  expect_identical(found[3], -9999)
})

test_that("the extremes of values are found wherever they lie", {
  set.seed(1)
  for (n in 0:40) {
    values <- sample(c(rnorm(n), NA, NaN, if (n %% 7 == 0) -Inf), n)
    expect_identical(cpp_extremes(values), range(values, 0, na.rm = TRUE))
  }
})
