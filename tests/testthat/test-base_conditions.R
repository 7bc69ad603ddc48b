test_that("a missing package gives an error that says what to install", {
  expect_refused(need_package("absent.package", "for this"), 'install.packages\\("absent.package"')
})

test_that("numbers in messages can be read under a decimal comma", {
  skip_if_not_installed("withr")
  expect_identical(format_count(1234567), "1,234,567")
  withr::local_options(OutDec = ",")
  expect_identical(expect_silent(format_count(1234567)), "1 234 567")
  expect_identical(describe_value(c(1.5, NA)), "c(1.5, NA)")
})

test_that("a value is described in a few words, whatever it is", {
  expect_identical(describe_value("a\\b"), '"a\\\\b"')
  expect_identical(describe_value(strrep("x", 99)), paste0('"', strrep("x", 60), '..."'))
  expect_identical(describe_value(1:9), "c(1, 2, 3, 4, 5, ...)")
  expect_identical(describe_value(emptyenv()), "an environment")
  expect_identical(describe_value(diag(2)), "a numeric array of 2 x 2")
})
