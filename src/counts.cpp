// Co-occurrence counts and sufficient statistics.
#include "kernels/counts.h"

#include "bridge.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_pairs(SEXP labels, const Rcpp::List& model) {
  Runtime runtime = make_runtime();
  return count_pairs(field_from_r(labels, Model(model), runtime), runtime);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_statistics(SEXP labels, const Rcpp::List& model) {
  return Model(model).family.total(cpp_count_pairs(labels, model).data());
}
