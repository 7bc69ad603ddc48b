# The text on a TIFF's first page tells how its pages make channels, slices and time frames.

#' Page numbers as a matrix of channels by slices. Time frames count as further channels.
#' `pages` from `tiff_pages()`; `file` from `describe_input()`.
#' @noRd
tiff_stacks <- function(pages, file) {
  first <- pages[[1L]]
  layout <- ome_layout(first, file) %||% imagej_layout(first, length(pages)) %||%
    tifffile_layout(first, length(pages))
  sizes <- layout$sizes %||% c(C = 1, Z = length(pages), T = 1)
  if (prod(sizes) > length(pages)) fail_short_stack(file)
  numbers <- place_planes(array(seq_len(prod(sizes)), unname(sizes)), names(sizes), layout$runs)
  if (!all(numbers %in% seq_along(pages))) fail_short_stack(file)
  matrix(aperm(numbers, match(c("C", "T", "Z"), names(sizes))), ncol = sizes[["Z"]])
}

#' `file` list with a `label`.
#' @noRd
fail_short_stack <- function(file) {
  fail_file(
    file, "has fewer pages than its description says. It is cut short, or one part of a set of ",
    "files. Save the whole stack again, as one file."
  )
}

#' A value in the description that ImageJ writes, or `NA`
#' `page` from `tiff_pages()`; `key`, `value` character(1), its name, and a pattern for it.
#' @noRd
imagej_entry <- function(page, key, value = "[1-9][0-9]{0,14}") {
  first_match(page$description, paste0("(?s)^(?:ImageJ|SCIFIO)=.*?\n", key, "=(", value, ")"))
}

#' The `sizes` of the axes of an ImageJ stack, fastest first; or `NULL`
#' `page` list, the first page; `count` integer(1), the number of pages.
#' @noRd
imagej_layout <- function(page, count) {
  keys <- c(C = "channels", Z = "slices", T = "frames", all = "images")
  sizes <- vapply(keys, function(key) as.numeric(imagej_entry(page, key)), 0)
  if (all(is.na(sizes))) {
    return(NULL)
  }
  sizes[is.na(sizes)] <- 1
  images <- sizes[["all"]]
  # Bio-Formats counts the samples of a colour page as channels, and at times as images.
  if (sizes[["C"]] %% page$samples == 0 && prod(sizes[1:3]) > count) {
    if (images == prod(sizes[1:3])) images <- images / page$samples
    sizes[["C"]] <- sizes[["C"]] / page$samples
  }
  sizes[["Z"]] <- max(sizes[["Z"]], ceiling(max(images, count) / sizes[["C"]] / sizes[["T"]]))
  list(sizes = sizes[1:3])
}

#' The shape of the array that Python's tifffile saved, if a page still has its last sides
#' `page` list, the first. Gives numeric: the sides that run over pages, named by any axes; or NULL.
#' @noRd
tifffile_shape <- function(page) {
  listed <- first_match(page$description, "(?s)^\\{.*?\"shape\": *\\[([0-9, ]+)\\]")
  shape <- suppressWarnings(as.numeric(strsplit(listed, ",", fixed = TRUE)[[1L]]))
  axes <- strsplit(first_match(page$description, "\"axes\": *\"([A-Za-z]+)\""), "")[[1L]]
  names(shape) <- if (length(axes) == length(shape)) toupper(axes) else rep("Q", length(shape))
  if (anyNA(shape) || any(shape < 1)) {
    return(NULL)
  }
  own <- c(page$height, page$width)
  own <- if (page$planar == 2) c(page$samples, own) else c(own, page$samples)
  own <- own[own != 1]
  shape <- shape[shape != 1]
  last <- seq_along(shape) > length(shape) - length(own)
  if (identical(unname(shape[last]), own)) shape[!last]
}

#' As `imagej_layout()`, for tifffile. Pages that its axes do not explain are slices.
#' `page` list, the first; `count` integer(1), the number of pages.
#' @noRd
tifffile_layout <- function(page, count) {
  shape <- rev(tifffile_shape(page))
  if (length(shape) == 0L || prod(shape) < count) {
    return(NULL)
  }
  axes <- c(C = "C", S = "C", E = "C", T = "T")[names(shape)]
  axes[is.na(axes)] <- "Z"
  if (anyDuplicated(axes)) {
    return(list(sizes = c(C = 1, Z = prod(shape), T = 1)))
  }
  sizes <- c(stats::setNames(shape, axes), C = 1, Z = 1, T = 1)
  list(sizes = sizes[!duplicated(names(sizes))])
}

