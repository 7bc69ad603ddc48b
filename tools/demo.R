# Four analyses of bundled or simulated data. The argument is the folder for their pictures.
library(mrf2d)
folder <- commandArgs(TRUE)[1L]
dir.create(folder, showWarnings = FALSE)
set.seed(1)

#' @param name `character(1)`.
#' @param picture A ggplot.
save_picture <- function(name, picture) {
  ggplot2::ggsave(file.path(folder, paste0(name, ".png")), picture,
    width = 6, height = 5, dpi = 120, bg = "white"
  )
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

cat("\n== 3. A simulated head scan, segmented in one call ==\n\n")
tissues <- segment_image(brain_phantom)
summary(tissues)
save_picture("3-scan", cplot(brain_phantom))
save_picture("3-tissues", autoplot(tissues))

cat("\n== 4. A simulated flower, cut out of its picture from three strokes ==\n\n")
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
save_picture("4-strokes", dplot(strokes, legend = TRUE))
save_picture("4-cutout", autoplot(cutout, type = "overlay"))

cat("\nThe pictures are in", normalizePath(folder), "\n")
