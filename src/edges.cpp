// Jumps between neighbours in an image, and distances along it.
#include "bridge.h"
#include "image/geodesic.h"

using namespace mrf2d;

// A matrix of pixels x positions, with NA where there is no pair. `region` is a field of zeros.
// [[Rcpp::export(rng = false)]]
SEXP cpp_squared_jumps(SEXP region, const Rcpp::List& lattice, const Rcpp::List& channels,
                       const Rcpp::NumericVector& factors) {
  Runtime runtime = make_runtime();
  const Model model(lattice);
  const Field field = field_from_r(region, model, runtime);
  std::vector<const double*> values;
  for (SEXP channel : channels) values.push_back(REAL(channel));
  const Index n_pixels = field.lattice.n_pixels();
  Rcpp::NumericVector jumps(allocate(REALSXP, n_pixels * field.lattice.n_positions()));
  squared_jumps(field, values, factors.begin(), NA_REAL, jumps.begin(), runtime);
  jumps.attr("dim") = Rcpp::Dimension(n_pixels, model.positions.size());
  return jumps;
}

// A matrix of pixels x labels: the distance to the nearest pixel that has that label in `seeds`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_geodesic_distances(SEXP region, const Rcpp::List& lattice,
                            const Rcpp::NumericVector& lengths, const Rcpp::IntegerVector& seeds) {
  Runtime runtime = make_runtime();
  const Model model(lattice);
  const Field field = field_from_r(region, model, runtime);
  const Index n_pixels = field.lattice.n_pixels();
  Rcpp::NumericVector distances(allocate(REALSXP, n_pixels * model.n_labels));
  Geodesic paths(field, lengths.begin(), runtime);
  for (int k = 0; k < model.n_labels; ++k) {
    paths.measure(seeds.begin(), k, distances.begin() + k * n_pixels);
  }
  distances.attr("dim") = Rcpp::Dimension(n_pixels, model.n_labels);
  return distances;
}
