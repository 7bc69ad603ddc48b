test_that("as_field() numbers any coding from 0 and keeps the levels", {
  codings <- list(c(FALSE, TRUE), c(-1, 1), 1:2, c(0.5, 70), c("B", "a"))
  labels <- matrix(c(1L, 0L, NA, 1L), 2)
  for (values in codings) {
    expect_identical(as_field(matrix(values[labels + 1], 2)), structure(labels, levels = values))
  }
  classes <- structure(factor(c("low", "high", NA, "low"), c("high", "none", "low")), dim = c(2, 2))
  expect_identical(as_field(classes), structure(labels, levels = c("high", "low")))
})

test_that("a data frame is a grid, or a list of pixels", {
  expected <- structure(matrix(c(1L, 0L, NA, 1L), 2), levels = c("a", "b"))
  expect_identical(as_field(data.frame(u = c("b", "a"), v = factor(c(NA, "b")))), expected)
  pixels <- data.frame(x = c(2, 1, 2), y = c(2, 1, 1), value = c("b", "b", "a"))
  expect_identical(as_field(pixels), expected)
  expect_refused(as_field(pixels[c(1, 1), ]), "distinct pairs")
  expect_refused(as_field(data.frame(u = I(list(1, 2)))), "list or matrix columns")
})

test_that("what is not a field is refused, with its values and the remedy", {
  expect_refused(as_field(matrix(1:300, 30)), "300 distinct values")
  expect_refused(as_field(matrix(1i)), "does not hold classes")
  expect_refused(cohist(matrix(c(0, 1.5, -1, 255), 2), mrfi(1)), "1.5, -1, 255.*as_field")
  expect_refused(cohist(matrix("a"), mrfi(1)), "as_field")
  expect_refused(cohist(0:3, mrfi(1)), "wrong shape")
})

test_that("logical, integer and double fields are read alike", {
  Z <- replace(field1, 5, NA)
  expect_identical(cohist(Z == 1, mrfi(1)), cohist(Z, mrfi(1)))
  expect_identical(cohist(replace(Z + 0, 5, NaN), mrfi(1)), cohist(Z, mrfi(1)))
})

test_that("the highest label, or a bad one, is found wherever it lies", {
  for (at in 1:11) {
    with_value <- function(value) replace(matrix(1L, 11), at, value)
    expect_identical(check_field(with_value(254L)), 254L)
    expect_identical(check_field(with_value(NA)), 1L)
    for (bad in c(-1L, 256L, 65536L)) expect_refused(check_field(with_value(bad)), "as_field")
  }
})
