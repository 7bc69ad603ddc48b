// From R's objects to the core's and back. R has checked everything that arrives here.
//
// A `model` is the list that lattice_model() makes in R: dim, positions, n_labels and periodic,
// with theta, alpha and a family's table where the routine needs them.
#ifndef MRF2D_BRIDGE_H
#define MRF2D_BRIDGE_H

#include <Rcpp/Lightest>
#include <cstdint>
#include <vector>

#include "core/conditional.h"
#include "core/family.h"

namespace mrf2d {

// Polls for an interrupt, and passes the finished fraction to `progress` if that is a function.
Runtime make_runtime(SEXP progress = R_NilValue);

Point read_sides(const Rcpp::List& model);
std::vector<Point> read_positions(const Rcpp::List& model);
Lattice read_lattice(const Rcpp::List& model);

// `labels` is an integer or double array; NULL gives a field of zeros.
Field read_field(SEXP labels, const Rcpp::List& model, Runtime& runtime);
Rcpp::IntegerVector write_field(const Field& field, const Rcpp::List& model, Runtime& runtime);

// Makes `values` an array with a named layer per label. R would copy it to do that.
void shape_as_layers(SEXP values, const Rcpp::List& model);

// These two point into `model`.
Potentials read_potentials(const Rcpp::List& model);
Family read_family(const Rcpp::List& model);

// From the two whole numbers of draw_seed() in R.
std::uint64_t read_seed(const Rcpp::NumericVector& halves);

// Unfilled. If memory runs out, R's error unwinds the C++ stack properly.
Rcpp::RObject allocate(SEXPTYPE type, Index length);

}  // namespace mrf2d

#endif
