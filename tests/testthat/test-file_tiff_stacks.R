# The pages, from 0, that make each channel.
pages_in <- function(image) {
  unname(lapply(as_channels(image), function(values) (values[seq(1, length(values), 6)] - 4) / 10))
}

ome_text <- function(order, z, channels, frames, inside = "<TiffData/>") {
  sprintf(paste0(
    "<?xml version='1.0'?><OME><Image><Pixels DimensionOrder='XY%s' SizeX='3' SizeY='2' ",
    "SizeZ='%d' SizeC='%d' SizeT='%d'>%s</Pixels></Image></OME>"
  ), order, z, channels, frames, inside)
}

test_that("OME channels and frames are channels, in every order", {
  sizes <- c(Z = 3, C = 2, T = 2)
  for (order in c("ZCT", "ZTC", "CZT", "CTZ", "TZC", "TCZ")) {
    planes <- expand.grid(lapply(sizes[strsplit(order, "")[[1]]], seq_len))
    expected <- unname(split(0:11 + 0, planes[c("C", "T")]))
    expect_identical(pages_in(read_described(12, ome_text(order, 3, 2, 2))), expected)
    found <- read_described(12, ome_text(order, 3, 2, 2), slice = 2)
    expect_identical(pages_in(found), lapply(expected, `[`, 2))
  }
})

test_that("an OME description names channels and places pages", {
  inside <- paste0(
    "<Channel Name='DAPI'/><Channel Name='GFP'/>",
    "<TiffData IFD='1' FirstC='0'/><TiffData IFD='0' FirstC='1'/>"
  )
  found <- read_described(2, ome_text("CZT", 1, 2, 1, inside))
  expect_identical(found, list(DAPI = upright_picture() + 10, GFP = upright_picture()))
})

test_that("the stacks of ImageJ and Bio-Formats are read, with one directory or many", {
  for (head in c("ImageJ=1.54f", "ImageJ=", "SCIFIO=0.45")) {
    text <- paste0(head, "\nhyperstack=true\nimages=8\nchannels=2\nslices=2\nframes=2\n")
    expected <- list(c(0, 2), c(1, 3), c(4, 6), c(5, 7))
    expect_identical(pages_in(read_described(8, text)), expected)
    joined <- tiff_page(as.raw(outer(1:6, 0:7 * 10, `+`)), "270" = text, "279" = 6)
    expect_identical(pages_in(read_tiff_pages(joined)), expected)
  }
  colour <- tiff_page(as.raw(1:18), "262" = 2, "277" = 3, "270" = "ImageJ=\nimages=3\nchannels=3\n")
  expect_named(read_tiff_pages(colour), c("red", "green", "blue"))
})

test_that("a stack shorter than it declares is refused", {
  texts <- c(ome_text("CZT", 3, 1, 1), "ImageJ=1.53\nimages=3\n", "{\"shape\": [3, 2, 3]}")
  for (text in texts) {
    expect_identical(dim(read_described(3, text)), c(3L, 2L, 3L))
    for (count in 1:2) expect_file_error(read_described(count, text), "fewer pages than")
  }
  expect_file_error(read_described(1, ome_text("CZT", 2e9, 2e9, 1)), "fewer pages than")
  expect_file_error(read_described(1, ome_text("CCT", 1, 1, 1)), "OME description is not valid")
})

test_that("tifffile's axes are followed, unless the stack has been cropped since", {
  pages <- function(count, shape, axes) {
    pages_in(read_described(count, sprintf("{\"shape\": [%s], \"axes\": \"%s\"}", shape, axes)))
  }
  expect_equal(pages(6, "3, 2, 2, 3", "ZCYX"), list(c(0, 2, 4), c(1, 3, 5)))
  expect_equal(pages(6, "1, 2, 3, 2, 3", "TCZYX"), list(0:2, 3:5))
  expect_equal(pages(2, "2, 2, 3, 1", "CYXS"), list(0, 1))
  expect_equal(pages(3, "3, 50, 70", "ZYX"), list(0:2))
})

test_that("OME names lose their escapes", {
  inside <- "<Channel Name=\"a &amp;lt; &#181;m&#x21; >\"/><Channel Name=\"5' &quot;end\"/>"
  found <- read_described(2, ome_text("CZT", 1, 2, 1, inside))
  expect_named(found, c("a &lt; \u00b5m! >", "5' \"end"))
})
