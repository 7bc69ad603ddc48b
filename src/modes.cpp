// The likeliest field, by a minimum cut or by a search.
#include "bridge.h"
#include "solvers/cuts.h"
#include "solvers/mode.h"

using namespace mrf2d;

// NULL if no single cut gives the mode.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cut_mode(SEXP labels, SEXP fixed, const Rcpp::List& law, SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const Model model(law);
  Field field = field_from_r(labels, model, runtime, fixed);
  if (!Cuts(field, runtime).solve(model.potentials)) return R_NilValue;
  return field_to_r(field, model, runtime);
}

// The labels carry the code of the method that ran.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_search_mode(SEXP labels, SEXP fixed, const Rcpp::List& law,
                                    const int method, const bool has_start, SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const Model model(law);
  Field field = field_from_r(labels, model, runtime, fixed);
  if (!has_start) {
    favour_own_terms(field, model.potentials, runtime);
  } else if (ModeSearch{method} != ModeSearch::icm) {
    try_own_terms(field, model.potentials, runtime);
  }
  const ModeSearch ran = search_mode(field, model.potentials, ModeSearch{method}, runtime);
  Rcpp::IntegerVector found = field_to_r(field, model, runtime);
  found.attr("method") = static_cast<int>(ran);
  return found;
}
