// Potts potentials: those that depend only on whether two labels are equal.
#ifndef MRF2D_CORE_POTTS_H
#define MRF2D_CORE_POTTS_H

#include <optional>
#include <vector>

#include "model/conditional.h"

namespace mrf2d {

// For each link, the potential of an equal pair less that of an unequal one, before any pair
// weights. Nothing for a law that is not of this kind.
std::optional<std::vector<double>> potts_strengths(const Conditional& law);

// The same, but nothing if any is negative once it is multiplied by a pair's weight.
std::optional<std::vector<double>> attractions(const Conditional& law);

}  // namespace mrf2d

#endif
