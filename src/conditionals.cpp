// Conditional probabilities, and sums of their logs and scores.
#include "bridge.h"
#include "estimators/scores.h"
#include "solvers/probabilities.h"

using namespace mrf2d;

namespace {

struct Setting {
  Setting(SEXP labels, const Rcpp::List& list)
      : model(list),
        runtime(make_runtime()),
        field(field_from_r(labels, model, runtime)),
        law(field.lattice, field.n_labels, model.potentials) {}

  Model model;
  Runtime runtime;
  Field field;
  Conditional law;
};

}  // namespace

// `pixel` counts from 0.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pixel_probabilities(SEXP labels, const Rcpp::List& model, const int pixel) {
  const Setting at(labels, model);
  std::vector<double> out(at.field.n_labels + 1);
  site_probabilities(at.field, at.law, at.field.lattice.site_of(pixel), out.data());
  out.pop_back();
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_all_probabilities(SEXP labels, const Rcpp::List& model) {
  Setting at(labels, model);
  Rcpp::NumericVector out(allocate(REALSXP, at.field.lattice.n_pixels() * at.field.n_labels));
  all_probabilities(at.field, at.law, NA_REAL, out.begin(), at.runtime);
  shape_as_layers(out, at.model);
  return out;
}

// [[Rcpp::export(rng = false)]]
double cpp_log_pl(SEXP labels, const Rcpp::List& model) {
  Setting at(labels, model);
  return log_pseudo_likelihood(at.field, at.law, at.runtime);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pl_gradient(SEXP labels, const Rcpp::List& model) {
  Setting at(labels, model);
  return total_score(at.field, at.model.family, at.model.potentials, at.runtime);
}
