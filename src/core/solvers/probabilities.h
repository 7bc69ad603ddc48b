// Conditional probabilities over a whole field, and their product: the pseudo-likelihood.
#ifndef MRF2D_CORE_PROBABILITIES_H
#define MRF2D_CORE_PROBABILITIES_H

#include "model/conditional.h"

namespace mrf2d {

// Fills `out` with the probability of each label at `site`, and returns the log-probability of the
// label that the site has (0 if it is outside).
double site_probabilities(const Field& field, const Conditional& law, Index site, double* out);

// Fills the pixels x labels array `out`, with `missing` at pixels outside the region.
void all_probabilities(const Field& field, const Conditional& law, double missing, double* out,
                       Runtime& runtime);

double log_pseudo_likelihood(const Field& field, const Conditional& law, Runtime& runtime);

}  // namespace mrf2d

#endif
