// A smooth multiplicative field, apart from any emission.
#include <cmath>

#include "drift_list.h"

using namespace mrf2d;

// The field at every pixel.
// [[Rcpp::export(rng = false)]]
SEXP cpp_drift_field(const Rcpp::List& grid) {
  const Drift drift = drift_from_r(grid);
  const Point& sides = drift.sides();
  const Rcpp::RObject field = allocate(REALSXP, sides[0] * sides[1] * sides[2]);
  Runtime runtime = make_runtime();
  for (Index line = 0; line < sides[1] * sides[2]; ++line) {
    drift.fill_line(line, REAL(field) + line * sides[0]);
    runtime.spend(2.0 * double(sides[0]));
  }
  return field;
}

// The nodes of the local ratio of two values given at `pixels`, which count from 1.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_fit_drift(const Rcpp::List& grid, const Rcpp::IntegerVector& pixels,
                                  const Rcpp::NumericVector& totals,
                                  const Rcpp::NumericVector& weights) {
  Drift drift = drift_from_r(grid);
  Runtime runtime = make_runtime();
  Drift::Sums sums(drift);
  runtime.for_stretches(pixels.size(), 10, [&](const Index begin, const Index end) {
    for (Index i = begin; i < end; ++i) {
      sums.add(drift.enrol(pixels[i] - 1), totals[i], weights[i]);
    }
  });
  drift.fit(sums, false, runtime);
  return drift.values();
}
