// A chain whose potentials change as it runs.
#ifndef MRF2D_CORE_ANNEALING_H
#define MRF2D_CORE_ANNEALING_H

#include <vector>

#include "samplers/chain.h"

namespace mrf2d {

// Runs one cycle at each of `scales` times theta, and gives the energy under theta after each.
std::vector<double> anneal(Chain& chain, const std::vector<double>& theta,
                           const std::vector<double>& scales, Runtime& runtime);

}  // namespace mrf2d

#endif
