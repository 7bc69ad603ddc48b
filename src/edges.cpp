// The weights of pairs across the edges of an image, and distances along it.
#include "bridge.h"
#include "image/geodesic.h"

using namespace mrf2d;

// An array with a layer per position, and `missing` where there is no pair. `region` is a field of
// zeros.
// [[Rcpp::export(rng = false)]]
SEXP cpp_edge_weights(SEXP region, const Rcpp::List& lattice, const Rcpp::List& channels,
                      const Rcpp::NumericVector& factors, const double missing) {
  Runtime runtime = make_runtime();
  const Model model(lattice);
  const Field field = field_from_r(region, model, runtime);
  std::vector<const double*> values;
  for (SEXP channel : channels) values.push_back(REAL(channel));
  const Index n_pixels = field.lattice.n_pixels();
  Rcpp::NumericVector weights(allocate(REALSXP, n_pixels * field.lattice.n_positions()));
  edge_weights(field, values, factors.begin(), missing, weights.begin(), runtime);
  std::vector<int> sides = Rcpp::as<std::vector<int>>(model.dim);
  sides.push_back(field.lattice.n_positions());
  weights.attr("dim") = sides;
  return weights;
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
