# As bit64 stores them, from their high and low halves.
as_wide <- function(high, low, ...) {
  bytes <- writeBin(as.integer(rbind(low, high)), raw(), endian = "little")
  structure(readBin(bytes, 0, length(low), endian = "little"), ..., class = "integer64")
}

test_that("64-bit integers keep their values in arrays and tables", {
  wide <- as_wide(c(0, -1, 1, NA, 0, 0), c(5, -3, 2, 0, NA, 0), dim = 3:2)
  values <- matrix(c(5, -3, 2^32 + 2, NA, 2^31, 0), 3)
  expect_identical(import_image(list(a = wide), "Y"), list(a = values))
  expect_identical(aligned_to(wide, NULL, "train"), values)
  expect_identical(levels(as_field(wide)), sort(values))
  expect_identical(read_back(wide, "a.tif"), values)
  table <- list2DF(list(x = as_wide(1, 1:2), y = c(1, 1), value = as_wide(0, 8:9)))
  expect_identical(as_layers(table, c("x", "y"))$value, cbind(c(8, 9)))
  expect_identical(levels(as_field(table)), c(8, 9))
  expect_refused(as_field(as_wide(2^22, 0, dim = c(1, 1))), "64-bit.*as.character")
  expect_refused(cohist(as_wide(0, 0:1, dim = 1:2), mrfi(1)), "integer64.*as_field")
})

test_that("blank text is missing, but in a sheet of ticks, and padding makes no class", {
  text <- matrix(c("b", " a", "", "a ", " ", "b"), 2)
  expected <- structure(matrix(c(1L, 0L, NA, 0L, NA, 1L), 2), levels = c("a", "b"))
  expect_identical(as_field(text), expected)
  expect_identical(as_field(`dim<-`(factor(text, sorted_values(text)), 2:3)), expected)
  expect_identical(as_field(as.data.frame(text)), expected)
  expect_identical(levels(as_field(cbind("x", ""))), c("", "x"))
  expect_identical(whole_labels(cbind("x", "")), structure(cbind(0L, NA), levels = "x"))
})

test_that("names sort alike in any encoding, and stay as they were given", {
  names <- c("pr\u00e9", "for\u00eat", "prz")
  latin <- iconv(names, "UTF-8", "latin1")
  for (given in list(names, unmarked(names), latin, `Encoding<-`(latin, "unknown"))) {
    expect_identical(as_utf8(given), names)
    expect_identical(c(as_field(cbind(given))), c(2L, 0L, 1L))
    expect_identical(c(in_c_locale(as_field(cbind(given)))), c(2L, 0L, 1L))
  }
  in_c_locale(expect_identical(levels(as_field(cbind(unmarked(names))))[3], unmarked(names)[1]))
})

test_that("in the C locale, files and classes keep their accents", {
  skip_if_not(l10n_info()$`UTF-8`)
  name <- unmarked("pr\u00e9")
  raster <- small_raster()
  path <- scratch_file("a.tif")
  path <- paste0(dirname(path), "/", name, ".tif")
  found <- in_c_locale({
    write_field(as_field(matrix(c(name, "bois"), 3, 2)), path, like = raster)
    expect_identical(Sys.getlocale("LC_CTYPE"), "C")
    list(as_field(path), open_raster(path, "Y")$read(whole_window(3:2)))
  })
  for (x in found) expect_identical(levels(x), c("bois", "pr\u00e9"))
})

test_that("one name that is typed in two ways is pointed out", {
  for (other in c("Pr\u00e9s", "pr\u00e9s.", "pre\u0301s", "\uff50r\u00e9s", "pr\u00e9s\u00a0")) {
    expect_caution(as_field(cbind("pr\u00e9s", "bois", other)), "spell them alike")
  }
  expect_caution(whole_labels(cbind("wood", "Wood")), "`train` has the classes wood, Wood")
  expect_silent(as_field(cbind("Aa", "aa", "\u043b\u0435\u0441", "\u043b\u0443\u0433")))
})
