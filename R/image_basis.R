#' Basis functions for a smooth trend
#'
#' Lists of functions for the `fixed_fn` argument of [fit_ghm()]. Both go over the orders
#' \eqn{(n, m)}, with \eqn{n} running fastest and without \eqn{(0, 0)}.
#'
#' On a lattice of \eqn{N} by \eqn{M}, the polynomials are \eqn{(x - N/2)^n (y - M/2)^m}. With
#' \eqn{u = 2 \pi n (x - 1) / N} and \eqn{v = 2 \pi m (y - 1) / M}, the Fourier basis holds all
#' \eqn{\sin u \sin v}, then all \eqn{\cos u \cos v}, \eqn{\cos u \sin v} and \eqn{\sin u \cos v}.
#'
#' @param poly_deg,max_freqs A vector of two whole numbers: the highest order along rows and along
#'   columns. At most 1,000 functions may result.
#' @param lattice_dim A vector of whole numbers: the image's size, the default for `N` and `M`.
#' @return A list of vectorised functions `f(x, y, N, M)`.
#' @export
#' @examples
#' basis <- polynomial_2d(c(2, 1), c(40, 30))
#' length(basis)
#' cplot(outer(1:40, 1:30, basis[[4]]))
#' cplot(outer(1:40, 1:30, fourier_2d(c(1, 1), c(40, 30))[[3]]))
polynomial_2d <- function(poly_deg, lattice_dim) {
  orders <- basis_orders(poly_deg, "poly_deg", 1L)
  sides <- check_sides(lattice_dim, "lattice_dim")
  monomial <- function(n, m) {
    function(x, y, N = sides[1L], M = sides[2L]) (x - N / 2)^n * (y - M / 2)^m
  }
  Map(monomial, orders$n, orders$m)
}

#' @rdname polynomial_2d
#' @export
fourier_2d <- function(max_freqs, lattice_dim) {
  orders <- basis_orders(max_freqs, "max_freqs", 4L)
  sides <- check_sides(lattice_dim, "lattice_dim")
  waves <- function(along_x, along_y) {
    wave <- function(n, m) {
      function(x, y, N = sides[1L], M = sides[2L]) {
        along_x(2 * pi * n * (x - 1) / N) * along_y(2 * pi * m * (y - 1) / M)
      }
    }
    Map(wave, orders$n, orders$m)
  }
  c(waves(sin, sin), waves(cos, cos), waves(cos, sin), waves(sin, cos))
}

#' `highest` as given; `name` character(1); `per_order` numeric(1), functions for each pair of
#' orders.
#' @noRd
basis_orders <- function(highest, name, per_order) {
  valid <- length(highest) == 2L && is_whole(highest) && all(highest >= 0)
  if (!valid || per_order * (prod(highest + 1) - 1) > max_terms) {
    fail_with(
      highest, name, paste("is not a pair of orders, or makes more than", max_terms, "functions"),
      "Give two small whole numbers, as in c(3, 3)."
    )
  }
  expand.grid(n = 0:highest[1L], m = 0:highest[2L])[-1L, ]
}

#' All monomials up to a total degree, for an image or a volume
#' `degree` numeric(1); `dims` integer(1). 2 or 3.
#' @noRd
total_degree_basis <- function(degree, dims) {
  orders <- expand.grid(n = 0:degree, m = 0:degree, l = 0:(degree * (dims == 3L)))
  orders <- orders[rowSums(orders) %in% seq_len(degree), ]
  monomial <- function(n, m, l) {
    function(x, y, z, N, M, L) (x / N - 0.5)^n * (y / M - 0.5)^m * (z / L - 0.5)^l
  }
  Map(monomial, orders$n, orders$m, orders$l)
}
