// Conditional probabilities, and sums of their logs and scores.
#include "estimators/scores.h"
#include "memos.h"
#include "solvers/probabilities.h"

using namespace mrf2d;

namespace {

struct Setting {
  Setting(SEXP labels, const Model& model)
      : runtime(make_runtime()),
        field(field_from_r(labels, model, runtime)),
        law(field.lattice, field.n_labels, model.potentials) {}

  Runtime runtime;
  Field field;
  Conditional law;
};

// The number from 0 of the pixel with those indices, or -1 if they are not a pixel's.
Index pixel_at(SEXP indices, SEXP sides) {
  const bool are_doubles = TYPEOF(indices) == REALSXP;
  if (!are_doubles && TYPEOF(indices) != INTSXP) return -1;
  if (Rf_xlength(indices) != Rf_xlength(sides)) return -1;
  Index pixel = 0;
  for (Index axis = Rf_xlength(sides) - 1; axis >= 0; --axis) {
    const double index = are_doubles ? REAL(indices)[axis] : INTEGER(indices)[axis];
    const int side = INTEGER(sides)[axis];
    if (index != std::trunc(index) || index < 1 || index > side) return -1;
    pixel = pixel * side + Index(index) - 1;
  }
  return pixel;
}

// NULL unless `indices`, which may be anything, are a pixel's.
SEXP pixel_probabilities(SEXP labels, const Model& model, SEXP indices) {
  const Index pixel = pixel_at(indices, model.dim);
  if (pixel < 0) return R_NilValue;
  const Setting at(labels, model);
  const int n_labels = at.field.n_labels;
  Weights found;  // NOLINT(*-member-init): filled on the next line
  site_probabilities(at.field, at.law, at.field.lattice.site_of(pixel), found.data());
  const Rcpp::Shield<SEXP> out(Rf_allocVector(REALSXP, n_labels));
  const Rcpp::Shield<SEXP> names(Rf_allocVector(STRSXP, n_labels));
  std::copy_n(found.begin(), n_labels, REAL(out));
  for (int k = 0; k < n_labels; ++k) SET_STRING_ELT(names, k, Rf_mkChar(std::to_string(k).c_str()));
  Rf_setAttrib(out, R_NamesSymbol, names);
  return out;
}

double log_pl(SEXP labels, const Model& model) {
  Setting at(labels, model);
  return log_pseudo_likelihood(at.field, at.law, at.runtime);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_pixel_probabilities(SEXP labels, const Rcpp::List& model, SEXP indices) {
  return pixel_probabilities(labels, Model(model), indices);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_pixel_probabilities_again(SEXP key, SEXP labels, SEXP theta, SEXP indices) {
  const auto memo = recall_model(key, labels, theta);
  return memo ? pixel_probabilities(labels, *memo->model, indices) : R_NilValue;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_all_probabilities(SEXP labels, const Rcpp::List& model) {
  const Model read(model);
  Setting at(labels, read);
  Rcpp::NumericVector out(allocate(REALSXP, at.field.lattice.n_pixels() * at.field.n_labels));
  all_probabilities(at.field, at.law, NA_REAL, out.begin(), at.runtime);
  shape_as_layers(out, read);
  return out;
}

// [[Rcpp::export(rng = false)]]
double cpp_log_pl(SEXP labels, const Rcpp::List& model) { return log_pl(labels, Model(model)); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_log_pl_again(SEXP key, SEXP labels, SEXP theta) {
  const auto memo = recall_model(key, labels, theta);
  return memo ? Rf_ScalarReal(log_pl(labels, *memo->model)) : R_NilValue;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pl_gradient(SEXP labels, const Rcpp::List& model) {
  const Model read(model);
  Setting at(labels, read);
  return total_score(at.field, read.family, read.potentials, at.runtime);
}
