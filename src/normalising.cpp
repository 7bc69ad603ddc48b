// The exact log normalising constant.
#include "bridge.h"
#include "inference/transfer.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
double cpp_exact_log_constant(const Rcpp::List& law, SEXP inside, const int memory, SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const Model model(law);
  const Transfer problem{model.sides,
                         model.positions,
                         inside == R_NilValue ? nullptr : LOGICAL(inside),
                         model.potentials.theta,
                         model.n_labels,
                         memory};
  return exact_log_constant(problem, runtime);
}
