test_that("categories are classes at every door, from a raster, its file, or what was read", {
  raster <- cover_raster()
  path <- raster_file(raster, datatype = "INT1U")
  names <- cover_legend$name[c(2, NA, 3, 3, 1, 1)]
  for (source in list(raster, path, read_field(path))) {
    expect_identical(as.vector(import_image(source, "Y")), names)
    expect_identical(as.vector(import_image(list(source, diag(3)[, -1]), "Y")[[1]]), names)
    expect_identical(as.vector(read_layers(list(a = source), NULL, "data")$a), names)
    expect_identical(c(read_mask(source, NULL) > 0)[-2], rep(TRUE, 5))
    field <- as_field(source)
    expect_identical(levels(field)[field + 1], names)
    for (x in list(if (!is.character(source)) source, field, import_image(source, "Y"))) {
      found <- read_back(x %||% field, "a.tif")
      expect_identical(c(found), c(41, NA, 82, 82, 11, 11))
      expect_identical(attr(found, "legend"), cover_legend)
    }
  }
  expect_identical(as.vector(open_raster(path, "Y")$read(whole_window(3:2))), names)
})

test_that("a legend follows renumbering, and is dropped when arithmetic outdates it", {
  field <- as_field(cover_raster(c(82, 41, 41, 41, 82, 82)))
  expect_identical(class_table(field), list2DF(c(list(label = 0:1), cover_legend[2:3, ])))
  expect_identical(c(read_back(100 * field, "a.tif")), c(100 * field))
  expect_null(attr(read_back(100 * field, "a.tif"), "legend"))
  expect_false(is.factor(import_image(read_field(cover_raster()) + 0.5, "Y")))
  expect_identical(class_table(as_field(field)), class_table(field))
  levels(field) <- c("mine", "own")
  expect_identical(class_table(field)$code, 0:1)
})

test_that("codes that have no name are told of, but for 0, and are still written", {
  expect_identical(sum(is.na(expect_silent(as_field(cover_raster(c(0, 11, 11, 41, 0, 82)))))), 2L)
  stray <- cover_raster(c(7, 11, 11, 41, 0, 82))
  expect_caution(as_field(stray), "the codes 7, which")
  expect_identical(c(read_back(stray, "a.tif")), c(read_field(stray)))
})

test_that("colours alone leave numbers as numbers, and a table of counts names nothing", {
  raster <- small_raster(c(5, 9, 9, 5, 5, 5))
  terra::coltab(raster) <- data.frame(value = c(5, 9), colour = c("red", "blue"))
  expect_false(is.factor(import_image(raster, "Y")))
  expect_identical(class_table(as_field(raster))$colour, c("#FF0000", "#0000FF"))
  inks <- terra::coltab(terra::rast(write_field(raster, scratch_file("a.tif"))))[[1]]
  expect_equal(c(inks$red[6], inks$blue[10]), c(255, 255))
  counted <- terra::categories(small_raster(), value = data.frame(value = 1:6, Count = 1))
  expect_false(is.factor(import_image(counted, "Y")))
  inks <- 65535 * c(diag(4)[, -1])
  palette <- tiff_page(as.raw(c(0x10, 0x20)), "258" = 2, "262" = 3, "320" = inks)
  expect_identical(attr(read_tiff_pages(palette), "legend")$colour[2:3], c("#FF0000", "#00FF00"))
})

test_that("a file that is written by lines gets codes, names and colours", {
  skip_if_not_installed("terra")
  for (codes in list(c(11, 41, 82), c(11, 410, 8200))) {
    legend <- replace(cover_legend, "code", list(codes))
    shape <- list(sides = 3:2, layers = "class", size = 1, classes = cbind(label = 0:2, legend))
    path <- scratch_file("a.tif")
    write_by_lines(path, fail, shape, function(put) put(rbind(c(0, 1, 2, NA, 2, 2))))
    expect_identical(c(read_field(path)), codes[c(NA, 3, 3, 1, 2, 3)])
    expect_identical(attr(read_field(path), "legend"), legend)
  }
})

test_that("the classes of a volume, and of one band among others, are read back", {
  skip_if_not_installed("terra")
  volume <- as_field(array(c("grey", "white", "grey"), 2:4))
  expect_identical(levels(as_field(write_field(volume, scratch_file("a.tif")))), levels(volume))
  path <- write_field(c(small_raster(), cover_raster()), scratch_file("b.tif"))
  layers <- read_layers(path, NULL, "data")
  expect_identical(unname(lapply(layers, levels)), list(NULL, cover_legend$name))
})
