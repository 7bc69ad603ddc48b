// Connected patches of one label.
#include "image/patches.h"

#include "bridge.h"

using namespace mrf2d;

// [[Rcpp::export(rng = false)]]
SEXP cpp_patch_numbers(SEXP labels, const Rcpp::List& lattice) {
  Runtime runtime = make_runtime();
  const Model model(lattice);
  Field field = field_from_r(labels, model, runtime);
  Rcpp::IntegerVector numbers(allocate(INTSXP, field.lattice.n_pixels()));
  Patches(field, runtime).number(NA_INTEGER, numbers.begin());
  numbers.attr("dim") = model.dim;
  return numbers;
}

// `probabilities` (double) and `fixed` (logical) may be NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_sieve(SEXP labels, const Rcpp::List& lattice, const double least, SEXP probabilities,
               SEXP fixed) {
  Runtime runtime = make_runtime();
  const Model model(lattice);
  Field field = field_from_r(labels, model, runtime, fixed);
  Patches(field, runtime)
      .sieve(Index(least), probabilities == R_NilValue ? nullptr : REAL(probabilities));
  return field_to_r(field, model, runtime);
}
