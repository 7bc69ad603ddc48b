// A chain whose potentials change as it runs.
#ifndef MRF2D_CORE_ANNEALING_H
#define MRF2D_CORE_ANNEALING_H

#include <vector>

#include "samplers/chain.h"

namespace mrf2d {

// The energy of a field's pairs, with their weights.
double pair_energy(const Field& field, const Potentials& potentials, Runtime& runtime);

struct Annealing {
  std::vector<double> energies;  // of the pairs, under the unscaled theta
  std::vector<double> costs;     // rough nanoseconds
};

// Runs `cycles`, which are recycled, at each of `scales` times theta. Measures the energy in or
// after the last at each.
Annealing anneal(Chain& chain, const Potentials& potentials, const std::vector<double>& scales,
                 Runtime& runtime, const std::vector<int>& cycles);

}  // namespace mrf2d

#endif
