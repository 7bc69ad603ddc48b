# Where a file goes: nothing is lost that was not meant to be, and nothing stale is left.

#' Write under a temporary name, and give the file its own name only once it is whole
#' `file` from `describe_file()`; `overwrite` logical(1); `write` function(draft, refuse), it writes
#' to the path `draft`, and passes any fault's message to `refuse`.
#' @noRd
write_safely <- function(file, overwrite, write) {
  # Writing through a link must replace its target, not the link. Either may have notes beside it.
  given <- file
  if (file.exists(file$path)) file$path <- normalizePath(file$path)
  stem <- tempfile(".mrf2d-", normalizePath(dirname(file$path)))
  draft <- paste0(stem, ".", file$extension)
  on.exit(unlink(c(draft, unlist(sidecars(draft))), expand = FALSE))
  refuse <- function(message) {
    fail_file(file, "could not be written (", message, "). Check permissions and free space.")
  }
  watch_library(file.create(draft) && file.remove(draft), refuse)
  write(draft, refuse)
  check_destination(file, overwrite) # another process may have made it meanwhile
  if (file.exists(file$path)) Sys.chmod(draft, file.mode(file$path), use_umask = FALSE)
  stale <- warning_once(c(stale_sidecars(file), stale_sidecars(given)))
  watch_library(file.rename(draft, file$path), refuse)
  unlink(stale, expand = FALSE)
  notes <- sidecars(draft)$notes
  if (file.exists(notes)) watch_library(file.rename(notes, sidecars(file$path)$notes), refuse)
}

#' `file` from `describe_file()`; `overwrite` logical(1).
#' @noRd
check_destination <- function(file, overwrite) {
  if (file$format == "JPEG") {
    fail_file(file, "is a JPEG, which would change the values. Write a .png or .tif file.")
  }
  if (!dir.exists(dirname(file$path))) {
    fail_file(file, "is in a folder that does not exist. Make it with `dir.create()`.")
  }
  if (!overwrite && file.exists(file$path)) {
    fail_file(file, "exists already. Choose another name, or set `overwrite = TRUE`.")
  }
}

#' `output` from `describe_file()`; `sources` named list of the user's arguments.
#' @noRd
check_not_input <- function(output, sources) {
  if (!file.exists(output$path)) {
    return(invisible())
  }
  for (name in names(sources)) {
    if (any(vapply(source_files(sources[[name]]), is_same_file, NA, output$path))) {
      fail_file(
        output, "is the file that `", name, "` is read from, which would be lost. Choose another ",
        "name."
      )
    }
  }
}

#' The files that an argument is read from
#' `x` any object.
#' @noRd
source_files <- function(x) {
  if (is_channel_list(x)) {
    return(unlist(lapply(x, source_files)))
  }
  is_held <- inherits(x, "stars") && !inherits(x, "stars_proxy")
  if (!is_held) x <- as_terra(x, "x")
  paths <- if (is_file_name(x)) x
  if (inherits(x, "SpatRaster")) {
    paths <- tryCatch(terra::sources(x), error = function(error) NULL) # its reader will explain
  }
  paths <- paths[file.exists(as.character(paths))]
  # A virtual raster lists the files that it shows.
  virtual <- grep("[.]vrt$", paths, ignore.case = TRUE, value = TRUE)
  if (length(virtual) > 0L && inherits(x, "SpatRaster")) {
    listed <- trimws(sub("^Files:", "", unlist(lapply(virtual, terra::describe))))
    paths <- c(paths, listed[file.exists(listed)])
  }
  paths
}

#' R shows no inode, but hard links share their times, to the nanosecond, and their bytes
#' `a`, `b` character(1), files that exist.
#' @noRd
is_same_file <- function(a, b) {
  facts <- file.info(c(a, b), extra_cols = FALSE)[c("size", "mtime", "ctime")]
  start <- function(path) read_bytes(list(path = path, label = path), 2^20)
  normalizePath(a) == normalizePath(b) ||
    (all(facts[1L, ] == facts[2L, ]) && identical(start(a), start(b)))
}

#' The files that describe an image which is being replaced
#' `file` from `describe_file()`.
#' @noRd
stale_sidecars <- function(file) {
  beside <- lapply(sidecars(file$path), function(paths) paths[utils::file_test("-f", paths)])
  if (file$format %in% c("grid", "NIfTI")) beside$world <- NULL
  # A world file may have been put there for the new file, and a .wld may place another picture.
  stem <- sub("[^.]*$", "", file$path, useBytes = TRUE)
  pictures <- paste0(stem, c("tif", "tiff", "png", "jpg", "jpeg", "gif", "bmp"))
  is_shared <- grepl("wld$", beside$world, ignore.case = TRUE) & sum(file.exists(pictures)) > 1L
  kept <- beside$world[is_shared | !file.exists(file$path)]
  if (length(kept) > 0L) {
    caution(
      file$label, " lies beside the world file ", basename(kept[1L]), ", which programs may take ",
      "for its place. If that is another image's, remove it or choose another name."
    )
  }
  setdiff(unlist(beside), kept)
}
