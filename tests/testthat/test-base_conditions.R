test_that("a missing package gives an error that says what to install", {
  expect_refused(need_package("absent.package", "for this"), 'install.packages\\("absent.package"')
})
