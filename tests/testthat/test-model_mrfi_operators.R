test_that("+ appends, and treats opposites by the kind of its operand", {
  expect_identical(mrfi(1) + c(4, 4), mrfi(1, positions = list(c(4, 4))))
  expect_identical(mrfi(1) + c(-1, 0), mrfi(1))
  expect_identical(as.list(mrfi(1) + rpositions(list(c(-1, 0)))), list(0:1, c(-1L, 0L)))
  expect_identical(mrfi(1) + c(0, 0, 1), mrfi(1, dims = 3))
  expect_refused(mrfi(1) + 1, "`e2`")
})

test_that("- removes either orientation and ignores what is absent", {
  expect_identical(mrfi(1) - c(-1, 0) - c(9, 9), rpositions(list(c(0, 1))))
  expect_identical(mrfi(1) - mrfi(2), mrfi(0))
})

test_that("subsets are structures or lists", {
  R <- mrfi(2)
  expect_identical(R[c(1, 4)], mrfi(1))
  expect_identical(R[-c(2, 3, 5, 6)], mrfi(1))
  expect_identical(R[], R)
  expect_identical(R[[3]], list(c(-1L, 1L)))
  expect_identical(as.list(mrfi(0)), list())
  expect_refused(R[7], "up to 6")
  expect_refused(R[[c(1, -1)]], "index")
})

test_that("structures print five rows at most, and have a sorted string", {
  expect_identical(printed(mrfi(1)), c("2 interacting positions.", "rx ry", "1 0", "0 1"))
  expect_match(printed(mrfi(2))[7], "1 1 ... and 1 more.", fixed = TRUE)
  expect_identical(mrfi_to_string(mrfi(1) + c(-1, 2)), "{(-1,2),(0,1),(1,0)}")
})

test_that("arguments that are not used are named", {
  expect_caution(mrfi(2)[1, 2], "second index")
  expect_caution(mrfi(2)[[1, exakt = TRUE]], "`exakt`")
  expect_caution(as.list(mrfi(1), names = TRUE), "`names`")
  expect_caution(plot(mrfi(1), include_axes = TRUE), "`include_axes`")
})
