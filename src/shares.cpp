// A classifier's probabilities, each kind of work in one pass over them.
#include <algorithm>
#include <cmath>

#include "bridge.h"
#include "runtime/pair.h"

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
  Pair least{};
  Pair most{};
  runtime.for_stretches(n_pixels, 2.0 * double(n_layers), [&](const Index begin, const Index end) {
    const Pair equal = Pair{} + 1 / double(n_layers);
    Pair low = least;
    Pair high = most;
    for (Index i = begin; i < end; i += 2) {
      const Index j = std::min(i + 1, end - 1);
      Pair total{};
      for (const double* layer : from) {
        const Pair votes{layer[i], layer[j]};
        total += votes;
        low = votes < low ? votes : low;
        high = votes > high ? votes : high;
      }
      for (Index k = 0; k < n_layers; ++k) {
        const Pair share = Pair{from[k][i], from[k][j]} / total;
        const Pair kept = total <= 0 ? equal : share < 0 ? Pair{} : share;
        to[k][i] = kept[0];
        to[k][j] = kept[1];
      }
    }
    least = low;
    most = high;
  });
  const Rcpp::NumericVector ends{std::min(least[0], least[1]), std::max(most[0], most[1])};
  return Rcpp::List::create(Rcpp::Named("shares") = shares, Rcpp::Named("ends") = ends);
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
