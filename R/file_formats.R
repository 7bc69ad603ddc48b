file_formats <- c(
  png = "PNG", jpg = "JPEG", jpeg = "JPEG", tif = "TIFF", tiff = "TIFF",
  nii = "NIfTI", nii.gz = "NIfTI", csv = "grid", tsv = "grid", txt = "grid"
)
max_deflate_ratio <- 1032 # deflate, as in PNG and gzip, cannot shrink data by more
utf8_locales <- c("C.UTF-8", "en_US.UTF-8", ".UTF-8") # on Linux, macOS and Windows

#' Check a file name and tell its format from the extension
#' `path` as given; `name` character(1); `remedy` function(file), for an unknown extension. Gives a
#' list with `path`, `name`, `label` (for messages), `extension` and `format`.
#' @noRd
describe_file <- function(path, name, remedy = known_extensions) {
  if (!is.character(path) || length(path) != 1L || is.na(path) || !nzchar(path)) {
    fail(
      "`", name, "` is not a file name, but ", describe_value(path),
      ". Give one string, such as \"image.tif\"."
    )
  }
  if (!validEnc(path) || Encoding(path) == "bytes" || nchar(path, "bytes") > 1000L) {
    fail("`", name, "` is too long for a file name, or wrongly encoded. Give another name.")
  }
  label <- paste0("`", name, "` (", encodeString(path, quote = "\""), ")")
  file <- list(path = path.expand(path), name = name, label = label)
  if (dir.exists(path)) {
    fail_file(file, "is a folder. Give the name of a file in it.")
  }
  known <- endsWith(tolower(path), paste0(".", names(file_formats)))
  if (!any(known)) {
    fail_file(file, "has no known extension. ", remedy(file))
  }
  c(file, extension = names(file_formats)[known], format = file_formats[[which(known)]])
}

#' `file` list, not used.
#' @noRd
known_extensions <- function(file) {
  paste0("Use one of ", toString(paste0(".", names(file_formats))), ".")
}

#' How to read a file that is not what its extension says, or has an unknown one
#' `file` list with a `path` and a `label`.
#' @noRd
other_format_remedy <- function(file) {
  if (!file.exists(file$path)) {
    return(paste(known_extensions(file), "No file has this name, either."))
  }
  found <- sniff_format(read_bytes(file, 8L))
  if (grepl("[.]hdr([.]gz)?$", file$path, ignore.case = TRUE)) found <- NA
  if (!is.na(found)) {
    return(paste0("Rename it to end in .", names(file_formats)[match(found, file_formats)], "."))
  }
  paste(
    "Open a raster with `terra::rast()`, or a pair of .hdr and .img files with",
    "`RNifti::readNifti()`, and pass the result. Unpack an archive first. Only a plain table can",
    "be renamed, to .txt."
  )
}

#' Check that a file can be read and holds what its extension says
#' `path`, `name` as for `describe_file()`. Gives its description, with `size` in bytes.
#' @noRd
describe_input <- function(path, name) {
  file <- describe_file(path, name, other_format_remedy)
  if (!file.exists(file$path)) {
    fail_file(file, "does not exist. Check the name and the working directory.")
  }
  # An absolute name cannot be taken for a URL or a driver prefix by a library.
  file$path <- normalizePath(file$path)
  file$size <- file.size(file$path)
  if (file$size == 0) {
    fail_file(file, "is empty. Save or download it again.")
  }
  found <- sniff_format(read_bytes(file, 8L))
  if (!is.na(found) && found != file$format) {
    fail_file(
      file, "holds ", found, " data, which its extension does not say. ", other_format_remedy(file)
    )
  }
  if (is.na(found) && file$format %in% c("PNG", "JPEG", "TIFF")) {
    fail_file(file, "is not a ", file$format, " file. ", other_format_remedy(file))
  }
  file
}

#' The format that a file's first bytes announce, or `NA`
#' `bytes` raw.
#' @noRd
sniff_format <- function(bytes) {
  signatures <- c(
    PNG = "89504e47", JPEG = "ffd8ff",
    TIFF = "49492a00", TIFF = "4d4d002a", TIFF = "49492b00", TIFF = "4d4d002b",
    NIfTI = "5c010000", NIfTI = "0000015c", NIfTI = "1c020000", NIfTI = "0000021c"
  )
  names(signatures)[startsWith(paste(bytes, collapse = ""), signatures)][1L]
}

