test_that("any order, origin and step give the same layers, with gaps as NA", {
  set.seed(1)
  truth <- matrix(rnorm(120), 12)
  truth[c(4, 7, 8), ] <- truth[5, 3] <- NA
  table <- data.frame(i = c(row(truth)), j = c(col(truth)), value = c(truth))
  table <- table[sample(which(!is.na(truth))), ]
  codings <- list(
    identity, function(k) k - 7L, function(k) 4e6 + 30 * k, function(k) round(k / 120 - 3, 4),
    function(k) k * 0.1 + runif(length(k)) * 1e-15, function(k) factor(as.character(k)),
    function(k) factor(letters[k], letters), function(k) as.Date("2020-01-01") + 7 * k
  )
  for (coding in codings) {
    coded <- transform(table, i = coding(i), j = coding(j))
    expect_identical(as_layers(coded, c("i", "j"))$value, truth)
  }
  expect_identical(as_layers(table, c("j", "i"))$value, t(truth))
  expect_identical(as_layers(table, c("i", "j"))$i, replace(row(truth), is.na(truth), NA))
})

test_that("factors, text and logicals become fields, in volumes too", {
  table <- expand.grid(x = 1:2, y = 1:3, z = 1:2)[-2, ]
  table$flag <- table$y > 1
  table$text <- ifelse(table$flag, "b", "a")
  table$class <- factor(table$text, c("b", "unused", "a"))
  layers <- as_layers(table, c("x", "y", "z"))
  labels <- replace(rep(c(0L, 0L, 1L, 1L, 1L, 1L), 2), 2, NA)
  expect_identical(c(as_field(layers$flag)), labels)
  expect_identical(c(as_field(layers$text)), labels)
  expect_identical(c(as_field(layers$class)), 1L - labels)
  expect_identical(dim(as_field(layers$class)), c(2L, 3L, 2L))
  expect_identical(levels(layers$class), levels(table$class))
})

test_that("repeated, uneven and missing coordinates are shown", {
  along <- function(x) as_layers(data.frame(x = x, y = 5), c("x", "y"))
  expect_refused(along(c(1, 2, 2)), "repeated coordinates: \\(x, y\\) = \\(2, 5\\)")
  expect_refused(along(c(1:9, 4.5)), "unevenly.*`x`.*step is 1, .*4.5")
  expect_refused(along(c(10, 20, 21, 30, 40)), "unevenly.*21")
  expect_refused(along(c(1, 2, 3.3)), "unevenly.*3.3")
  expect_refused(along(c(1, NA)), "missing.*`x`")
  expect_refused(along(c("a", "b")), "non-numeric")
  expect_refused(along(c(1, 2, 3, 1e8)), "past the limit")
  expect_identical(dim(along(c(1, 2, 4, 6, 8))$x), c(8L, 1L))
  expect_refused(as_layers(data.frame(x = 1, y = 1), c("x", "z")), "`coords`.*x, y")
  expect_refused(as_layers(diag(2), c("x", "y")), "not a data frame")
})

test_that("a column of numbers that a stray cell has made text is pointed out", {
  table <- data.frame(X = 1:12, Y = 1, wet = c(1:11 / 2, "#DIV/0!"), plot = paste0(1:12, "a"))
  expect_caution(as_layers(table, c("x", "y")), "`wet`, such as \"#DIV/0!\"")
})
