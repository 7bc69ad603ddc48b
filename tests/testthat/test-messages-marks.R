test_that("the messages about known labels and several images read well", {
  Y <- matrix(sin(seq_len(400)^2), 20)
  train <- replace(Y * NA, seq(1, 400, by = 13), rep_len(0:1, 31))
  named <- array(c("a", "b")[train + 1], dim(train))
  confusion <- matrix(c(6, 7, 4, 3), 2, dimnames = list(c("a", "b"), c("a", "b")))
  expect_snapshot(error = TRUE, {
    segment_images(Y)
    segment_images(list(Y, Y), train = list(train))
    segment_images(list(Y, Y), train = list(NULL, NULL))
    segment_images(list(Y, Y), train = list(train, named))
    segment_images(list(Y, Y), train = list(train, train), features = "all")
    warn_of_poor_accuracy(list(confusion = confusion))
  })
})