#' Add the pages that ImageJ stores straight after the first, with no directory of their own
#' `pages` from `tiff_pages()`; `file` from `describe_input()`.
#' @noRd
with_unlisted_pages <- function(pages, file) {
  page <- pages[[1L]]
  in_one_piece <- page$tile_width == 0 && length(page$offsets) <= page$height &&
    all(diff(page$offsets) == page$counts[-length(page$counts)])
  if (length(pages) > 1L || page$compression != 1 || !in_one_piece) {
    return(pages)
  }
  count <- prod(imagej_layout(page, 1L)$sizes)
  if (count == 1) {
    return(pages)
  }
  check_page_count(count, file)
  size <- tiff_blocks(page)$row_size * page$height * if (page$planar == 2) page$samples else 1
  end <- page$offsets[1L] + count * size
  # In a stack that has lost its later pages, the tags lie where their pixels would.
  overlaps <- page$occupied > page$offsets[1L] & page$occupied < end
  if (end > file$size || any(overlaps)) fail_short_stack(file)
  lapply(size * (seq_len(count) - 1), function(shift) {
    replace(page, "offsets", list(page$offsets + shift))
  })
}

#' The `sizes` of the axes of an OME-TIFF, fastest first, and its `runs` of pages; or `NULL`
#' `page` list, the first page; `file` from `describe_input()`.
#' @noRd
ome_layout <- function(page, file) {
  images <- ome_images(page)
  if (length(images) == 0L) {
    return(NULL)
  }
  if (length(images) > 1L) {
    caution(
      file$label, " holds ", length(images), " separate images, and only the first is read. ",
      "Save any other as a file of its own."
    )
  }
  pixels <- xml_tags(images[1L], "Pixels")
  axes <- strsplit(first_match(xml_value(pixels, "DimensionOrder"), "^XY(...)$"), "")[[1L]]
  number <- function(tags, key) as.numeric(xml_value(tags, key, "[0-9]{1,15}"))
  sizes <- vapply(axes, function(axis) number(pixels, paste0("Size", axis)), 0)
  if (!setequal(axes, c("C", "Z", "T")) || !isTRUE(all(sizes >= 1))) {
    fail_damaged(file, "its OME description is not valid")
  }
  sizes[["C"]] <- ceiling(sizes[["C"]] / page$samples)
  homes <- xml_value(xml_tags(images[1L], "UUID"), "FileName")
  if (length(unique(homes)) > 1L) fail_short_stack(file)
  runs <- xml_tags(images[1L], "TiffData")
  keys <- c(page = "IFD", count = "PlaneCount", C = "FirstC", Z = "FirstZ", T = "FirstT")
  list(sizes = sizes, runs = if (length(runs) > 1L) lapply(keys, number, tags = runs))
}

#' Put runs of pages where an OME description says that they belong
#' `numbers` integer array, the pages in their stored order; `axes` character(3), the names of its
#' axes; `runs` from `ome_layout()`, or NULL.
#' @noRd
place_planes <- function(numbers, axes, runs) {
  if (is.null(runs)) {
    return(numbers)
  }
  counts <- replace(runs$count, is.na(runs$count), 1)
  runs <- lapply(runs, function(values) replace(values, is.na(values), 0))
  starts <- as.vector(do.call(cbind, runs[axes]) %*% cumprod(c(1, dim(numbers)[1:2])))
  if (sum(counts) != length(numbers)) {
    return(NA)
  }
  within <- sequence(counts)
  places <- match(seq_along(numbers), rep(starts, counts) + within)
  array((rep(runs$page, counts) + within)[places], dim(numbers))
}

#' The XML of each image in an OME description
#' `page` list, the first page.
#' @noRd
ome_images <- function(page) {
  text <- page$description %||% ""
  if (length(xml_tags(text, "OME")) == 0L) {
    return(character())
  }
  parts <- strsplit(text, "<(\\w+:)?Pixels\\s", perl = TRUE)[[1L]][-1L]
  paste("<Pixels", parts, recycle0 = TRUE)
}

#' `page` list, the first page.
#' @noRd
ome_channel_names <- function(page) {
  images <- ome_images(page)
  names <- if (length(images) > 0L) xml_value(xml_tags(images[1L], "Channel"), "Name")
  if (length(names) > 0L && !anyNA(names)) xml_unescaped(names)
}

#' The size of a voxel in microns, or NA, along each axis of an OME description
#' `page` list, the first.
#' @noRd
ome_voxel_size <- function(page) {
  pixels <- xml_tags(c(ome_images(page), "<Pixels>")[1L], "Pixels")
  vapply(paste0("PhysicalSize", c("X", "Y", "Z")), USE.NAMES = FALSE, FUN.VALUE = 0, function(key) {
    unit <- match(xml_value(pixels, paste0(key, "Unit")), c("nm", "mm", "cm", "m"), 5L)
    suppressWarnings(as.numeric(xml_value(pixels, key))) * c(1e-3, 1e3, 1e4, 1e6, 1)[unit]
  })
}
