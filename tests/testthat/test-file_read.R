test_that("`path` must be a source", {
  expect_file_error(read_field(), "`path` is not a file name, a SpatRaster")
  expect_file_error(read_field(matrix("a.png")), "`path` is not a file name, a SpatRaster")
  for (path in list(NA_character_, "", character(), c("a.png", "b.png"))) {
    expect_file_error(read_field(path), "`path` is not a file name.* Give one string")
  }
})

test_that("options are checked", {
  path <- file_holding(tiff_bytes(tiff_page()), "a.tif")
  for (slice in list(0, 1.5, NA, Inf, "1", 1:2)) {
    expect_file_error(read_field(path, slice), "`slice` is not a whole number")
  }
  expect_file_error(read_field(path, header = NA), "`header` .* TRUE, FALSE or NULL")
  expect_file_error(read_field(path, dec = ";"), "`dec` is not one of its choices")
  expect_file_error(read_field(path, empty = TRUE), "`empty` .* \"keep\", \"drop\" or NULL")
  expect_file_error(read_field(path, row_names = TRUE), "`row_names` is for text grids")
})

test_that("a flat image has only slice 1", {
  expect_identical(read_grid_text("1,2\n3,4\n", slice = 1), rbind(c(1, 2), c(3, 4)))
  expect_file_error(read_grid_text("1,2\n3,4\n", slice = 2), "`slice` is 2, .* not a volume")
})

test_that("import_image() reads sources and passes other objects on", {
  path <- file_holding(tiff_bytes(tiff_page(), tiff_page(as.raw(11:16))), "a.tif")
  expect_identical(import_image(path, "Y", 2), upright_picture() + 10)
  for (x in list(diag(2), matrix("a.png"), list(1), NULL)) {
    expect_identical(import_image(x, "Y", 2), x)
  }
  expect_file_error(import_image(scratch_file("a.png"), "Y"), "^`Y` .* does not exist")
})
