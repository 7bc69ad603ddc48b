# A name in a folder that is removed when the calling test ends.
scratch_file <- function(name, env = parent.frame()) {
  testthat::skip_if_not_installed("withr")
  file.path(withr::local_tempdir(.local_envir = env), name)
}

# A file with exactly these bytes, or this text in UTF-8.
file_holding <- function(content, name, env = parent.frame()) {
  path <- scratch_file(name, env)
  writeBin(if (is.raw(content)) content else charToRaw(enc2utf8(content)), path)
  path
}

file_bytes <- function(path) readBin(path, "raw", file.size(path))

folder_of <- function(path) list.files(dirname(path), all.files = TRUE, no.. = TRUE)

expect_file_error <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "mrf2d_error")
}

without_geometry <- function(x) `attr<-`(x, "geometry", NULL)

read_back <- function(x, name, ...) {
  read_field(write_field(x, scratch_file(name), ...))
}

read_grid_text <- function(text, ..., name = "grid.csv") {
  testthat::skip_if_not_installed("data.table")
  read_field(file_holding(text, name), ...)
}

# A picture with 1 2 3 above 4 5 6, as Y[x, y].
upright_picture <- function() cbind(c(4, 5, 6), c(1, 2, 3))

pack_integers <- function(values, size, endian = "little") {
  bytes <- outer(256^(seq_len(size) - 1), values, function(unit, value) value %/% unit %% 256)
  as.raw(if (endian == "big") bytes[size:1, ] else bytes)
}

# Replace bytes, counting from 0 as format specifications do.
patch_file <- function(path, offset, bytes) {
  writeBin(replace(file_bytes(path), offset + seq_along(bytes), bytes), path)
  path
}

cut_file <- function(path, keep) {
  writeBin(utils::head(file_bytes(path), keep), path)
  path
}

# A PNG from its stored lines, for the depths and chunks that the png package does not write.
png_bytes <- function(sides, bits, colour_type, lines, chunks = list()) {
  chunk <- function(type, data) {
    # A gzip file ends with the same checksum that PNG uses.
    zipped <- scratch_file("chunk.gz")
    connection <- gzfile(zipped, "wb")
    writeBin(c(charToRaw(type), data), connection)
    close(connection)
    checksum <- rev(utils::tail(file_bytes(zipped), 8)[1:4])
    c(pack_integers(length(data), 4, "big"), charToRaw(type), data, checksum)
  }
  header <- c(pack_integers(sides, 4, "big"), as.raw(c(bits, colour_type, 0, 0, 0)))
  pixels <- memCompress(unlist(lapply(lines, function(line) c(raw(1), as.raw(line)))), "gzip")
  chunks <- c(list(IHDR = header), chunks, list(IDAT = pixels, IEND = raw()))
  signature <- as.raw(c(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a))
  c(signature, unlist(Map(chunk, names(chunks), chunks), use.names = FALSE))
}

# One strip of 3 x 2 grey bytes, unless tags (named by their numbers) say otherwise.
tiff_page <- function(pixels = as.raw(1:6), ...) {
  tags <- list("256" = 3, "257" = 2, "258" = 8, "259" = 1, "262" = 1, "279" = length(pixels))
  list(pixels = pixels, tags = utils::modifyList(tags, list(...)))
}

# Tags hold 32-bit integers, text, or doubles if they are given as raw bytes.
tiff_bytes <- function(..., endian = "little") {
  pack <- function(values, size = 4) pack_integers(values, size, endian)
  bytes <- c(charToRaw(if (endian == "big") "MM" else "II"), pack(42, 2), pack(0))
  link <- 5:8
  for (page in list(...)) {
    tags <- page$tags
    in_tiles <- !is.null(tags[["322"]])
    tags[[if (in_tiles) "324" else "273"]] <- length(bytes) + cumsum(c(0, page$breaks))
    bytes <- c(bytes, page$pixels)
    entries <- raw()
    for (tag in sort(as.numeric(names(tags)))) {
      value <- tags[[as.character(tag)]]
      type <- if (is.character(value)) c(2, 1) else if (is.raw(value)) c(12, 8) else c(4, 4)
      data <- if (is.numeric(value)) pack(value) else value
      if (is.character(value)) data <- c(charToRaw(value), raw(1))
      field <- if (length(data) > 4) pack(length(bytes)) else data[1:4]
      if (length(data) > 4) bytes <- c(bytes, data)
      entries <- c(entries, pack(c(tag, type[1]), 2), pack(length(data) / type[2]), field)
    }
    bytes[link] <- pack(length(bytes))
    bytes <- c(bytes, pack(length(tags), 2), entries, pack(0))
    link <- length(bytes) - 3:0
  }
  bytes
}

