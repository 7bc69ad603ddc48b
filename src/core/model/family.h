// A family is a table: the parameter of each cell of theta, counted from 1, or 0 for none.
#ifndef MRF2D_CORE_FAMILY_H
#define MRF2D_CORE_FAMILY_H

#include <vector>

#include "runtime/runtime.h"

namespace mrf2d {

struct Family {
  const int* table;
  Index n_cells;
  Index n_parameters;

  std::vector<double> expand(const double* parameters) const {
    std::vector<double> theta(n_cells);
    for (Index cell = 0; cell < n_cells; ++cell) {
      if (table[cell] > 0) theta[cell] = parameters[table[cell] - 1];
    }
    return theta;
  }

  // Sums values by parameter: co-occurrence counts become sufficient statistics.
  std::vector<double> total(const double* by_cell) const {
    std::vector<double> sums(n_parameters);
    for (Index cell = 0; cell < n_cells; ++cell) {
      if (table[cell] > 0) sums[table[cell] - 1] += by_cell[cell];
    }
    return sums;
  }
};

}  // namespace mrf2d

#endif
