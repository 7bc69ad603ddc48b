test_that("a draw has the data's pairs and patches, and reports its gap truly", {
  withr::local_seed(1)
  Z <- winding_bands()
  X <- rmrf2d_like(Z, c(90, 70))
  expect_identical(dim(X), c(90L, 70L))
  expect_type(X, "integer")
  expect_equal(attr(X, "gap"), worst_pair_gap(X, Z))
  expect_lt(attr(X, "gap"), 0.025)
  expect_s4_class(attr(X, "mrfi"), "mrfi")
  expect_lt(max(patch_numbers(X, mrfi(1))), 3 * max(patch_numbers(Z, mrfi(1))))
})

test_that("a seed repeats a draw, on any number of threads, and no draw copies the data", {
  Z <- Z_potts[1:60, 1:60]
  draw <- function(seed, threads) {
    before <- mrf2d_threads(threads)
    on.exit(mrf2d_threads(before))
    withr::with_seed(seed, rmrf2d_like(Z))
  }
  first <- draw(1, 1)
  expect_identical(draw(1, 2), first)
  best_overlap <- function(a, b) {
    equal <- lapply(0:2, function(k) Re(fft(fft(a == k) * Conj(fft(b == k)), inverse = TRUE)))
    max(Reduce(`+`, equal)) / length(a)^2
  }
  expect_equal(best_overlap(Z, Z[c(5:60, 1:4), ]), 1)
  expect_lt(best_overlap(first, Z), 0.6)
  expect_lt(best_overlap(first, draw(2, 1)), 0.6)
})

test_that("wells are kept, inform the field, and have no halo", {
  withr::local_seed(2)
  Z <- winding_bands()
  wells <- array(runif(length(Z)) < 0.04, dim(Z)) & row(Z) < 80 & col(Z) < 80
  X <- rmrf2d_like(Z, Z * wells, wells)
  expect_identical(X[wells], Z[wells])
  expect_gt(mean(X == Z), 0.78) # chance gives 0.63
  at <- which(wells & Z == 1L)
  alike <- function(field) mean(field[c(at + 1L, at + 80L)])
  expect_lt(abs(alike(X) - alike(Z)), 0.1)
})

test_that("regions, scattered NA, codes and names carry over", {
  withr::local_seed(3)
  Z <- as_field(array(c("sand", "clay")[winding_bands(64) + 1L], c(64, 64)))
  holed <- replace(Z, runif(length(Z)) < 0.3, NA)
  region <- array(0L, c(50, 60), list(1:50, 1:60))
  region[(row(region) - 25)^2 + (col(region) - 30)^2 > 28^2] <- NA
  X <- rmrf2d_like(holed, region)
  expect_identical(is.na(X), is.na(region))
  expect_identical(levels(X), levels(Z))
  expect_equal(attr(X, "gap"), worst_pair_gap(X, holed))
  expect_lt(attr(X, "gap"), 0.05)
  expect_setequal(rmrf2d_like(11 + 200 * winding_bands(32)), c(11L, 211L))
})

test_that("a volume keeps each axis's pairs, and gives slices", {
  withr::local_seed(4)
  R <- mrfi(1, dims = 3)
  V <- rmrf2d(c(16, 16, 16), R, expand_array(c(-0.8, -0.3, 0.2), "oneeach", R, 1))
  expect_lt(worst_pair_gap(rmrf2d_like(V), V, R), 0.02)
  expect_lt(worst_pair_gap(rmrf2d_like(V, c(30, 30)), V[, , 1] + 0L, mrfi(1)), 0.1)
  expect_identical(dim(rmrf2d_like(V[, , 1], c(9, 9, 1))), c(9L, 9L, 1L))
})

test_that("many grey levels keep their shares and their smoothness", {
  withr::local_seed(5)
  smooth <- gaussian_blur(matrix(rnorm(2500), 50), 2)
  Z <- array((rank(smooth) - 1) %/% 25, dim(smooth))
  X <- rmrf2d_like(Z)
  expect_lt(max(abs(sort(X) - sort(Z))), 6)
  expect_equal(mean(abs(diff(X))), mean(abs(diff(Z))), tolerance = 0.2)
})

test_that("regular patterns keep their period", {
  withr::local_seed(6)
  x <- row(matrix(0, 56, 56))
  for (Z in list((x + t(x)) %% 7 < 3, x %% 2 == 0)) {
    expect_lt(worst_pair_gap(suppressWarnings(rmrf2d_like(Z)), Z, mrfi(1)), 0.06)
  }
})

test_that("one label, single pixels and lines are drawn", {
  withr::local_seed(7)
  expect_identical(c(rmrf2d_like(matrix(3, 1, 1), c(20, 30))), rep(3L, 600))
  expect_true(c(rmrf2d_like(field1, c(1, 1))) %in% 0:1)
  line <- matrix(rep(c(0, 1), each = 5, times = 20), 1)
  expect_equal(mean(diff(c(rmrf2d_like(line))) != 0), 0.2, tolerance = 0.2)
  expect_false(anyNA(suppressWarnings(rmrf2d_like(matrix(c(NA, 1, NA, 7), 2), c(9, 9)))))
})

test_that("a much wider draw of small data has no bands along its edges", {
  withr::local_seed(8)
  Z <- Z_potts[1:30, 1:30]
  Z[1:4, ] <- 0L
  X <- suppressWarnings(rmrf2d_like(Z, c(70, 70)))
  expect_identical(dim(X), c(70L, 70L))
  expect_lt(mean(X[1:4, ] == 0L), 0.9)
  expect_equal(attr(X, "gap"), worst_pair_gap(X, Z))
})

test_that("a draw that cannot be like the data says so", {
  withr::local_seed(9)
  Z <- winding_bands(64)
  noise <- array(rbinom(length(Z), 1, 0.3), dim(Z))
  expect_warning(rmrf2d_like(Z, noise, row(Z) < 40), "patches", class = "mrf2d_warning")
  expect_warning(rmrf2d_like(Z, 1 + 0 * Z, row(Z) < 40), "pairs", class = "mrf2d_warning")
})

test_that("progress rises to the end, and a time limit stops a draw", {
  seen <- numeric()
  free <- array(NA, c(120, 120))
  anneal_texture(winding_bands(), free, is.na(free), function(part) seen <<- c(seen, part))
  expect_false(is.unsorted(seen))
  expect_gt(max(seen), 0.8)
  expect_lte(max(seen), 1)
  withr::defer(setTimeLimit())
  expect_error(
    {
      setTimeLimit(elapsed = 0.3)
      rmrf2d_like(field1, c(700, 700))
    },
    "time limit"
  )
})

test_that("a coarse cell takes the known value nearest its middle", {
  x <- matrix(NA_integer_, 8, 5)
  x[cbind(c(1, 2, 8), c(1, 3, 5))] <- 1:3
  expect_identical(coarsened(x, c(4L, 4L)), matrix(c(2L, NA, NA, 3L), 2))
})
