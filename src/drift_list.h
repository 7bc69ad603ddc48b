// The list that drift_grid() makes in R.
#ifndef MRF2D_DRIFT_LIST_H
#define MRF2D_DRIFT_LIST_H

#include "bridge.h"
#include "image/drift.h"

namespace mrf2d {

inline Drift drift_from_r(const Rcpp::List& list) {
  const auto point = [&](const char* name) {
    const Rcpp::IntegerVector sides = list[name];
    return Point{sides[0], sides[1], sides[2]};
  };
  return {point("sides"), point("nodes"), Rcpp::as<double>(list["spacing"]),
          Rcpp::as<std::vector<double>>(list["values"])};
}

}  // namespace mrf2d

#endif
