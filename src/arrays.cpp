// What is asked of every part of a large raster, and would take R several passes.
#include <algorithm>
#include <array>

#include "bridge.h"
#include "runtime/pair.h"

using namespace mrf2d;

// The least and the largest of 0 and the `values` that are not NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_extremes(const Rcpp::NumericVector& values) {
  constexpr Index group = 4;  // pairs that are compared side by side
  std::array<Pair, group> least{};
  std::array<Pair, group> largest{};
  const double* next = values.begin();
  const double* const end = values.end();
  for (; end - next >= 2 * group; next += 2 * group) {
#pragma GCC unroll 4
    for (Index j = 0; j < group; ++j) {
      const auto pair = load<Pair>(next + 2 * j);
      least[j] = pair < least[j] ? pair : least[j];
      largest[j] = pair > largest[j] ? pair : largest[j];
    }
  }
  double low = 0;
  double high = 0;
  for (Index j = 0; j < group; ++j) {
    low = std::min({low, least[j][0], least[j][1]});
    high = std::max({high, largest[j][0], largest[j][1]});
  }
  for (; next < end; ++next) {
    low = std::min(low, *next);
    high = std::max(high, *next);
  }
  return {low, high};
}
