# Samples that need no random numbers.

#' Up to `size` of the numbers 1 to n, spread evenly but in step with no row or column
#' `n`, `size` numeric(1).
#' @noRd
spread_sample <- function(n, size) {
  if (n <= size) {
    return(seq_len(n))
  }
  jitter <- (seq_len(size) * (sqrt(5) - 1) / 2) %% 1
  ceiling((seq_len(size) - jitter) * n / size)
}

#' The same of some `indices`, integer
#' @noRd
spread_indices <- function(indices, size) {
  indices[spread_sample(length(indices), size)]
}
