known_on_halves <- function(train) read_known(train, check_image(read_field(halves_raster())))

test_that("points, lines and polygons mark their pixels, each with a number of its own", {
  train <- shapes_of(
    c(
      box_text(2, 4, 2, 4), box_text(1, 9, 1, 9), "POINT(20.5 3.5)",
      "LINESTRING(16.5 9.5, 19.5 9.5)", box_text(25.1, 25.3, 15.1, 15.3), "POINT EMPTY",
      "POINT(1.5 15.5)"
    ),
    id = 1:7, cover = c("pond", "wood", "crop", "crop", "pond", "wood", "")
  )
  marks <- matrix(NA, 30, 20)
  marks[2:9, 2:9] <- 2
  marks[3:4, 3:4] <- 1
  marks[cbind(c(21, 17:20, 26), c(4, rep(10, 4), 16))] <- c(3, 4, 4, 4, 4, 5)
  for (given in list(train, sf::st_transform(train, 4326))) {
    known <- known_on_halves(given)
    expect_identical(levels(known)[known + 1], train$cover[marks])
    expect_identical(match(attr(known, "marks"), attr(known, "marks")), match(marks, marks))
  }
  raster <- open_known(train, open_raster(halves_raster(), "Y"))
  for (window in list(list(c(4, 18), c(3, 10)), list(c(19, 30), c(4, 20)), list(c(1, 1), 1:2))) {
    expect_identical(c(raster$read(window)), c(cut_window(known, window)))
  }
})

test_that("features come from sf, terra and files, and their numbers are labels", {
  train <- shapes_of(c(box_text(1, 5, 1, 5), box_text(20, 25, 1, 5)), code = c(41, 11))
  expected <- known_on_halves(train)
  expect_identical(table(c(expected)), table(rep(c(41L, 11L), c(16, 20))))
  vector <- terra::vect(train)
  for (name in c("a.gpkg", "a.shp", "a.geojson")) {
    path <- scratch_file(name)
    sf::st_write(sf::st_transform(train, 4326), path, quiet = TRUE)
    expect_identical(known_on_halves(path), expected)
  }
  expect_identical(known_on_halves(vector), expected)
  mixed <- rbind(train, shapes_of("POINT(2.5 2.5)", code = 41))
  sf::st_write(mixed, scratch <- scratch_file("mixed.gpkg"), quiet = TRUE)
  expect_identical(c(known_on_halves(scratch)), c(expected))
  expect_identical(names(vector), "code")
  image <- read_field(halves_raster())
  for (mask in list(train, sf::st_geometry(train), vector, path)) {
    expect_identical(read_mask(mask, image), !is.na(matrix(expected, 30)))
  }
  part <- open_mask(train, open_raster(halves_raster(), "Y"), NULL)$read(list(c(5, 6), c(5, 6)))
  expect_identical(part, rbind(c(TRUE, FALSE), FALSE))
  both <- sf::st_sf(code = 1, geometry = sf::st_combine(train))
  expect_setequal(attr(known_on_halves(both), "marks"), c(NA, 1:2))
})

test_that("features that cannot be used are told of", {
  train <- shapes_of(c("POINT(2 2)", "POINT(22 2)", "POINT(99 2)"), cover = c("a", "b", "town"))
  expect_caution(known <- known_on_halves(train), "the class town wholly outside")
  expect_identical(levels(known), c("a", "b"))
  expect_refused(known_on_halves(train[3, ]), "lies wholly outside")
  expect_refused(known_on_halves(train[0, ]), "it is empty")
  expect_refused(known_on_halves(cbind(train, area = 1:3)), "the columns cover, area")
  expect_refused(known_on_halves(sf::st_geometry(train)), "no column of classes")
  expect_refused(known_on_halves("none.gpkg"), "does not exist")
  expect_refused(read_known(train, check_image(diag(3))), "no map coordinates")
  for (door in list(as_field, read_field, function(x) read_layers(list(a = x), NULL, "data"))) {
    expect_refused(door(train), "terra::rasterize")
  }
})

test_that("a label that stands for no mark is pointed out, but not in a complete map", {
  image <- check_image(replace(matrix(0, 20, 20), 1, NA))
  strokes <- matrix(0, 20, 20)
  strokes[2:7, 2:12] <- 1
  strokes[12:17, 2:12] <- 2
  expect_caution(read_known(strokes, image), "66% of the pixels as 0 .* unknown")
  expect_caution(read_known(replace(strokes, strokes == 0, 255), image), "as 255")
  named <- array(c("Unlabelled", "a", "b")[strokes + 1], dim(strokes))
  expect_caution(read_known(named, image), "as Unlabelled")
  strokes[8:11, 2:12] <- 1
  expect_silent(read_known(strokes, image))
})

test_that("names, codes and colours go from `train` to the labels", {
  path <- raster_file(cover_raster(), datatype = "INT1U")
  coding <- known_coding(read_known(path, check_image(read_field(small_raster()))), NULL)
  labels <- recoded(list(labels = matrix(0:2, 3, 2)), coding)$labels
  expect_identical(class_table(labels), cbind(label = 0:2, cover_legend))
  raster <- open_known(path, open_raster(small_raster(), "Y"))
  expect_identical(class_table(with_classes(diag(2), raster)), class_table(labels))
  expect_identical(c(raster$read(whole_window(3:2))), c(1L, NA, 2L, 2L, 0L, 0L))
})
