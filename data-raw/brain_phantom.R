# Makes brain_phantom. Run from the package's root.
set.seed(1)
x <- (row(matrix(0, 176, 256)) - 88.5) / 80
y <- (col(x) - 128.5) / 112
radius <- sqrt((x * (1 + 0.08 * y))^2 + y^2)
angle <- atan2(y, abs(x))

# Folds are waves in the depth of the cortex, a little different on each side.
folds <- sin(19 * angle + 2 * sin(5 * angle + sign(x)) + 9 * radius * cos(3 * angle))
ventricles <- ((abs(x) - 0.09 - 0.9 * y^2) / 0.075)^2 + (y / 0.3)^2 < 1
nuclei <- ((abs(x) - 0.3) / 0.1)^2 + (y / 0.15)^2 < 1

tissue <- matrix(0L, 176, 256)
tissue[radius < 1] <- 3L # scalp
tissue[radius < 0.95] <- 0L # skull
tissue[radius < 0.89] <- 1L # fluid
tissue[radius < 0.85 - 0.16 * pmax(folds, 0)^4] <- 2L # grey matter
tissue[radius < 0.65 - 0.11 * folds] <- 3L # white matter
tissue[nuclei | (abs(x) < 0.08 & abs(y) > 0.38 & tissue == 3L & radius < 0.89)] <- 2L
tissue[ventricles | (abs(x) < 0.02 & abs(y) > 0.42 & radius < 0.89)] <- 1L

values <- rnorm(length(tissue), c(10, 120, 205, 295)[tissue + 1], c(8, 30, 28, 24)[tissue + 1])
brain_phantom <- matrix(round(values), 176)
save(brain_phantom, file = file.path("data", "brain_phantom.rda"), compress = "xz")