# A page of integer channels, each Y[x, y], in strips or tiles that need not divide it.
blocked_page <- function(channels, bits, block, tiled, planar, deflate, endian = "little") {
  sides <- dim(channels[[1]])
  if (!tiled) block[1] <- sides[1]
  padded <- array(0, c(length(channels), ceiling(sides / block) * block))
  for (k in seq_along(channels)) {
    padded[k, seq_len(sides[1]), seq_len(sides[2])] <- channels[[k]][, sides[2]:1]
  }
  groups <- if (planar) as.list(seq_along(channels)) else list(seq_along(channels))
  starts <- expand.grid(
    x = seq(0, sides[1] - 1, block[1]), y = seq(0, sides[2] - 1, block[2]), k = seq_along(groups)
  )
  blocks <- Map(function(x, y, k) {
    lines <- seq_len(if (tiled) block[2] else min(block[2], sides[2] - y))
    values <- c(padded[groups[[k]], x + seq_len(block[1]), y + lines])
    bytes <- pack_integers(values, bits / 8, endian)
    if (deflate) memCompress(bytes, "gzip") else bytes
  }, starts$x, starts$y, starts$k)
  layout <- if (tiled) {
    list("322" = block[1], "323" = block[2], "325" = lengths(blocks), "279" = NULL)
  } else {
    list("278" = block[2], "279" = lengths(blocks))
  }
  page <- do.call(tiff_page, c(layout, list(
    pixels = unlist(blocks), "256" = sides[1], "257" = sides[2], "258" = bits,
    "259" = if (deflate) 8 else 1, "277" = length(channels), "284" = 1 + planar,
    "338" = if (length(channels) > 1) rep(0, length(channels) - 1),
    "339" = 1 + any(unlist(channels) < 0)
  )))
  c(page, list(breaks = utils::head(lengths(blocks), -1)))
}

# Pages that hold the upright picture plus 0, 10, 20 and so on, under a description.
described_pages <- function(count, text, ...) {
  lapply(seq_len(count), function(k) {
    tiff_page(as.raw(1:6 + 10 * (k - 1)), "270" = if (k == 1) text, ...)
  })
}

as_doubles <- function(...) writeBin(c(...), raw(), endian = "little")

# The tags of pixels 10 wide and 20 high, with the top left corner at (10, 80) and no system.
map_page <- function(...) {
  tiff_page(..., "33550" = as_doubles(10, 20, 0), "33922" = as_doubles(0, 0, 0, 10, 80, 0))
}

read_tiff_pages <- function(..., slice = NULL) {
  read_field(file_holding(tiff_bytes(...), "image.tif"), slice = slice)
}

# The picture of `upright_picture()` on a map.
small_raster <- function(values = 1:6, layers = 1) {
  testthat::skip_if_not_installed("terra")
  terra::rast(
    nrows = 2, ncols = 3, nlyrs = layers, xmin = 500, xmax = 530, ymin = 100, ymax = 140,
    crs = "+proj=utm +zone=33 +ellps=WGS84", vals = values
  )
}

# A 2 x 3 x 4 scan whose transforms are oblique, mirrored and unlike each other.
small_scan <- function(values = array(1:24, 2:4)) {
  testthat::skip_if_not_installed("RNifti")
  RNifti::asNifti(values, reference = list(
    pixdim = c(-1, 2, 3, 4, 0, 0, 0, 0), qform_code = 1L, sform_code = 2L,
    quatern_b = 0.125, quatern_c = 0.25, quatern_d = 0.5,
    qoffset_x = 10, qoffset_y = 20, qoffset_z = 30,
    srow_x = c(2, 0, 1, -5), srow_y = c(0, 3, 0.5, -6), srow_z = c(0, 0, 4, -7)
  ))
}

