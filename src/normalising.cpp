// The exact log normalising constant.
#include "bridge.h"
#include "core/transfer.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
double cpp_exact_log_constant(const Rcpp::List& model, SEXP inside, const int memory,
                              SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const Transfer problem{read_sides(model),
                         read_positions(model),
                         inside == R_NilValue ? nullptr : LOGICAL(inside),
                         read_potentials(model).theta,
                         Rcpp::as<int>(model["n_labels"]),
                         memory};
  return exact_log_constant(problem, runtime);
}
