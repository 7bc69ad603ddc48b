// Co-occurrence counts and sufficient statistics.
#include "core/counts.h"

#include "bridge.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_pairs(SEXP labels, const Rcpp::List& model) {
  Runtime runtime = make_runtime();
  return count_pairs(read_field(labels, model, runtime), runtime);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_statistics(SEXP labels, const Rcpp::List& model) {
  return read_family(model).total(cpp_count_pairs(labels, model).data());
}