scan_file <- function(name, image = small_scan(), ..., env = parent.frame()) {
  testthat::skip_if_not_installed("RNifti")
  path <- scratch_file(name, env)
  RNifti::writeNifti(image, path, ...)
  path
}

# Flat blocks of 8 x 8 pixels survive compression.
jpeg_blocks <- function() {
  testthat::skip_if_not_installed("jpeg")
  jpeg::writeJPEG(kronecker(rbind(1:3, 4:6), matrix(40 / 255, 8, 8)), raw(), quality = 1)
}

read_jpeg_bytes <- function(bytes) read_field(file_holding(bytes, "a.jpg"))

with_exif <- function(bytes, exif) {
  size <- pack_integers(length(exif) + 8, 2, "big")
  c(bytes[1:2], as.raw(c(0xff, 0xe1)), size, charToRaw("Exif"), raw(2), exif, bytes[-(1:2)])
}

read_png_lines <- function(...) {
  testthat::skip_if_not_installed("png")
  read_field(file_holding(png_bytes(...), "a.png"))
}

raster_file <- function(raster, ..., env = parent.frame()) {
  force(raster)
  path <- scratch_file("map.tif", env)
  terra::writeRaster(raster, path, ...)
  path
}

# A scan whose voxels are stored with these axes backwards and then in this order, in one place.
turned_scan <- function(values, flips = integer(), axes = 1:3, shift = 0, forms = c("s", "q")) {
  testthat::skip_if_not_installed("RNifti")
  affine <- rbind(c(1.6, -1.8, 0, -30 + shift), c(1.2, 2.4, 0, -20), c(0, 0, 4, 10), c(0, 0, 0, 1))
  index <- lapply(dim(values), seq_len)
  for (axis in flips) {
    index[[axis]] <- rev(index[[axis]])
    affine[, 4] <- affine[, 4] + affine[, axis] * (dim(values)[axis] - 1)
    affine[, axis] <- -affine[, axis]
  }
  image <- RNifti::asNifti(aperm(do.call(`[`, c(list(values), index)), axes))
  affine <- structure(affine[, c(axes, 4)], code = 1L)
  RNifti::pixdim(image) <- c(2, 3, 4)[axes]
  if ("q" %in% forms) RNifti::qform(image) <- affine
  if ("s" %in% forms) RNifti::sform(image) <- affine
  image
}

read_described <- function(count, text, ...) {
  do.call(read_tiff_pages, c(described_pages(count, text), list(...)))
}

# A map of `small_raster()`'s size, whose classes have codes, names and colours.
cover_legend <- data.frame(
  code = c(11, 41, 82), name = c("water", "for\u00eat & <scrub>", "crops"),
  colour = c("#0000FF", "#00FF00", "#D2B48C")
)
cover_raster <- function(codes = c(82, 11, 11, 41, NA, 82)) {
  raster <- small_raster(codes)
  raster <- terra::categories(raster, value = stats::setNames(cover_legend[1:2], c("id", "cover")))
  terra::coltab(raster) <- cover_legend[c("code", "colour")]
  raster
}

# A scene of 30 x 20 pixels of 10 m, dark on the left and bright on the right.
halves_raster <- function() {
  testthat::skip_if_not_installed("terra")
  values <- rep(rep(c(0, 10), each = 15), 20) + sin(1:600)
  terra::rast(
    nrows = 20, ncols = 30, xmin = 5e5, xmax = 5e5 + 300, ymin = 4e6, ymax = 4e6 + 200,
    crs = "EPSG:32633", vals = values
  )
}

# Features on that scene, from text whose coordinates count its pixels.
shapes_of <- function(wkt, ...) {
  testthat::skip_if_not_installed("sf")
  geometry <- sf::st_set_crs(sf::st_as_sfc(wkt) * 10 + c(5e5, 4e6), 32633)
  sf::st_sf(..., geometry = geometry)
}

box_text <- function(left, right, bottom, top) {
  corners <- paste(c(left, right, right, left, left), c(bottom, bottom, top, top, bottom))
  paste0("POLYGON((", toString(corners), "))")
}

# Evaluate code in the C locale.
in_c_locale <- function(code) {
  testthat::skip_on_os("windows")
  withr::with_locale(c(LC_CTYPE = "C"), code)
}

unmarked <- function(text) `Encoding<-`(enc2utf8(text), "unknown")
