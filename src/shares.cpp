// A classifier's probabilities, each kind of work in one pass over them.
#include <algorithm>
#include <cmath>

#include "bridge.h"

using namespace mrf2d;

// A list of `shares`, which are the `layers` divided by their sum, and the `ends` of the range of
// the layers and 0. A pixel without a vote has equal shares, and one with any NA has none.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_shares(const Rcpp::List& layers) {
  Runtime runtime = make_runtime();
  const Index n_layers = layers.size();
  const Index n_pixels = Rf_xlength(layers[0]);
  Rcpp::List shares(n_layers);
  std::vector<const double*> from(n_layers);
  std::vector<double*> to(n_layers);
  for (Index k = 0; k < n_layers; ++k) {
    shares[k] = allocate(REALSXP, n_pixels);
    Rf_setAttrib(shares[k], R_DimSymbol, Rf_getAttrib(layers[k], R_DimSymbol));
    from[k] = REAL(layers[k]);
    to[k] = REAL(shares[k]);
  }
  std::array<double, 2> ends{};
  runtime.for_stretches(n_pixels, 2.0 * double(n_layers), [&](const Index begin, const Index end) {
    auto [least, most] = ends;
    for (Index i = begin; i < end; ++i) {
      double total = 0;
      for (const double* layer : from) {
        total += layer[i];
        least = std::min(least, layer[i]);
        most = std::max(most, layer[i]);
      }
      for (Index k = 0; k < n_layers; ++k) {
        to[k][i] = total <= 0 ? 1 / double(n_layers) : std::max(from[k][i] / total, 0.0);
      }
    }
    ends = {least, most};
  });
  return Rcpp::List::create(Rcpp::Named("shares") = shares,
                            Rcpp::Named("ends") = Rcpp::NumericVector{ends[0], ends[1]});
}

// A matrix with the logarithm of each of the `layers` plus `floor` as a column.
// [[Rcpp::export(rng = false)]]
SEXP cpp_log_shares(const Rcpp::List& layers, const double floor) {
  Runtime runtime = make_runtime();
  const Index n_pixels = Rf_xlength(layers[0]);
  Rcpp::NumericVector logs(allocate(REALSXP, n_pixels * layers.size()));
  double* to = logs.begin();
  for (SEXP layer : layers) {
    const double* from = REAL(layer);
    runtime.for_pieces(Pieces(n_pixels, 4), [=](const Index begin, const Index end) {
      for (Index i = begin; i < end; ++i) to[i] = std::log(from[i] + floor);
    });
    to += n_pixels;
  }
  logs.attr("dim") = Rcpp::Dimension(n_pixels, layers.size());
  return logs;
}
