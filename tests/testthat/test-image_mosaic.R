test_that("patches are spread over the region, and hold their own pixels", {
  local_small_tiles()
  places <- matrix(as.double(seq_len(1000 * 700)), 1000)
  places[row(places) > 500] <- NA
  train <- replace(places * NA, c(1, 300, 699500), c(1, 2, 2))
  train[1:100, 301:400] <- 3
  Y <- open_raster(tiff_of(places), "Y")
  mosaic <- raster_mosaic(list(Y = Y, train = open_known(train, Y)), 16 * 60^2, 3, FALSE)
  held <- !is.na(mosaic$Y)
  expect_identical(mosaic$Y[held], mosaic$origin$places[held])
  expect_identical(anyDuplicated(mosaic$Y[held]), 0L)
  expect_equal(mosaic$train[held], train[mosaic$Y[held]])
  counts <- tabulate(mosaic$train)
  expect_true(all(counts[1:2] == 1:2) && counts[3] >= 2048)

  at <- arrayInd(mosaic$Y[held & is.na(mosaic$train)], dim(places))
  expect_gt(min(table(at[, 1] > 250, at[, 2] > 350)), nrow(at) / 10)
  # Pixels within reach of one another in the mosaic are so in the raster.
  apart <- function(lag) setdiff(diff(c(mosaic$Y), lag = lag), NA)
  expect_equal(lapply(c(1:3, 1:3 * nrow(held)), apart), as.list(c(1:3, 1:3 * 1000)))
})

test_that("patches that are read on their own are those that a scan finds", {
  set.seed(1)
  for (filled in c(700, 400, 70)) {
    Y <- replace(matrix(runif(700 * 650), 700), row(diag(0, 700, 650)) > filled, NA)
    pixels_read <- 0
    raster <- list(sides = dim(Y), count = 1, read = function(window) {
      pixels_read <<- pixels_read + prod(window_sides(window))
      cut_window(Y, window)
    })
    mosaic <- raster_mosaic(list(Y = raster), 6 * 60^2, 1, FALSE)
    expect_identical(pixels_read < length(Y), filled > 70)
    one_block <- c(raster, list(block = dim(Y)))
    expect_identical(mosaic, raster_mosaic(list(Y = one_block), 6 * 60^2, 1, FALSE))
  }
})
