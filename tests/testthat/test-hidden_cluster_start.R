test_that("Lloyd's algorithm finds what kmeans() does", {
  set.seed(1)
  values <- matrix(rnorm(900), 300) + 3 * sample(0:2, 300, TRUE)
  start <- values[1:4, ]
  wanted <- stats::kmeans(values, start, 100, algorithm = "Lloyd")
  found <- refine_clusters(values, start)
  expect_identical(found$member, wanted$cluster)
  expect_equal(found$centres, wanted$centers, ignore_attr = TRUE)
  expect_identical(start, values[1:4, ])
})

test_that("of twin centres the first takes the pixels, and the empty one stays", {
  found <- refine_clusters(cbind(c(0, 2)), cbind(c(1, 1, 50)))
  expect_identical(found, list(centres = cbind(c(1, 1, 50)), member = c(1L, 1L)))
})
