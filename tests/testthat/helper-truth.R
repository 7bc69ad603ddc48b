# The model's formulas in plain R, with none of the package's code.

# Every interacting pair of pixels: `from`, `to` and the position `r`.
plain_pairs <- function(Z, R, boundary = "free") {
  sides <- dim(Z)
  at <- arrayInd(seq_along(Z), sides)
  pairs <- lapply(seq_len(nrow(R@Rmat)), function(r) {
    to <- t(at) + as.double(R@Rmat[r, ])
    if (boundary == "periodic") to <- (to - 1) %% sides + 1
    within <- which(colSums(to < 1 | to > sides) == 0)
    to <- 1 + colSums((to[, within, drop = FALSE] - 1) * cumprod(c(1, sides))[seq_along(sides)])
    cbind(within, to, rep(r, length(to)))
  })
  pairs <- do.call(rbind, c(list(matrix(0, 0, 3)), pairs))
  colnames(pairs) <- c("from", "to", "r")
  pairs[!is.na(Z[pairs[, "from"]]) & !is.na(Z[pairs[, "to"]]), , drop = FALSE]
}

# The co-occurrences of fields like `Z`, which are the rows of `fields`.
plain_counts <- function(Z, R, n_labels, boundary = "free", fields = rbind(as.vector(Z))) {
  pairs <- plain_pairs(Z, R, boundary)
  cells <- fields[, pairs[, "from"], drop = FALSE] + n_labels * fields[, pairs[, "to"]] +
    n_labels^2 * rep(pairs[, "r"] - 1, each = nrow(fields))
  size <- nrow(fields) * n_labels^2 * nrow(R@Rmat)
  matrix(as.double(tabulate(row(cells) + nrow(fields) * cells, size)), nrow(fields))
}

plain_energies <- function(fields, Z, R, theta, alpha = NULL, boundary = "free", weights = NULL) {
  n_labels <- nrow(theta)
  pairs <- plain_pairs(Z, R, boundary)
  cells <- fields[, pairs[, "from"], drop = FALSE] + n_labels * fields[, pairs[, "to"]] +
    n_labels^2 * rep(pairs[, "r"] - 1, each = nrow(fields))
  if (is.null(weights)) weights <- rep(1, length(Z) * nrow(R@Rmat))
  factors <- as.vector(weights)[pairs[, "from"] + length(Z) * (pairs[, "r"] - 1)]
  energies <- as.vector(matrix(theta[as.vector(cells) + 1], nrow(fields)) %*% factors)
  if (is.null(alpha)) {
    return(energies)
  }
  alpha <- matrix(alpha, length(Z), n_labels, byrow = length(alpha) == n_labels)
  own <- alpha[cbind(as.vector(col(fields)), as.vector(fields) + 1)]
  energies + rowSums(matrix(own, nrow(fields)), na.rm = TRUE)
}

log_sum_exp <- function(x) max(x) + log(sum(exp(x - max(x))))

# All fields that agree with `Z` where it is fixed or NA, with their exact probabilities.
enumerate <- function(Z, R, theta, fixed = FALSE, ...) {
  free <- which(!is.na(Z) & !fixed)
  labels <- arrayInd(seq_len(nrow(theta)^length(free)), rep(nrow(theta), length(free))) - 1L
  fields <- matrix(Z, nrow(labels), length(Z), byrow = TRUE)
  fields[, free] <- labels
  energies <- plain_energies(fields, Z, R, theta, ...)
  list(fields = fields, logz = log_sum_exp(energies), p = exp(energies - log_sum_exp(energies)))
}

# A row of conditional probabilities per pixel, from the energies of whole fields.
plain_conditionals <- function(Z, R, theta, ...) {
  rows <- lapply(seq_along(Z), function(pixel) {
    others <- seq_along(Z) != pixel
    if (is.na(Z[pixel])) rep(NA, nrow(theta)) else enumerate(Z, R, theta, others, ...)$p
  })
  do.call(rbind, rows)
}

plain_log_pl <- function(Z, R, theta, ...) {
  own <- plain_conditionals(Z, R, theta, ...)[cbind(seq_along(Z), as.vector(Z) + 1)]
  sum(log(own), na.rm = TRUE)
}

# The log normalising constant of a strip under mrfi(1), by a transfer matrix between columns.
strip_logz <- function(sides, theta) {
  n_labels <- nrow(theta)
  columns <- arrayInd(seq_len(n_labels^sides[1]), rep(n_labels, sides[1]))
  within <- apply(columns, 1, function(z) sum(theta[cbind(z[-sides[1]], z[-1], 1)]))
  between <- Reduce(`+`, lapply(asplit(columns, 2), function(row) theta[row, row, 2]))
  step <- exp(between + rep(within, each = length(within)))
  state <- exp(within)
  total <- 0
  for (column in seq_len(sides[2] - 1)) {
    total <- total + log(sum(state))
    state <- (state / sum(state)) %*% step
  }
  total + log(sum(state))
}

# Onsager's share of unequal neighbours in an infinite lattice with the potential `phi`.
onsager_disagreement <- function(phi) {
  k <- 2 * sinh(-phi) / cosh(phi)^2
  elliptic <- integrate(function(t) 1 / sqrt(1 - k^2 * sin(t)^2), 0, pi / 2)$value
  correlation <- (1 + 2 / pi * (2 * tanh(phi)^2 - 1) * elliptic) / tanh(-phi) / 2
  (1 - correlation) / 2
}

# Central differences, with a column per argument if `f` gives a vector.
slopes <- function(f, at, step = 1e-5) {
  drop(sapply(seq_along(at), function(p) {
    move <- step * (seq_along(at) == p)
    (f(at + move) - f(at - move)) / (2 * step)
  }))
}

# The exact maximum likelihood estimate on a strip under mrfi(1), with its standard errors.
strip_maximum <- function(Z, family) {
  statistics <- smr_stat(Z, mrfi(1), family)
  loss <- function(par) {
    strip_logz(dim(Z), expand_array(par, family, mrfi(1), max(Z))) - sum(statistics * par)
  }
  found <- optim(0 * statistics, loss,
    method = "BFGS", hessian = TRUE, control = list(fnscale = length(Z), reltol = 1e-12)
  )
  list(par = found$par, se = sqrt(diag(solve(found$hessian))), loglik = -found$value)
}
