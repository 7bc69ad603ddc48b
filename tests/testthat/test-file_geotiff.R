test_that("a fourth byte band is a channel, unless it only masks", {
  y <- upright_picture()
  with_last <- function(last) {
    path <- raster_file(small_raster(c(1:18, last), 4), datatype = "INT1U", NAflag = NA)
    unname(without_geometry(read_field(path)))
  }
  expect_identical(with_last(0:5 * 40), list(y, y + 6, y + 12, (y - 1) * 40))
  expect_identical(with_last(255 * (1:6 != 5)), lapply(list(y, y + 6, y + 12), replace, 2, NA))
})

test_that("the pages of a GeoTIFF are slices", {
  skip_if_not_installed("terra")
  y <- upright_picture()
  found <- read_tiff_pages(map_page(), map_page(as.raw(11:16)))
  expect_identical(without_geometry(found), array(c(y, y + 10), c(3, 2, 2)))
  second <- read_tiff_pages(map_page(), map_page(as.raw(11:16)), slice = 2)
  expect_identical(without_geometry(second), y + 10)
  expect_equal(attr(second, "geometry")$extent, c(xmin = 10, xmax = 40, ymin = 40, ymax = 80))
})

test_that("no coordinate system is made up", {
  skip_if_not_installed("terra")
  found <- read_tiff_pages(map_page())
  expect_identical(attr(found, "geometry")$crs, "")
  path <- write_field(found, scratch_file("a.tif"))
  expect_false(any(grepl("GEOGCRS", terra::describe(path))))
  expect_identical(read_field(path), found)
})

test_that("a map keeps signed bytes, and one stored from the south is turned", {
  skip_if_not_installed("terra")
  signed <- read_tiff_pages(map_page(as.raw(256 - 1:6), "339" = 2))
  expect_identical(without_geometry(signed), -upright_picture())
  northwards <- as_doubles(10, 0, 0, 10, 0, 20, 0, 40, rep(0, 7), 1)
  found <- read_tiff_pages(tiff_page(as.raw(c(4:6, 1:3)), "34264" = northwards))
  expect_identical(found, read_tiff_pages(map_page()))
})

test_that("resolution and control points reach the written labels", {
  points <- c(0, 0, 0, 10, 80, 0, 3, 0, 0, 41, 82, 0, 0, 2, 0, 9, 40, 0)
  page <- tiff_page("282" = 400, "283" = 250, "296" = 3, "33922" = as_doubles(points))
  found <- read_tiff_pages(page)
  tags <- list(x_resolution = 400, y_resolution = 250, resolution_unit = 3, tie_points = points)
  expect_identical(attr(read_back(found, "a.tif"), "geometry")$tags, tags)
  moved <- read_tiff_pages(tiff_page("33922" = as_doubles(points + 1)))
  expect_file_error(aligned_to(moved, found, "mask"), "control points differ")
})
