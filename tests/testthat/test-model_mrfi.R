rows_of <- function(...) matrix(as.integer(c(...)), ncol = 2, byrow = TRUE)

test_that("norms give half a ball, sorted by ry and then rx", {
  expect_identical(mrfi()@Rmat, rows_of(1, 0, 0, 1))
  expect_identical(mrfi(2)@Rmat, rows_of(1, 0, 2, 0, -1, 1, 0, 1, 1, 1, 0, 2))
  expect_identical(mrfi(1, dims = 3)@Rmat, matrix(as.integer(diag(3)), 3))
  square <- expand.grid(rx = -4:4, ry = 0:4)
  square <- square[square$ry > 0 | square$rx > 0, ]
  for (type in c("1", "O", "2", "f", "E", "m", "I")) {
    inside <- apply(square, 1, function(r) norm(cbind(r), type) <= 3.7)
    expect_identical(mrfi(3.7, type)@Rmat, unname(as.matrix(square[inside, ])))
  }
  expect_identical(mrfi(2, 2), mrfi(2, "2"))
  expect_length(mrfi(0), 0)
})

test_that("of opposites the later stays, of repeats the earlier, and the origin goes", {
  added <- mrfi(1, positions = list(c(0, 0), c(-1, 0), c(3, 3), c(0, 1)))
  expect_identical(added@Rmat, rows_of(0, 1, -1, 0, 3, 3))
  expect_identical(rpositions(list(c(1, 0), c(-1, 0), c(0, 0), c(0, 1))), mrfi(1))
})

test_that("bad structures are refused", {
  expect_refused(mrfi(-1), "`max_norm`")
  expect_refused(mrfi(1e9), "limit of 10,000 positions")
  expect_refused(mrfi(1, "x"), "`norm_type`")
  expect_refused(mrfi(1, positions = c(1, 2)), "`positions`.*list")
  expect_refused(rpositions(list(c(1.5, 2))), "whole numbers")
  expect_refused(cohist(Z_potts, rows_of(1, 0)), "Make one with `mrfi\\(\\)`")
})

test_that("a hand-edited slot is checked before use", {
  edited <- function(rows) `attr<-`(mrfi(1), "Rmat", rows)
  expect_identical(cohist(Z_potts, edited(cbind(x = 1:0, y = c(0, 1)))), cohist(Z_potts, mrfi(1)))
  for (rows in list(cbind(0, 0), cbind(NA, 1), cbind(0.5, 1), cbind(1), cbind("1", "0"))) {
    expect_refused(cohist(Z_potts, edited(rows)), "`mrfi@Rmat`")
  }
})
