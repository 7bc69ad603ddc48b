// The parts of small calls that would be slow in R: the search of memos, and the check of a pixel.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>

double cpp_highest_label(SEXP labels);  // in bridge.cpp

// A key of `others`, and of all that the checks of a field and of potentials read of them. Those
// are as given, and may be anything.
// [[Rcpp::export(rng = false)]]
SEXP cpp_outline(SEXP others, SEXP field, SEXP theta) {
  if (field == R_NilValue && theta == R_NilValue) return others;
  const int type = TYPEOF(field);
  const bool has_numbers = type == INTSXP || type == REALSXP || type == LGLSXP;
  const double highest = has_numbers ? cpp_highest_label(field) : NA_REAL;
  const auto is_finite = [](const double value) { return std::isfinite(value); };
  const bool has_finite_doubles =
      TYPEOF(theta) == REALSXP &&
      std::all_of(REAL(theta), REAL(theta) + Rf_xlength(theta), is_finite);

  const Rcpp::Shield<SEXP> key(Rf_allocVector(VECSXP, 9));
  R_xlen_t n = 0;
  const auto add = [&](SEXP part) { SET_VECTOR_ELT(key, n++, part); };
  add(others);
  add(Rf_ScalarReal(highest));
  add(Rf_ScalarLogical(int(has_finite_doubles)));
  for (SEXP name : {R_DimSymbol, R_ClassSymbol, R_LevelsSymbol}) add(Rf_getAttrib(field, name));
  for (SEXP name : {R_DimSymbol, R_ClassSymbol, R_DimNamesSymbol}) add(Rf_getAttrib(theta, name));
  return key;
}

// `entries` is NULL, or a list of keys and values by turns. Gives the value for that outline, or
// NULL. With a `theta`, the value is a model, and takes it in place of its last element.
// [[Rcpp::export(rng = false)]]
SEXP cpp_recall(SEXP entries, SEXP others, SEXP field, SEXP theta) {
  constexpr int flags = 16 | 4;  // as identical(attrib.as.set = FALSE)
  if (entries == R_NilValue) return R_NilValue;
  const Rcpp::Shield<SEXP> key(cpp_outline(others, field, theta));
  for (R_xlen_t i = 0, n = Rf_xlength(entries); i < n; i += 2) {
    if (R_compute_identical(VECTOR_ELT(entries, i), key, flags) == FALSE) continue;
    if (theta == R_NilValue) return VECTOR_ELT(entries, i + 1);
    SEXP model = Rf_shallow_duplicate(VECTOR_ELT(entries, i + 1));
    SET_VECTOR_ELT(model, Rf_xlength(model) - 1, theta);
    return model;
  }
  return R_NilValue;
}

// The number from 0 of the pixel with those indices, or -1 if they are not a pixel's.
// [[Rcpp::export(rng = false)]]
int cpp_pixel_number(SEXP indices, SEXP sides) {
  const bool are_doubles = TYPEOF(indices) == REALSXP;
  if (!are_doubles && TYPEOF(indices) != INTSXP) return -1;
  if (Rf_xlength(indices) != Rf_xlength(sides)) return -1;
  int pixel = 0;
  for (R_xlen_t axis = Rf_xlength(sides) - 1; axis >= 0; --axis) {
    const double index = are_doubles ? REAL(indices)[axis] : INTEGER(indices)[axis];
    const int side = INTEGER(sides)[axis];
    if (index != std::trunc(index) || index < 1 || index > side) return -1;
    pixel = pixel * side + int(index) - 1;
  }
  return pixel;
}
