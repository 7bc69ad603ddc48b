// A law over the free pixels of a field, set up from R's lists.
#ifndef MRF2D_QUERY_H
#define MRF2D_QUERY_H

#include "bridge.h"
#include "model/free_pixels.h"

namespace mrf2d {

// The list that field_query() makes in R. It points into that list.
struct Query {
  explicit Query(const Rcpp::List& list)
      : model(Rcpp::List(element(list, "model"))),
        runtime(make_runtime(element(list, "progress"))),
        field(field_from_r(element(list, "labels"), model, runtime, element(list, "fixed"))),
        law(field, model.potentials, runtime) {}
  Query(const Query&) = delete;  // `law` points into it
  Query& operator=(const Query&) = delete;

  // A column of the field's labels for each of `n` draws.
  Rcpp::IntegerVector copies(const Index n) {
    const Rcpp::IntegerVector labels = field_to_r(field, model, runtime);
    Rcpp::IntegerVector out(allocate(INTSXP, n * labels.size()));
    for (Index i = 0; i < n; ++i) std::copy(labels.begin(), labels.end(), &out[i * labels.size()]);
    out.attr("dim") = Rcpp::Dimension(labels.size(), n);
    return out;
  }

  Model model;
  Runtime runtime;
  Field field;
  FreePixels law;
};

// A layer per label: NA outside the region, and elsewhere certain of the field's label.
inline Rcpp::NumericVector certainties(const Field& field, const Model& model, Runtime& runtime) {
  const Index n_pixels = field.lattice.n_pixels();
  Rcpp::NumericVector out(allocate(REALSXP, n_pixels * model.n_labels));
  for (int k = 0; k < model.n_labels; ++k) {
    double* layer = &out[k * n_pixels];
    runtime.for_stretches(n_pixels, 2, [&](const Index begin, const Index end) {
      field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
        const Label label = field.labels[site];
        layer[pixel] = label == field.outside ? NA_REAL : double(label == k);
      });
    });
  }
  shape_as_layers(out, model);
  return out;
}

}  // namespace mrf2d

#endif
