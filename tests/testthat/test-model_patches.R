# Patches by spreading the lowest pixel number along every pair of equal labels.
plain_patches <- function(Z, mrfi) {
  at <- arrayInd(seq_along(Z), dim(Z))
  pairs <- do.call(rbind, lapply(asplit(positions_of(mrfi), 1L), function(step) {
    to <- t(t(at) + as.vector(step))
    inside <- which(colSums(t(to) < 1 | t(to) > dim(Z)) == 0)
    cbind(inside, array(seq_along(Z), dim(Z))[to[inside, , drop = FALSE]])
  }))
  pairs <- pairs[which(Z[pairs[, 1L]] == Z[pairs[, 2L]]), , drop = FALSE]
  id <- seq_along(Z)
  while (any(id[pairs[, 1L]] != id[pairs[, 2L]])) {
    for (i in seq_len(nrow(pairs))) id[pairs[i, ]] <- min(id[pairs[i, ]])
  }
  array(match(id, unique(id[!is.na(Z)])), dim(Z))
}

patch_cases <- function() {
  noise <- function(sides) array(sample(0:3, prod(sides), TRUE, c(4, 3, 1, 1)), sides)
  spots <- noise(c(14, 24))
  spots[(row(spots) + col(spots)) %% 2L == 1L] <- NA
  list(
    list(replace(noise(c(17, 13)), c(40, 41, 100), NA), mrfi(1)),
    list(noise(c(1, 40)), mrfi(1)),
    list(noise(c(7, 6, 5)), mrfi(1, dims = 3)),
    list(spots, rpositions(list(c(0, 2), c(1, 1), c(1, -1))))
  )
}

test_that("patches are the connected sets of one label", {
  set.seed(1)
  for (case in patch_cases()) {
    expect_identical(do.call(patch_numbers, case), do.call(plain_patches, case))
  }
  expect_identical(max(patch_numbers(diag(3), mrfi(1))), 5L)
})

test_that("a sieve leaves no small patch, and changes no large one", {
  set.seed(2)
  for (case in patch_cases()) {
    Z <- case[[1L]]
    before <- patch_numbers(Z, case[[2L]])
    for (min_size in c(1, 2, 5, 30)) {
      sieved <- sieved_labels(Z, case[[2L]], min_size, runif(4 * length(Z)))
      expect_gte(min(tabulate(patch_numbers(sieved, case[[2L]]))), min_size)
      large <- which(tabulate(before)[before] >= min_size)
      expect_identical(sieved[large], Z[large])
      expect_identical(is.na(sieved), is.na(Z))
    }
  }
})

test_that("a small patch joins the likeliest neighbour, or else the one with the longest border", {
  Z <- matrix(rep(0:1, each = 18), 6)
  Z[3:4, 3] <- 2L
  expect_identical(sieved_labels(Z, mrfi(1), 3)[3:4, 3], c(0L, 0L))
  # The fourth label is the likeliest, but is no neighbour.
  probabilities <- array(rep(c(0.1, 0.2, 0.3, 0.4), each = 36), c(6, 6, 4))
  expect_identical(sieved_labels(Z, mrfi(1), 3, probabilities)[3:4, 3], c(1L, 1L))
  expect_identical(sieved_labels(Z, mrfi(1), 3, 0 * probabilities)[3:4, 3], c(0L, 0L))
})

test_that("islands and patches with a fixed pixel stay", {
  Z <- rbind(c(0L, 1L, 1L, NA, 2L, NA, 0L, 0L, 0L, 0L, 1L))
  expect_identical(c(sieved_labels(Z, mrfi(1), 4)), c(1L, 1L, 1L, NA, 2L, NA, rep(0L, 5)))
  fixed <- col(Z) %in% c(1, 11)
  expect_identical(c(sieved_labels(Z, mrfi(1), 4, fixed = fixed)), replace(c(Z), 2:3, 0L))
})
