// The exact log normalising constant, by a transfer recursion that adds one pixel at a time.
#ifndef MRF2D_CORE_TRANSFER_H
#define MRF2D_CORE_TRANSFER_H

#include <vector>

#include "lattice/lattice.h"

namespace mrf2d {

// Pixels are taken in their order in R's array. The state is the labels of the last `memory`,
// which must reach back to every earlier neighbour. All positions must fit in the lattice.
struct Transfer {
  Point sides;
  std::vector<Point> positions;
  const int* inside;  // per pixel; null for all
  const double* theta;
  int n_labels;
  int memory;
};

double exact_log_constant(const Transfer& problem, Runtime& runtime);

}  // namespace mrf2d

#endif
