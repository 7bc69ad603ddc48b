# Makes the README's picture. Run from the package's root, with it installed.
library(mrf2d)
panels <- list(cplot(brain_phantom), autoplot(segment_image(brain_phantom)))
grDevices::png("man/figures/segmentation.png", 700, 330, res = 90)
grid::grid.draw(do.call(cbind, c(lapply(panels, ggplot2::ggplotGrob), size = "max")))
grDevices::dev.off()
