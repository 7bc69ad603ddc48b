test_that("arguments are checked before anything is written", {
  path <- scratch_file("a.tif")
  x <- diag(2)
  expect_file_error(write_field(path = path), "`x` is missing")
  expect_file_error(write_field(x), "`path` is not a file name")
  expect_file_error(write_field(x, path, overwrite = NA), "`overwrite` is not TRUE or FALSE")
  expect_file_error(write_field(x, sub("tif$", "jpg", path)), "is a JPEG")
  expect_file_error(write_field(x, file.path(path, "a.tif")), "folder that does not exist")
  for (bad in list(1:3, NULL, list(), matrix("a"), data.frame(a = 1), array(0, rep(2, 4)))) {
    expect_file_error(write_field(bad, path), "`x` is not a numeric matrix")
  }
  expect_file_error(write_field(list(x, diag(3)), path), "different sizes \\(2 x 2, 3 x 3\\)")
  expect_file_error(write_field(matrix(0, 0, 2), path), "`x` has no pixels")
  expect_length(folder_of(path), 0)
})

test_that("logicals, NaN, flat volumes and fits come back as plain matrices", {
  expect_identical(read_back(cbind(a = TRUE, b = NA), "a.tif"), cbind(1, NA))
  expect_false(is.nan(read_back(matrix(NaN), "a.tif")))
  expect_identical(read_back(array(1:2, c(1, 2, 1)), "a.tif"), cbind(1, 2))
  fit <- structure(list(Z_pred = diag(2), geometry = NULL), class = "hmrfout")
  expect_identical(read_back(fit, "a.tif"), diag(2))
})

test_that("a file is replaced only when asked, and its stale notes go with it", {
  path <- scratch_file("a.tif")
  expect_identical(expect_invisible(write_field(diag(2), path)), path)
  expect_file_error(write_field(diag(3), path), "exists already.* `overwrite = TRUE`")
  writeLines("<PAMDataset/>", paste0(path, ".aux.xml"))
  expect_identical(read_field(path), diag(2))
  write_field(diag(3), path, overwrite = TRUE)
  expect_identical(read_field(path), diag(3))
  expect_identical(folder_of(path), "a.tif")
})

test_that("a failed write leaves the old file alone", {
  path <- write_field(diag(2), scratch_file("a.tif"))
  expect_file_error(write_field(array(0, c(1, 1, 65536)), path, overwrite = TRUE), "too large")
  expect_identical(read_field(path), diag(2))
  expect_identical(folder_of(path), "a.tif")
})

test_that("replacing a file keeps its mode and the links to it", {
  skip_on_os("windows")
  path <- write_field(diag(2), scratch_file("a.tif"))
  Sys.chmod(path, "600")
  link <- scratch_file("link.tif")
  file.symlink(path, link)
  write_field(diag(3), link, overwrite = TRUE)
  expect_identical(read_field(path), diag(3))
  expect_identical(format(file.mode(path)), "600")
})

test_that("a name that the file system refuses is reported, and no draft stays", {
  skip_on_os("windows")
  path <- scratch_file(paste0(strrep("a", 300), ".tif"))
  expect_file_error(write_field(diag(2), path), "could not be written")
  expect_length(folder_of(path), 0)
})

test_that("a draft that does not read back the same is refused", {
  path <- write_field(diag(2), scratch_file("a.tif"))
  expect_silent(check_written(list(diag(2)), path, fail))
  for (x in list(diag(3), diag(2) + 1e-9, diag(c(1, NA)))) {
    expect_file_error(check_written(list(x), path, fail), "does not read back")
  }
  expect_file_error(check_written(list(diag(2)), cut_file(path, -4), fail), "does not read back")
})
