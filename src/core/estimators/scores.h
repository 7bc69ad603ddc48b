// Site scores: the gradients of single log conditional probabilities.
#ifndef MRF2D_CORE_SCORES_H
#define MRF2D_CORE_SCORES_H

#include <vector>

#include "terms/terms.h"

namespace mrf2d {

// Their sum in the parameters of `family`, under any law.
std::vector<double> total_score(const Field& field, const Family& family,
                                const Potentials& potentials, Runtime& runtime);

// The middle of the sandwich: the products of each free site's score with its own and its
// neighbours', in the `active` coefficients. Scores further apart are uncorrelated, since each has
// mean zero given all other sites.
std::vector<double> score_covariance(const Observed& observed, const double* coefficients,
                                     const std::vector<int>& active, Runtime& runtime);

}  // namespace mrf2d

#endif
