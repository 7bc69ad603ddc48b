ramp_step <- 16 # the colours of a ramp differ by less from one to the next, and classes by more

#' `file` from `describe_input()`; `slice` numeric(1) or NULL, the one slice to read.
#' @noRd
read_tiff <- function(file, slice) {
  tiff <- describe_tiff(file, slice)
  check_declared_size(file, tiff$sides, nrow(tiff$stacks) * tiff$pages[[1L]]$samples)
  assemble_image(read_tiff_window(tiff, whole_window(tiff$sides)), tiff$geometry, tiff$legends)
}

#' All that is needed to read any part of a TIFF, as plain data
#' `file`, `slice` as for `read_tiff()`. Gives a list: the `file`, its `pages`, their numbers as
#' `stacks` (channels x slices), the upright `sides`, the `decoder`'s name, the `alpha` sample, a
#' `mask`, the channels' `names`, the `geometry`, and any `bands` and `legends`.
#' @noRd
describe_tiff <- function(file, slice = NULL) {
  all_pages <- tiff_pages(file)
  # Bit 0 of a page's kind marks a thumbnail or an overview, and bit 2 a transparency mask.
  kinds <- vapply(all_pages, function(page) page$kind %% 8, 0)
  pages <- all_pages[kinds %in% c(0, 2)]
  if (length(pages) == 0L) fail_damaged(file, "it has no full-size page")
  first <- pages[[1L]]
  check_tiff_page(first, file)
  map <- if (is_georeferenced(first, file)) describe_map(file, length(pages))
  bands <- map$bands %||% noted_bands(file, first, length(pages))
  pages <- with_unlisted_pages(pages, file)
  stacks <- tiff_stacks(pages, file)
  check_slice_exists(slice, ncol(stacks), file)
  mask <- if (length(pages) == 1L && any(kinds == 4)) {
    list(file = file, page = all_pages[[match(4, kinds)]])
  }
  decoder <- tiff_decoder(pages)
  if (!is.null(slice)) stacks <- stacks[, slice, drop = FALSE]
  pages <- pages[stacks]
  if (!is.null(map)) pages <- lapply(pages, replace, "orientation", map$orientation)
  sides <- check_tiff_stack(pages, file)
  tiff <- list(
    file = file, pages = pages, stacks = array(seq_along(pages), dim(stacks)),
    sides = c(sides, ncol(stacks)), decoder = decoder, mask = mask %||% mask_beside(file),
    bands = bands, geometry = if (is.null(map)) {
      tag_geometry(first, drop_flat_side(c(sides, ncol(stacks))))
    } else {
      replace(map$geometry, "dim", list(as.integer(sides)))
    }
  )
  tiff$alpha <- tiff_alpha(tiff, first)
  legends <- bands$legend %||% list(palette_legend(first))
  tiff$legends <- legends[!seq_along(legends) %in% tiff$alpha]
  tiff$names <- tiff_channel_names(tiff, first)
  tiff
}

#' `pages` from `tiff_pages()`; `file` from `describe_input()`. Gives their upright sides.
#' @noRd
check_tiff_stack <- function(pages, file) {
  shapes <- unique(lapply(pages, function(page) c(upright_sides(page), page$samples)))
  if (length(shapes) > 1L) {
    fail_file(file, "has pages of different sizes. Choose one with `read_field(slice = )`.")
  }
  for (page in pages) check_tiff_page(page, file)
  shapes[[1L]][1:2]
}

#' `tiff` list, as from `describe_tiff()`; `first` list, the file's first page.
#' @noRd
tiff_channel_names <- function(tiff, first) {
  is_kept <- !seq_len(tiff$pages[[1L]]$samples) %in% tiff$alpha
  colours <- switch(as.character(first$photometric),
    "2" = ,
    "6" = c("red", "green", "blue"),
    "5" = c("cyan", "magenta", "yellow", "black")
  )
  fits <- function(names) length(unique(names)) == sum(is_kept) * nrow(tiff$stacks)
  Find(fits, list(tiff$bands$name[is_kept], ome_channel_names(first), colours))
}

#' The colours of a palette, unless they are a ramp for showing measurements
#' `page` from `tiff_pages()`.
#' @noRd
palette_legend <- function(page) {
  if (page$photometric != 3 || length(page$palette) != 3 * 2^page$bits || page$bits > 8) {
    return(NULL)
  }
  inks <- matrix(page$palette %% 65536 %/% 256, ncol = 3L)
  is_ramp <- nrow(inks) == 256L && max(abs(diff(inks))) < ramp_step
  if (!is_ramp) new_legend(seq_len(nrow(inks)) - 1, NA, grDevices::rgb(inks, maxColorValue = 255))
}

#' The upright channels of part of a TIFF
#' `tiff` from `describe_tiff()`; `window` list with the first and last pixel along x and along y.
#' @noRd
read_tiff_window <- function(tiff, window) {
  channels <- do.call(c, lapply(seq_len(nrow(tiff$stacks)), function(k) {
    stack_pages(lapply(tiff$pages[tiff$stacks[k, ]], read_tiff_page, window, tiff))
  }))
  names(channels) <- tiff$names
  apply_mask_page(channels, tiff$mask, tiff$pages[[1L]], window)
}

#' `page` from `tiff_pages()`; `window`, `tiff` as for `read_tiff_window()`.
#' @noRd
read_tiff_page <- function(page, window, tiff) {
  no_data <- rep_len(tiff$bands$no_data %||% declared_no_data(page), page$samples)
  if (page$sample_format == 3 && page$bits == 32) no_data <- as_single(no_data)
  no_data[tiff$alpha] <- NA
  planes <- decode_page(page, stored_window(window, page), tiff$file, tiff$decoder, no_data)
  planes <- apply_bands(planes, as.list(tiff$bands)[c("scale", "offset")], tiff$alpha)
  is_rounded <- function(values) any(abs(values) > 2^53, na.rm = TRUE)
  if (page$bits > 53 && page$sample_format != 3 && any(vapply(planes, is_rounded, NA))) {
    caution(
      tiff$file$label, " has integers beyond 2^53, which are rounded. If they are labels, ",
      "number them from 0 and save the file again."
    )
  }
  lapply(apply_alpha(planes, tiff$alpha), oriented, page)
}

#' Join slices into one volume for each channel
#' `slices` list with a list of matrices for each slice.
#' @noRd
stack_pages <- function(slices) {
  if (length(slices) == 1L) {
    return(slices[[1L]])
  }
  lapply(seq_along(slices[[1L]]), function(k) {
    values <- unlist(lapply(slices, `[[`, k))
    dim(values) <- c(dim(slices[[1L]][[k]]), length(slices))
    values
  })
}
