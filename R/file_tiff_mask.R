# What hides the pixels of a TIFF: a sample of alpha, or a page that is a mask.

# The share of the pixels that show which must be opaque in alpha. Lower would allow softer edges,
# and take more bands that are saturated for alpha.
least_opaque <- 0.9

#' The position of the sample that gives transparency, if there is one
#'
#' GDAL and tifffile tag the last of four channels as alpha whatever it holds, and some writers tag
#' nothing. So in their files, and in an untagged pair of samples, it must also look like alpha.
#' `tiff` as from `describe_tiff()`; `first` list, the file's first page.
#' @noRd
tiff_alpha <- function(tiff, first) {
  page <- tiff$pages[[1L]]
  is_pair <- is.null(page$extra) && page$samples == 2
  is_rgba <- is.null(page$extra) && page$samples == 4 && page$photometric == 2
  tagged <- page$samples - length(page$extra) + which(page$extra %in% 1:2)
  alpha <- if (is_pair || is_rgba) page$samples else utils::head(tagged[tagged > 1], 1L)
  is_data <- length(c(tiff$bands, first$gdal_notes, page$no_data)) > 0L ||
    any(grepl("^tifffile|^\\{.*\"shape\"", c(first$software, first$description)))
  if (length(alpha) == 0L || !(is_data || is_pair) || is_alpha(tiff, alpha)) alpha else integer()
}

#' Whether a sample is nearly all transparent or opaque
#' `tiff` as from `describe_tiff()`; `sample` numeric(1).
#' @noRd
is_alpha <- function(tiff, sample) {
  page <- tiff$pages[[1L]]
  opaque <- c(255, 2^(page$bits - (page$sample_format == 2)) - 1)
  counts <- c(opaque = 0, shown = 0)
  for (page in lapply(tiff$pages, with_single_lines)) {
    height <- max(tiff_coding(page)$height, max_chunk_values %/% (page$width * page$samples))
    for (lines in even_runs(page$height, height)) {
      values <- decode_page(page, list(c(1, page$width), lines), tiff$file, tiff$decoder)[[sample]]
      values <- values[which(values != 0)]
      counts <- counts + c(sum(values %in% opaque), length(values))
      if (diff(counts) > (1 - least_opaque) * prod(tiff$sides)) {
        return(FALSE)
      }
    }
  }
  isTRUE(counts[["opaque"]] / counts[["shown"]] >= least_opaque)
}

#' The mask that GDAL keeps in a TIFF beside an image, as its `file` and `page`; or `NULL`
#' `file` from `describe_input()`.
#' @noRd
mask_beside <- function(file) {
  path <- Find(file.exists, sidecars(file$path)$masks)
  if (is.null(path)) {
    return(NULL)
  }
  label <- paste("The .msk file beside", file$label)
  file <- list(path = path, name = file$name, label = label, size = file.size(path))
  pages <- if (identical(sniff_format(read_bytes(file, 8L)), "TIFF")) tiff_pages(file)
  if (length(pages) == 0L) fail_file(file, "is not a mask in TIFF format. Move it elsewhere.")
  list(file = file, page = pages[[1L]])
}

#' Set to `NA` what a mask hides
#' `channels` list of upright arrays; `mask` list with a `file` and a `page` of one sample, or one
#' per channel; or NULL; `page` list with the `width`, `height` and `orientation` of the stored
#' image; `window` list, the part of the image that `channels` hold.
#' @noRd
apply_mask_page <- function(channels, mask, page, window = whole_window(dim(channels[[1L]]))) {
  if (is.null(mask)) {
    return(channels)
  }
  check_tiff_page(mask$page, mask$file)
  fits <- mask$page$width == page$width && mask$page$height == page$height
  if (!fits || !mask$page$samples %in% c(1L, length(channels))) {
    fail_damaged(mask$file, "its mask is not the size of its image")
  }
  decoder <- tiff_decoder(list(mask$page))
  shown <- decode_page(mask$page, stored_window(window, page), mask$file, decoder)
  hidden <- lapply(shown, function(values) c(oriented(values, page)) == 0)
  Map(replace, channels, hidden, NA)
}
