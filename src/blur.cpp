// Gaussian blurs.
#include "image/blur.h"

#include <cmath>

#include "bridge.h"

using namespace mrf2d;

// The weighted sum of the values that are not NA around each pixel. There are three of `sides`
// and of `scales`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_blurred_sums(const Rcpp::NumericVector& x, const Rcpp::IntegerVector& sides,
                      const Rcpp::NumericVector& scales) {
  Runtime runtime = make_runtime();
  Rcpp::NumericVector sums(allocate(REALSXP, x.size()));
  LargeVector<double> values(x.begin(), x.end());
  std::replace_if(
      values.begin(), values.end(), [](const double value) { return std::isnan(value); }, 0.0);
  Blur<double>({sides[0], sides[1], sides[2]}, runtime)
      .apply({scales[0], scales[1], scales[2]}, values);
  std::copy(values.begin(), values.end(), sums.begin());
  return sums;
}
