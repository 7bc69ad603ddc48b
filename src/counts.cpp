// Co-occurrence counts and sufficient statistics.
#include "kernels/counts.h"

#include "bridge.h"

using namespace mrf2d;

namespace {

std::vector<double> count_in(SEXP labels, const Model& model) {
  Runtime runtime = make_runtime();
  return count_pairs(field_from_r(labels, model, runtime), runtime);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_pairs(SEXP labels, const Rcpp::List& model) {
  return count_in(labels, Model(model));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_statistics(SEXP labels, const Rcpp::List& model) {
  const Model read(model);
  return read.family.total(count_in(labels, read).data());
}
