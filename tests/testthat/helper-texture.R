# Winding bands four pixels wide, which no model of near neighbours draws.
winding_bands <- function(side = 80) {
  x <- row(matrix(0, side, side))
  courses <- lapply(seq(8, side, by = 16), function(at) at + 4 * sin(x / (5 + at %% 3) + at))
  1L * Reduce(`|`, lapply(courses, function(course) abs(col(x) - course) < 2))
}

# Total variation between the shares of pairs in two fields, at the worst position.
worst_pair_gap <- function(X, Z, R = mrfi(10, "m")) {
  shares <- lapply(list(X, Z), function(x) proportions(cohist(x, R, max(Z, na.rm = TRUE)), 3))
  max(apply(abs(shares[[1]] - shares[[2]]), 3, sum)) / 2
}
