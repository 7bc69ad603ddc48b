with_notes <- function(path, ...) {
  testthat::skip_if_not_installed("terra")
  band <- c("<PAMDataset><PAMRasterBand band=\"1\">", ..., "</PAMRasterBand></PAMDataset>")
  writeLines(band, paste0(path, ".aux.xml"))
  path
}

test_that("notes beside a plain picture give its no-data, scale and classes", {
  skip_if_not_installed("png")
  y <- upright_picture()
  for (name in c("a.tif", "a.png")) {
    path <- write_field(y, scratch_file(name))
    with_notes(path, "<NoDataValue>5.0E+00</NoDataValue><Offset>1</Offset><Scale>0.5</Scale>")
    expect_identical(read_field(path), replace(y, 2, NA) / 2 + 1)
    names <- paste0("<Category>", letters, "</Category>")
    with_notes(path, "<CategoryNames>", names, "</CategoryNames>")
    expect_identical(levels(as_field(path)), letters[2:7])
  }
})

test_that("a scale in the tags is applied beside control points", {
  skip_if_not_installed("terra")
  notes <- "<GDALMetadata><Item name=\"SCALE\" sample=\"0\" role=\"scale\">2</Item></GDALMetadata>"
  points <- as_doubles(0, 0, 0, 10, 80, 0, 3, 0, 0, 41, 82, 0, 0, 2, 0, 9, 40, 0)
  found <- read_tiff_pages(tiff_page("33922" = points, "42112" = notes))
  expect_identical(without_geometry(found), 2 * upright_picture())
})
