# TIFF files that are written a few lines at a time, from the top. A `shape` is a `list` of their
# `sides` and `geometry`, the names of their `layers`, and the `size` of a value: 1 for labels, of
# which 255 marks `NA`, or 4 for floats. Labels may have `classes`, from `class_table()`.

#' Write a file that is too large to hold, and check that it reads back
#' `draft`, `refuse` as `write_safely()` gives them; `shape` a shape; `produce` function(put), which
#' passes `put()` each run of lines, as a matrix of layers by pixels.
#' @noRd
write_by_lines <- function(draft, refuse, shape, produce) {
  watch <- function(code) watch_library(code, refuse, fatal = paste0(gdal_faults, "|writing"))
  classes <- shape$classes
  if (any(abs(classes$code %||% 0) > 2^24)) classes$code <- classes$label # past a float's digits
  is_recoded <- any(classes$code != classes$label)
  if (is_recoded && !all(classes$code %in% 0:254)) shape$size <- 4
  is_plain <- !identical(shape$geometry$type, "raster") &&
    prod(shape$sides, length(shape$layers), shape$size) < 2^31 - 2^24
  writer <- watch((if (is_plain) plain_line_writer else map_line_writer)(draft, shape))
  on.exit(try(suppressWarnings(writer$close()), silent = TRUE))
  counts <- sums <- numeric()
  produce(function(values) {
    if (is_recoded) values[] <- classes$code[match(values, classes$label)]
    count <- ncol(values) / shape$sides[1L]
    watch(writer$put(values, sum(counts) + 1, count))
    counts <<- c(counts, count)
    sums <<- c(sums, sum(values + 1, na.rm = TRUE))
  })
  on.exit()
  watch(writer$close())
  found <- tryCatch(sum_runs(draft, counts), mrf2d_error = function(error) NULL)
  if (!isTRUE(all.equal(found, sums, tolerance = 1e-9))) refuse("it does not read back the same")
  write_legends(draft, list(classes), refuse)
}

#' The sum of the values in each run of a file's lines, with 1 added to each so that 0 counts
#' `path` character(1); `counts` numeric, the lines in each run, from the top.
#' @noRd
sum_runs <- function(path, counts) {
  raster <- open_tiff(describe_input(path, "filename"), NULL)
  firsts <- raster$sides[2L] + 1 - cumsum(counts)
  vapply(seq_along(counts), function(k) {
    layers <- raster$decode(list(c(1, raster$sides[1L]), firsts[k] + c(0, counts[k] - 1)))
    sum(vapply(layers, function(values) sum(values + 1, na.rm = TRUE), 0))
  }, 0)
}

#' `path` character(1); `shape` a shape. Gives a list of the functions `put(values, first, count)`
#' and `close()`.
#' @noRd
map_line_writer <- function(path, shape) {
  raster <- empty_raster(map_geometry(shape$geometry, shape$sides), shape$layers)
  terra::writeStart(
    raster, path,
    filetype = "GTiff", datatype = if (shape$size == 1) "INT1U" else "FLT4S", progress = 0,
    gdal = geotiff_options
  )
  # GDAL would hold back written lines until they fill a twentieth of the machine's memory.
  cache <- terra::gdalCache()
  terra::gdalCache(min(cache, 64))
  list(
    put = function(values, first, count) {
      terra::writeValues(raster, as.double(t(values)), first, count)
    },
    close = function() {
      on.exit(terra::gdalCache(cache))
      terra::writeStop(raster)
    }
  )
}

#' `path` character(1); `shape` a shape.
#' @noRd
plain_line_writer <- function(path, shape) {
  tags <- c(pixel_tags(shape$sides, length(shape$layers), shape$size), shape$geometry$tags)
  tags$offsets <- 8
  if (shape$size == 1) tags$no_data <- "255"
  directory <- 8 + tags$counts + tags$counts %% 2
  connection <- file(path, "wb")
  writeBin(c(charToRaw("II"), little_endian(42, 2L), little_endian(directory)), connection)
  list(
    put = function(values, first, count) writeBin(pack_values(values, shape$size), connection),
    close = function() {
      on.exit(close(connection))
      writeBin(c(raw(tags$counts %% 2), tiff_directory_bytes(tags, directory, 0)), connection)
    }
  )
}

#' Labels or numbers as the bytes of a shape, and back
#' `values` numeric; `bytes` raw; `size` numeric(1), as in a shape.
#' @noRd
pack_values <- function(values, size) {
  values <- replace(as.vector(values), is.na(values), if (size == 1) 255L else NaN)
  if (size == 1) as.raw(values) else writeBin(as.double(values), raw(), 4L, "little")
}

unpack_values <- function(bytes, size) {
  if (size == 1) {
    return(c(0:254, NA)[as.integer(bytes) + 1L])
  }
  readBin(bytes, "double", length(bytes) / 4, size = 4L, endian = "little")
}