#' `file` list with a `label`; `...` the rest of the message.
#' @noRd
fail_file <- function(file, ...) {
  fail(file$label, " ", ...)
}

#' `file` list with a `label`; `...` character or numeric, the evidence.
#' @noRd
fail_damaged <- function(file, ...) {
  fail_file(file, "is cut short or damaged (", ..., "). Save or download it again.")
}

#' Evaluate a call to another package and catch all that it reports
#'
#' Warnings are muffled, not caught: a jump out of C code would leak its file handles.
#' `code` an expression; `on_fault` function(message), signals the error; `fatal` character(1), a
#' pattern for the warnings that mean lost data.
#' @noRd
watch_library <- function(code, on_fault, fatal = ".") {
  # terra recodes names to UTF-8, which in the C locale turns their accents into escapes.
  locale <- Sys.getlocale("LC_CTYPE")
  if (locale %in% c("C", "POSIX")) {
    on.exit(Sys.setlocale("LC_CTYPE", locale))
    Find(function(name) nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", name))), utf8_locales)
  }
  faults <- character()
  note <- function(warning) {
    faults <<- c(faults, grep(fatal, conditionMessage(warning), value = TRUE, useBytes = TRUE))
    invokeRestart("muffleWarning")
  }
  result <- tryCatch(withCallingHandlers(code, warning = note), error = identity)
  if (inherits(result, "error") && !is_library_fault(result)) stop(result)
  if (inherits(result, "error")) faults <- c(faults, conditionMessage(result))
  if (length(faults) > 0L) on_fault(trimws(iconv(faults[1L], "", "UTF-8", sub = "?")))
  result
}

#' Whether an error is a library's, not ours or R's for want of memory or time
#' `error` a condition.
#' @noRd
is_library_fault <- function(error) {
  limits <- gettext(paste("reached", c("elapsed", "CPU"), "time limit"), domain = "R")
  !inherits(error, "mrf2d_error") && !is_memory_error(error) && !conditionMessage(error) %in% limits
}

#' Evaluate a decoder, and blame its faults on the file
#' `file` list with a `label`; `code`, `fatal` as for `watch_library()`.
#' @noRd
decode <- function(file, code, fatal = ".") {
  watch_library(code, function(message) fail_damaged(file, message), fatal)
}

#' The first bytes of a file
#' `file` from `describe_input()`; `n` numeric(1), how many.
#' @noRd
read_bytes <- function(file, n = file$size) {
  watch_library(readBin(file$path, "raw", n), function(message) {
    fail_file(file, "cannot be read (", message, "). Check its permissions.")
  })
}

#' Refuse an image by its declared size, before a decoder allocates for it
#' `file` list with `name`, `label` and any `size`; `dim` numeric; `channels` numeric(1);
#' `least_bytes` numeric(1), the smallest file that could hold it.
#' @noRd
check_declared_size <- function(file, dim, channels, least_bytes = 0) {
  if (any(c(dim, channels) < 1)) {
    fail_file(file, "has no pixels. Give an image with at least one.")
  }
  check_pixel_count(dim, file$name)
  if (prod(dim, channels) > max_values) {
    fail_file(
      file, "has ", format_count(prod(dim, channels)), " values over its channels, past the ",
      "limit of ", format_count(max_values), ". Take fewer channels, or label it from file to ",
      "file with `filename`."
    )
  }
  if (isTRUE(file$size < least_bytes)) {
    fail_damaged(file, format_count(file$size), " bytes cannot hold ", format_sides(dim), " pixels")
  }
}

#' What C code prints on the error stream while an expression runs
#' `code` an expression.
#' @noRd
printed_messages <- function(code) {
  # Message sinks do not stack, so the caller's own must be put back.
  before <- sink.number(type = "message")
  on.exit(if (before != 2L) sink(getConnection(before), type = "message"))
  utils::capture.output(invisible(code), type = "message")
}
