// From R's objects to the core's and back. R has checked everything that arrives here.
#ifndef MRF2D_BRIDGE_H
#define MRF2D_BRIDGE_H

#include <Rcpp/Lightest>
#include <cstdint>
#include <vector>

#include "model/conditional.h"
#include "model/family.h"

namespace mrf2d {

// Polls for an interrupt or a time limit, and passes the finished fraction to `progress` if that
// is a function.
Runtime make_runtime(SEXP progress = R_NilValue);

// The list that lattice_model() makes in R. It points into that list.
struct Model {
  explicit Model(const Rcpp::List& list);

  Lattice lattice() const { return {sides, positions, periodic}; }
  Index n_cells() const { return Index(positions.size()) * n_labels * n_labels; }

  Rcpp::IntegerVector dim;
  Point sides;
  std::vector<Point> positions;
  bool periodic;
  int n_labels;
  Potentials potentials;  // null where the list has none
  Family family{};        // empty unless the list has a table
};

// The element of that name, or NULL.
SEXP element(const Rcpp::List& list, const char* name);

// `labels` is an integer or double array; NULL gives a field of zeros. `fixed` is logical or NULL.
Field field_from_r(SEXP labels, const Model& model, Runtime& runtime, SEXP fixed = R_NilValue);
Rcpp::IntegerVector field_to_r(const Field& field, const Model& model, Runtime& runtime);

// Makes `values` an array with a named layer per label. R would copy it to do that.
void shape_as_layers(SEXP values, const Model& model);

// From the two whole numbers of draw_seed() in R.
std::uint64_t read_seed(const Rcpp::NumericVector& halves);

// Unfilled. If memory runs out, R's error unwinds the C++ stack properly.
Rcpp::RObject allocate(SEXPTYPE type, Index length);

}  // namespace mrf2d

#endif
