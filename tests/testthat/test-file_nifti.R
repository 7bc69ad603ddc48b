voxels <- array(as.double(1:24), 2:4)

transforms <- function(image) {
  lapply(c(TRUE, FALSE), function(first) matrix(RNifti::xform(image, first), 4))
}

test_that("files and objects keep their voxel order", {
  sources <- list(small_scan(), scan_file("a.nii"), scan_file("a.nii.gz", version = 2))
  for (source in c(sources, list(RNifti::readNifti(sources[[2]], internal = TRUE)))) {
    expect_identical(without_geometry(read_field(source)), voxels)
    expect_identical(without_geometry(read_field(source, slice = 3)), voxels[, , 3])
    expect_file_error(read_field(source, slice = 5), "has 4 slices")
  }
})

test_that("the voxels come from the file named, whatever its case or neighbours", {
  path <- scan_file("a.nii.gz")
  file.copy(scan_file("b.nii", small_scan(-voxels)), sub(".gz$", "", path))
  expect_identical(without_geometry(read_field(path)), voxels)
  expect_identical(read_field(file_holding(file_bytes(path), "A.Nii.GZ")), read_field(path))
})

test_that("a fourth axis and colours become channels", {
  series <- scan_file("a.nii", array(1:48, c(2:4, 2)))
  expected <- list(channel1 = voxels[, , 2], channel2 = voxels[, , 2] + 24)
  expect_identical(without_geometry(read_field(series, 2)), expected)
  shares <- function(...) array(c(...), 2:1) / 255
  colour <- RNifti::rgbArray(shares(255, 0), shares(0, 0), shares(255, 0), shares(255, 0))
  found <- read_field(scan_file("a.nii", colour, datatype = "rgba"))
  expect_equal(lapply(found, c), list(red = c(255, NA), green = c(0, NA), blue = c(255, NA)))
})

test_that("wide integers and scaling are exact", {
  skip_if(.Platform$endian == "big")
  stored <- function(type, bytes) {
    path <- scan_file("a.nii", array(0L, c(2, 2)), datatype = type, env = parent.frame())
    patch_file(path, 352, bytes)
  }
  path <- stored("uint32", pack_integers(4e9, 4))
  expect_identical(read_field(path)[1], 4e9)
  expect_file_error(read_field(RNifti::readNifti(path, internal = TRUE)), "too wide")
  expect_identical(read_field(stored("int64", pack_integers(-2^40, 8)))[1], -2^40)
  for (type in c("uint8", "uint32")) {
    path <- patch_file(stored(type, as.raw(3)), 112, writeBin(c(0.5, 10), raw(), size = 4))
    expect_identical(read_field(path)[1:2], c(11.5, 10))
  }
})

test_that("labels keep both transforms", {
  source <- scan_file("a.nii")
  geometry <- attr(read_field(source), "geometry")
  fit <- structure(list(Z_pred = voxels %% 3, geometry = geometry), class = "hmrfout")
  written <- RNifti::readNifti(write_field(fit, scratch_file("labels.nii.gz")))
  expect_equal(as.vector(written), 1:24 %% 3)
  expect_equal(transforms(written), transforms(RNifti::readNifti(source)), tolerance = 1e-6)
})

test_that("a written slice stays where it was in space", {
  source <- scan_file("a.nii")
  shift <- replace(diag(4), 15, 2)
  expected <- lapply(transforms(RNifti::readNifti(source)), `%*%`, shift)
  for (name in c("b.nii", "b.nii.gz")) {
    slice <- read_field(source, slice = 3)
    path <- write_field(slice, scratch_file(name))
    expect_equal(read_field(path), slice, tolerance = 1e-6)
    found <- transforms(RNifti::readNifti(path))
    expect_equal(lapply(found, `[`, , -3), lapply(expected, `[`, , -3), tolerance = 1e-6)
  }
})

test_that("a NIfTI round trip keeps values", {
  skip_if_not_installed("RNifti")
  channels <- list(channel1 = voxels[, , 1], channel2 = -voxels[, , 1])
  long <- matrix(as.double(1:40000))
  for (x in list(voxels * 1000, replace(voxels, 2, NA), voxels / 7, channels, long, matrix(1))) {
    expect_identical(without_geometry(read_back(x, "a.nii")), x)
  }
})

test_that("damaged, oversized and unsupported files are refused", {
  skip_if(.Platform$endian == "big")
  patched <- function(offset, values) {
    read_field(patch_file(scan_file("a.nii"), offset, pack_integers(values, 2)))
  }
  expect_file_error(patched(0, 1), "not a NIfTI file")
  expect_file_error(patched(40, 9), "header is not valid")
  expect_file_error(patched(42, rep(30000, 3)), "past the limit")
  expect_file_error(patched(70, 32), "complex or unknown voxels")
  expect_file_error(read_field(cut_file(scan_file("a.nii"), 100)), "header is incomplete")
  expect_file_error(read_field(cut_file(scan_file("a.nii"), -1)), "cannot hold 2 x 3 x 4")
  path <- scan_file("a.nii.gz", array(sin(1:8000), c(20, 20, 20)))
  bytes <- file_bytes(path)
  expect_file_error(read_field(cut_file(path, -2000)), "cut short or damaged")
  checksum <- length(bytes) - 5
  bytes[checksum] <- !bytes[checksum]
  expect_file_error(read_field(file_holding(bytes, "a.nii.gz")), "cut short or damaged")
})

test_that("voxels never start inside the header", {
  for (offset in c(0, 348)) {
    path <- patch_file(scan_file("a.nii"), 108, writeBin(offset, raw(), size = 4))
    expect_identical(read_field(path), read_field(scan_file("b.nii")))
  }
  path <- patch_file(scan_file("a.nii", version = 2), 168, raw(8))
  expect_identical(without_geometry(read_field(path)), voxels)
})

test_that("other output on the error stream is not damage", {
  path <- scan_file("a.nii.gz")
  on.exit(gcinfo(FALSE))
  on.exit(gctorture2(0), add = TRUE)
  printed_messages({
    gcinfo(TRUE)
    gctorture2(5000)
    found <- read_field(path)
    gctorture2(0)
    gcinfo(FALSE)
  })
  expect_identical(without_geometry(found), voxels)
})

test_that("the lowest 32-bit integer is a number, scaled or not", {
  path <- patch_file(scan_file("a.nii", datatype = "int32"), 352, writeBin(NA_integer_, raw()))
  expect_identical(c(read_field(path)), c(-2^31, 2:24))
  patch_file(path, 112, writeBin(c(2, 1), raw(), size = 4))
  expect_identical(c(read_field(path)), 2 * c(-2^31, 2:24) + 1)
})
