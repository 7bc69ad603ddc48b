# What GDAL knows of an image beyond its pixels, from a TIFF's tags and from files beside it.

band_heading <- "^Band [0-9]+ Block="
max_palette_code <- 65535 # a colour table has an entry for every code up to its last

#' The names of the files that may describe an image, by kind
#' `path` character(1).
#' @noRd
sidecars <- function(path) {
  extension <- tolower(sub(".*[.]", "", path))
  both_cases <- function(stem, ends) paste0(stem, c(ends, toupper(ends)))
  world <- c(sub("^(.).*(.)$", "\\1\\2w", extension), paste0(extension, "w"))
  stem <- substr(path, 1L, nchar(path) - nchar(extension))
  list(
    notes = paste0(path, ".aux.xml"),
    tables = both_cases(path, c(".vat.dbf", ".aux.json")),
    masks = both_cases(path, ".msk"),
    others = both_cases(path, c(".ovr", ".msk.ovr", ".aux", ".vat.cpg")),
    # These lack the image's extension, so they may serve several images.
    world = both_cases(stem, c(world, "wld"))
  )
}

#' Whether an image's notes, in its tags or beside it, match a pattern
#' `file` from `describe_input()`; `pattern` character(1); `page` from `tiff_pages()`, or NULL.
#' @noRd
notes_mention <- function(file, pattern, page = NULL) {
  path <- sidecars(file$path)$notes
  beside <- if (utils::file_test("-f", path)) read_bytes(c(path = path, file["label"]), 2^24)
  length(grepRaw(pattern, c(charToRaw(page$gdal_notes %||% ""), beside))) > 0L
}

#' What GDAL knows of the values of an image that is not a map
#' `file`, `page` as for `notes_mention()`; `n_pages` integer(1). Gives as `describe_bands()`, or
#' NULL if there are no notes on them.
#' @noRd
noted_bands <- function(file, page = NULL, n_pages = 1L) {
  if (notes_mention(file, "<NoDataValue|<Scale>|<Offset>|role=\"(scale|offset)\"", page)) {
    need_package("terra", "to read the no-data value and scale in GDAL's notes")
  } else if (!any(file.exists(sidecars(file$path)$tables)) &&
    !notes_mention(file, "<CategoryNames|<GDALRasterAttributeTable|<ColorTable")) {
    return(NULL)
  } else if (!requireNamespace("terra", quietly = TRUE)) {
    caution(file$label, " is read without the names of its classes. Install terra to get them.")
    return(NULL)
  }
  # terra opens a stack page by page, which have no notes. A virtual copy of it has them.
  raster <- open_with_terra(file, paste0(if (n_pages > 1L) "vrt://", file$path))
  bands <- describe_bands(raster, gdal_report(file$path, file))
  bands[names(bands) != "name"] # terra would make them up from the file's
}

#' `file` from `describe_input()`; `source` character(1), GDAL's name for it; `...` for terra.
#' @noRd
open_with_terra <- function(file, source = file$path, ...) {
  decode(file, terra::rast(source, ...), "^$")
}

#' The lines of gdalinfo
#' `source` character(1), a name that GDAL opens; `file` list with a `label`.
#' @noRd
gdal_report <- function(source, file) {
  # No `options`: terra 1.7 hands them to GDAL from memory that it has freed.
  as_utf8(decode(file, terra::describe(source), "^$"))
}

#' The `name`, `no_data`, `scale`, `offset` and `legend` of each band
#' `raster` a `SpatRaster`; `report` from `gdal_report()`.
#' @noRd
describe_bands <- function(raster, report) {
  sections <- split(report, cumsum(grepl(band_heading, report)))[-1L]
  sections <- vapply(sections, paste, "", collapse = "\n", USE.NAMES = FALSE)
  number <- function(pattern, otherwise) {
    found <- suppressWarnings(as.numeric(first_match(sections, pattern)))
    replace(found, is.na(found), otherwise)
  }
  list(
    name = make.unique(names(raster)), no_data = number("\n  NoData Value=(\\S+)", NA),
    scale = number("\n  Offset: .*Scale:(\\S+)", 1), offset = number("\n  Offset: (\\S+),", 0),
    legend = raster_legends(raster)
  )
}

#' Stored values as what they stand for
#' `planes` list of numeric arrays, one for each band; `bands` as from `describe_bands()`; `alpha`
#' integer, a band to leave as it is.
#' @noRd
apply_bands <- function(planes, bands, alpha = integer()) {
  for (k in setdiff(seq_along(planes), alpha)) {
    no_data <- c(bands$no_data[k], NA)[1L]
    if (!is.na(no_data)) planes[[k]][which(planes[[k]] == no_data)] <- NA
    scaling <- c(bands$scale[k], bands$offset[k])
    if (isTRUE(any(scaling != 1:0))) planes[[k]] <- planes[[k]] * scaling[1L] + scaling[2L]
  }
  planes
}

#' Name and colour the codes of a TIFF, in the notes that GDAL keeps beside it
#' `path` character(1), the TIFF; `legends` list with a legend or NULL for each band; `refuse`
#' function(message), which signals the error.
#' @noRd
write_legends <- function(path, legends, refuse) {
  bands <- which(lengths(legends) > 0L)
  if (length(bands) == 0L) {
    return(invisible())
  }
  notes <- sidecars(path)$notes
  # GDAL may have put a rare coordinate system there.
  before <- if (file.exists(notes)) readLines(notes, warn = FALSE) else "<PAMDataset>"
  added <- lapply(bands, function(k) {
    opening <- sprintf("<PAMRasterBand band=\"%d\">", k)
    c(opening, names_xml(legends[[k]]), colours_xml(legends[[k]]), "</PAMRasterBand>")
  })
  watch_library(on_fault = refuse, writeLines(useBytes = TRUE, con = notes, c(
    sub("</PAMDataset>", "", before, fixed = TRUE, useBytes = TRUE), unlist(added), "</PAMDataset>"
  )))
}

#' A list of names if the codes count from 0, and else an attribute table
#' `legend` a legend.
#' @noRd
names_xml <- function(legend) {
  if (anyNA(legend$name)) {
    return(NULL)
  }
  names <- xml_escaped(legend$name)
  if (all(legend$code == seq_along(names) - 1L)) {
    return(c("<CategoryNames>", paste0("<Category>", names, "</Category>"), "</CategoryNames>"))
  }
  field <- "<FieldDefn index=\"%d\"><Name>%s</Name><Type>%d</Type><Usage>%d</Usage></FieldDefn>"
  row <- "<Row index=\"%d\"><F>%.0f</F><F>%s</F></Row>"
  c(
    "<GDALRasterAttributeTable>", sprintf(field, 0:1, c("value", "class"), c(0L, 2L), c(5L, 2L)),
    sprintf(row, seq_along(names) - 1L, legend$code, names), "</GDALRasterAttributeTable>"
  )
}

#' `legend` a legend.
#' @noRd
colours_xml <- function(legend) {
  codes <- legend$code[!is.na(legend$colour) & legend$code %in% 0:max_palette_code]
  if (length(codes) == 0L) {
    return(NULL)
  }
  inks <- grDevices::col2rgb(legend$colour[match(0:max(codes), legend$code)], alpha = TRUE)
  entry <- "<Entry c1=\"%d\" c2=\"%d\" c3=\"%d\" c4=\"%d\"/>"
  c(
    "<ColorInterp>Palette</ColorInterp><ColorTable>",
    sprintf(entry, inks[1L, ], inks[2L, ], inks[3L, ], inks[4L, ]), "</ColorTable>"
  )
}
