// Co-occurrence counts and sufficient statistics.
#include "kernels/counts.h"

#include "memos.h"

using namespace mrf2d;

namespace {

std::vector<double> count_in(SEXP labels, const Model& model) {
  Runtime runtime = make_runtime();
  return count_pairs(field_from_r(labels, model, runtime), runtime);
}

std::vector<double> statistics_of(SEXP labels, const Model& model) {
  return model.family.total(count_in(labels, model).data());
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_pairs(SEXP labels, const Rcpp::List& model) {
  return count_in(labels, Model(model));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_statistics(SEXP labels, const Rcpp::List& model) {
  return statistics_of(labels, Model(model));
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_count_pairs_again(SEXP key, SEXP labels) {
  const auto memo = recall_model(key, labels);
  if (!memo) return R_NilValue;
  const Rcpp::Shield<SEXP> counts(Rcpp::wrap(count_in(labels, *memo->model)));
  SEXP shape = element(SEXP(memo->value), "shape");
  Rf_setAttrib(counts, R_DimSymbol, VECTOR_ELT(shape, 0));
  Rf_setAttrib(counts, R_DimNamesSymbol, VECTOR_ELT(shape, 1));
  return counts;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_statistics_again(SEXP key, SEXP labels) {
  const auto memo = recall_model(key, labels);
  return memo ? Rcpp::wrap(statistics_of(labels, *memo->model)) : R_NilValue;
}
