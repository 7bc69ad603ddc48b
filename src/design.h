// The fields of a sample and the parameters that a fit moves, from R's lists.
#ifndef MRF2D_DESIGN_H
#define MRF2D_DESIGN_H

#include <vector>

#include "bridge.h"
#include "terms/terms.h"

namespace mrf2d {

// From the list that observed_field() makes in R. The result points into that list.
Observed observed_from_r(const Rcpp::List& field, Runtime& runtime);
std::vector<Observed> sample_from_r(const Rcpp::List& fields, Runtime& runtime);
Model model_of_field(const Rcpp::List& field);

// From the list that parameter_space() makes in R.
Space space_from_r(const Rcpp::List& space);

}  // namespace mrf2d

#endif
