// Co-occurrence counts.
#ifndef MRF2D_CORE_COUNTS_H
#define MRF2D_CORE_COUNTS_H

#include <vector>

#include "lattice/field.h"

namespace mrf2d {

// How often each ordered pair of labels occurs at each position, laid out as theta is.
std::vector<double> count_pairs(const Field& field, Runtime& runtime);

}  // namespace mrf2d

#endif
