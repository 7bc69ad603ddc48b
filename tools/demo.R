# Five analyses. The argument is the folder for their pictures. Two take real data from CRAN, and
# simulated data if it cannot be reached.
library(mrf2d)
folder <- commandArgs(TRUE)[1L]
dir.create(folder, showWarnings = FALSE)
set.seed(1)

#' `name` character(1); `picture` a ggplot.
save_picture <- function(name, picture) {
  ggplot2::ggsave(file.path(folder, paste0(name, ".png")), picture,
    width = 6, height = 5, dpi = 120, bg = "white"
  )
}

#' One data set from a source package on CRAN, kept in _build/ for the next run
#' `name`, `package` character(1). Gives the data, or NULL.
cran_data <- function(name, package) {
  file <- file.path(package, "data", paste0(name, ".rda"))
  store <- file.path("_build", "demo-data")
  fetch <- function() {
    if (!file.exists(file.path(store, file))) {
      if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1L, local.only = TRUE)
      archive <- utils::download.packages(package, tempdir(), type = "source", quiet = TRUE)[1L, 2L]
      utils::untar(archive, file, exdir = store)
    }
    load(file.path(store, file))
    get(name, inherits = FALSE)
  }
  tryCatch(suppressWarnings(fetch()), error = function(error) {
    cat("Could not get", name, "from", package, "on CRAN, so simulated data stand in.\n\n")
  })
}

cat("\n== 1. A texture: find its interactions, fit them, and draw a new one ==\n\n")
positions <- select_mrfi(field1, mrfi(6, "m"), "oneeach")$mrfi
texture <- fit_ml(field1, positions, "oneeach")
summary(texture)
print(confint(texture))
save_picture("1-texture", dplot(field1))
save_picture("1-potentials", plot(texture))
save_picture("1-simulated", dplot(simulate(texture)[[1L]]))

cat("\n== 2. The same texture, recovered from under noise and a trend ==\n\n")
cubic <- polynomial_2d(c(3, 3), dim(hfield1))
hidden <- fit_ghm(hfield1, positions, texture$theta, cubic, method = "meanfield")
summary(hidden)
cat(sprintf("Pixels right: %.1f%%\n", 100 * mean(hidden$Z_pred == field1)))
save_picture("2-noisy", cplot(hfield1))
save_picture("2-recovered", dplot(hidden$Z_pred))

cat("\n== 3. A map: draw another like it, and fill the gaps under clouds ==\n\n")
heather <- cran_data("heather", "spatstat.data")
if (!is.null(heather)) cat("Heather in Sweden (Diggle 1981), by way of spatstat.data.\n")
map <- if (is.null(heather)) field1 else 1L * heather$coarse$m
twin <- rmrf2d_like(map)
cat(sprintf("The draw's shares of pairs are within %.3f of the map's.\n", attr(twin, "gap")))
cloud <- sin(row(map) / 6) * sin(col(map) / 5) > 0.5
clouded <- replace(map, cloud, NA)
chance <- predict(fit_pl(clouded, mrfi(1), alpha = ~1), type = "filled")[, , "1"]
cat(sprintf(
  "Pixels right under the clouds: %.1f%%, where it expects %.1f%%.\n",
  100 * mean(((chance > 0.5) == map)[cloud]), 100 * mean(pmax(chance, 1 - chance)[cloud])
))
save_picture("3-map", dplot(map))
save_picture("3-drawn", dplot(twin))
save_picture("3-clouded", dplot(clouded))
save_picture("3-filled", cplot(chance))

cat("\n== 4. A head scan, segmented in one call ==\n\n")
scan <- cran_data("bold5000", "mrf2d")
if (!is.null(scan)) cat("An MRI slice of BOLD5000 (Chang et al. 2019), by way of mrf2d 1.0.\n")
if (is.null(scan)) scan <- brain_phantom
tissues <- segment_image(scan, 4)
summary(tissues)
save_picture("4-scan", cplot(scan))
save_picture("4-tissues", autoplot(tissues))

cat("\n== 5. A simulated flower, cut out of its picture from three strokes ==\n\n")
x <- row(matrix(0, 320, 240)) - 160
y <- col(x) - 120
flower <- sqrt(x^2 + y^2) < 72 + 18 * sin(7 * atan2(y, x))
photo <- Map(
  function(ground, petals, wave) {
    level <- ifelse(flower, petals + 40 * cos(x / 18), ground + 60 * sin(x / wave) * cos(y / 22))
    pmin(pmax(round(level + rnorm(length(x), sd = 6)), 0), 255)
  },
  c(red = 110, green = 140, blue = 80), c(200, 130, 90), c(28, 45, 17)
)
strokes <- array(NA, dim(flower))
strokes[abs(y) < 2 & abs(x) < 50] <- "flower"
strokes[abs(abs(y) - 106) < 2 & abs(x) < 140] <- "ground"
cutout <- segment_image(photo, train = strokes)
print(cutout)
found <- levels(cutout$Z_pred)[cutout$Z_pred + 1L]
cat(sprintf("Pixels right: %.1f%%\n", 100 * mean((found == "flower") == flower)))
save_picture("5-strokes", dplot(strokes, legend = TRUE))
save_picture("5-cutout", autoplot(cutout, type = "overlay"))

cat("\nThe pictures are in", normalizePath(folder), "\n")
