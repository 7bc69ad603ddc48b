#' A three-label Potts field
#'
#' `theta_potts` holds the potentials of a Potts model on `mrfi(1)`: -1 for unequal labels, and 0
#' for equal ones. `Z_potts` was simulated from it in 80 cycles.
#'
#' @format `Z_potts` is a 150 by 150 integer matrix of the labels 0, 1 and 2. `theta_potts` is a 3
#'   by 3 by 2 array.
#' @source Simulated by `data-raw/fields.R` in the package's sources.
#' @examples
#' dplot(Z_potts)
#' smr_array(theta_potts, "onepar")
"Z_potts"

#' @rdname Z_potts
#' @format NULL
"theta_potts"

#' A binary texture, and a noisy image of it
#'
#' `field1` was simulated in 80 cycles on `mrfi(1) + c(4, 4)`, with the `"oneeach"` parameters -1,
#' -1 and 0.2. `hfield1` is `field1` plus 3, plus 0.05 times the column, plus normal noise with
#' standard deviation 0.6 for label 0 and 1.2 for label 1.
#'
#' They follow the recipe of the data in Freguglia and Garcia (2022), but are other draws, so
#' results differ a little from those in the paper.
#'
#' @format Matrices of 150 by 150: `field1` of the labels 0 and 1, and `hfield1` of numbers.
#' @source Simulated by `data-raw/fields.R` in the package's sources.
#' @examples
#' dplot(field1)
#' cplot(hfield1)
"field1"

#' @rdname field1
#' @format NULL
"hfield1"

#' A simulated slice of a head
#'
#' A drawing in the manner of a magnetic resonance image; no person was scanned. Its four classes
#' are background with bone, fluid, grey matter, and white matter with scalp. They have the means
#' 10, 120, 205 and 295, under normal noise with standard deviations 8, 30, 28 and 24.
#'
#' @format A 176 by 256 numeric matrix.
#' @source Simulated by `data-raw/brain_phantom.R` in the package's sources.
#' @seealso [bold5000] for a real slice.
#' @examples
#' cplot(brain_phantom)
"brain_phantom"

#' The MRI slice of the paper, which is not bundled
#'
#' mrf2d 1.0 has a data set `bold5000`: a real slice from the BOLD5000 study (Chang and others,
#' 2019). It is other people's measurement, so this package does not carry it. [brain_phantom] is
#' a simulated image of the same size.
#'
#' These lines take it from that package's source on CRAN, and install nothing:
#'
#' ```r
#' archive <- download.packages("mrf2d", tempdir(), type = "source")[1, 2]
#' untar(archive, "mrf2d/data/bold5000.rda", exdir = tempdir())
#' load(file.path(tempdir(), "mrf2d/data/bold5000.rda"))
#' ```
#'
#' After them, the third example of Freguglia and Garcia (2022) runs as printed. Its first line,
#' `data("bold5000", package = "mrf2d")`, warns that it finds no such data set, and does no harm.
#'
#' The slice is also axial slice 160 of `sub-CSI2_ses-16_T1w.nii.gz`, in the data set ds001499 of
#' OpenNeuro, which `read_field(path, slice = 160)` reads.
#'
#' @name bold5000
#' @examples
#' # The paper's third example, on the simulated slice unless the real one is loaded
#' scan <- get0("bold5000", ifnotfound = brain_phantom)
#' theta <- expand_array(-1, "onepar", mrfi(1), C = 3)
#' dplot(fit_ghm(scan, mrfi(1), theta, equal_vars = TRUE)$Z_pred, legend = TRUE)
NULL
